/* Where the state is kept: the database that the settings name, or else the private cluster. */
#pragma once

#include "base/settings.h"
#include "sql/database.h"

struct store;

/* Starts the private cluster if that is the one. Call it before any thread is started. */
struct store *store_open(const struct settings *settings, struct error *error);

/* Every connection must have been finished. Takes NULL. */
void store_close(struct store *store);

/* A connection with the present schema and with the settings that SQL needs. Safe in any thread. */
PGconn *store_connect(struct store *store, const struct settings *settings, bool *newer_schema,
                      struct error *error);
