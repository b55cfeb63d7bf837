/* A few connections that many threads take turns with. */
#pragma once

#include "sql/store.h"

struct connections;

/* They are made when first needed, and each then runs `set_up`. Those for `reading` cannot write. */
struct connections *connections_new(struct store *store, const struct settings *settings, size_t most,
                                    bool reading, const char *set_up);

/* All must have been given back. Takes NULL. */
void connections_free(struct connections *connections);

/* NULL if none can be made, or none comes free within some seconds. */
PGconn *connections_take(struct connections *connections, struct error *error);
void connections_give(struct connections *connections, PGconn *connection);
