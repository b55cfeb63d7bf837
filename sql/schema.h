/* The schema's version, and the migrations that lead to it. */
#pragma once

#include "sql/database.h"

long schema_known_version(void);

/* 0 if there is no schema. False also for one that is newer than this program. */
bool schema_read_version(PGconn *connection, long *version, struct error *error);

/* Applies what is missing in one transaction, and refuses a schema that is newer than this program. */
bool schema_prepare(PGconn *connection, bool *newer, struct error *error);

/* For a long-running process: sets `newer`, with the error, once another program has migrated the schema. */
bool schema_check(PGconn *connection, bool *newer, struct error *error);
