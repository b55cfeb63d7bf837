/* A zone or a CSV file, as rows to import. */
#pragma once

#include "base/error.h"
#include "sql/import_row.h"

struct source;
struct zone;

enum source_format {
    SOURCE_DETECT,
    SOURCE_ZONE,
    SOURCE_CSV,
};

enum source_read {
    SOURCE_ROW,
    SOURCE_END,
    SOURCE_FAILED,
};

/* "-" is standard input. `origin` may be NULL; with one, every row must lie below it. */
struct source *source_open(const char *path, enum source_format format, const uint8_t *origin,
                           struct error *error);

/* Takes over the zone. NULL for NULL. */
struct source *source_of_zone(struct zone *zone);
void source_close(struct source *source);

/* Whether it is a zone, which lists all of a parent's delegations. */
bool source_is_zone(const struct source *source);

/* The zone's apex, or else the origin that was given, or else NULL. */
const uint8_t *source_parent(const struct source *source);

/* The zone's SOA serial, or NULL. */
const uint32_t *source_serial(const struct source *source);

/* The row points into the arena and the source. */
enum source_read source_next(struct source *source, struct import_row *row, struct arena *arena,
                             struct error *error);
