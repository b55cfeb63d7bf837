/* Loads rows into the store, all of them or none. */
#pragma once

#include "sql/database.h"
#include "sql/import_row.h"

struct import_options {
    const char *file;      /* for messages */
    const uint8_t *parent; /* may be NULL */
    bool complete;         /* stored delegations that the rows lack are removed */
    bool force;
    bool dry_run;
};

/* After any failure, finish the connection: that undoes everything. */
bool import_begin(PGconn *connection, struct error *error);
bool import_add(PGconn *connection, const struct import_row *row, struct arena *scratch, struct error *error);

/* The counts `added`, `changed`, `removed` and `unchanged`, with `examples` of them. */
json_t *import_finish(PGconn *connection, const struct import_options *options, struct error *error);
