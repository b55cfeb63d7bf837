/* Where the state is kept: the database that the settings name, or else the private cluster. */
#pragma once

#include "base/settings.h"
#include "sql/database.h"

#include <sys/types.h>

struct store;

/* Starts the private cluster if that is the one. Call it before any thread is started. */
struct store *store_open(const struct settings *settings, struct error *error);

/* Every connection must have been finished. Takes NULL. */
void store_close(struct store *store);

/* Whether root, having opened the store, can go on using it as this user. */
bool store_admits(const struct store *store, uid_t user);

/* A connection with the present schema and with the settings that SQL needs. Safe in any thread. */
PGconn *store_connect(struct store *store, const struct settings *settings, struct error *error);
