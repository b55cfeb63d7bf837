/* The access lists of allow-query and allow-transfer. */
#pragma once

#include "base/address.h"
#include "base/error.h"

#include <jansson.h>

/* `list` is an array as in catalog.h. `key` is the name of the key that the request was verified with, or
 * NULL. */
bool access_allows(const json_t *list, const struct address *client, const uint8_t *key);

/* A list of one entry from settings: addresses or prefixes, each perhaps after !, and a key. Either may be
 * NULL. */
json_t *access_from_settings(const char *prefixes, const char *key, struct error *error);
