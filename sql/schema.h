/* The schema's version, and the migrations that lead to it. */
#pragma once

#include "sql/database.h"

/* Applies what is missing in one transaction, and refuses a schema that is newer than this program. */
bool schema_prepare(PGconn *connection, bool *newer, struct error *error);

/* For a long-running process: sets `newer`, with the error, once another program has migrated the schema. */
bool schema_check(PGconn *connection, bool *newer, struct error *error);
