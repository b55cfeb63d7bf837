/* What the adjacent rows for one domain say, gathered a cell at a time. */
#pragma once

#include "base/limits.h"
#include "registry/import/csv_header.h"
#include "sql/import_row.h"

struct csv_glue {
    const uint8_t *host;
    struct address address;
};

/* A zeroed entry is ready for csv_entry_start. */
struct csv_entry {
    struct arena *arena;
    struct import_row row;
    const uint8_t *last_host;
    uint32_t record_ttl; /* the lowest in a DS cell, or ZONE_NO_TTL */
    size_t glue_count;
    struct name_server hosts[LIMIT_CSV_VALUES];
    struct csv_glue glue[LIMIT_CSV_VALUES];
    struct rdata ds[LIMIT_CSV_VALUES];
    const char *statuses[LIMIT_CSV_VALUES];
    struct buffer space;
};

void csv_entry_free(struct csv_entry *entry);
void csv_entry_start(struct csv_entry *entry, const uint8_t *domain, size_t line, struct arena *arena);

/* Ignores the domain and the four DS columns. Errors do not name the file, line or column. */
bool csv_entry_add(struct csv_entry *entry, enum csv_field field, const char *cell, struct error *error);

/* Sets are sorted and without repeats. Points into the arena. */
struct import_row csv_entry_finish(struct csv_entry *entry);

/* False if a spreadsheet has taken a digest for a number, and left an exponent or rounded it. */
bool csv_ds_check_unrounded(const char *cell, struct error *error);
