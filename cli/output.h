/* Printing that the commands share. */
#pragma once

#include "base/buffer.h"
#include "cli/call.h"

/* One cell, quoted as RFC 4180 asks, and with an apostrophe before whatever could start a formula. */
void spreadsheet_add_cell(struct buffer *line, const char *text);

/* On one line. */
void output_json(const json_t *value);

/* A member as text: a list with commas, yes or no, "" for null. It lasts until the arena is cleared. */
const char *output_text(const json_t *object, const char *key, struct arena *arena);

/* "update", or "rejected would-break", from a verdict's members. */
const char *output_summary(const json_t *verdict, struct arena *arena);

/* Breaks lines between words, and indents each. */
void output_wrapped(int indent, const char *text);

/* A line for each record of a JSON array: the indent and label, then the record as in a zone file. */
void output_ds(const char *label, const char *domain, const json_t *records);

/* How a command prints a stream of rows: as JSON, as CSV, or for people. */
struct listing {
    const char *const *csv_columns; /* members, ending with NULL */
    void (*print)(const json_t *row, struct arena *scratch);
    const char *if_empty; /* a note for people, or NULL */
};

bool output_rows(struct call *call, const struct listing *listing, const char *sql, int count,
                 const char *const *values);
