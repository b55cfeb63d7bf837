/* Giving up what was needed only to bind the ports. */
#pragma once

#include "sql/store.h"

/*
 * Root becomes the `user` of the settings for good, if they name one. Any other user loses the capability to
 * bind low ports. Call it before connecting to the database or starting threads. If `store` is not NULL, a
 * private database must be the user's.
 */
bool privileges_drop(const struct settings *settings, const char *settings_file, const struct store *store,
                     struct error *error);
