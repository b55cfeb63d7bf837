/* A CSV file as rows to import, read a domain at a time. See docs/reference/csv.md. */
#pragma once

#include "registry/import/csv_header.h"
#include "registry/import/source.h"

struct csv;

/* Reads up to the header. `file` is at its first line, and both it and `origin` outlive the reader. */
struct csv *csv_open(struct text_file *file, struct csv_layout layout, const uint8_t *origin,
                     struct error *error);
void csv_close(struct csv *csv);

enum source_read csv_next(struct csv *csv, struct import_row *row, struct arena *arena, struct error *error);
