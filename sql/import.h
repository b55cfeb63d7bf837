/* Loads rows into the store, all of them or none. */
#pragma once

#include "sql/database.h"
#include "sql/import_row.h"

struct import {
    PGconn *connection;
    const char *file;       /* for messages */
    const uint8_t *parent;  /* may be NULL, unless the rows are a zone's */
    bool is_zone;           /* the rows are all of a parent's, each once, with its hosts, glue and DS set */
    bool complete;          /* stored delegations that the rows lack are removed, as they are for a zone */
    const uint32_t *serial; /* of the zone, or NULL */
    bool force;
    bool after_restore; /* the rows' DS sets are the truth, and the store is old */
    bool dry_run;
    bool first_load; /* set by import_begin if the rows can go straight to their table */
};

/* After any failure, finish the connection: that undoes everything. */
bool import_begin(struct import *import, struct error *error);
bool import_add(struct import *import, const struct import_row *row, struct arena *scratch,
                struct error *error);

/* The counts `added`, `changed`, `removed`, `spared` and `unchanged`, with `examples` of them. */
json_t *import_finish(struct import *import, struct error *error);
