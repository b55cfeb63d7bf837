/* The access lists of allow-query and allow-transfer. */
#pragma once

#include "base/address.h"
#include "dns/name.h"

#include <jansson.h>

json_t *prefix_json(const struct prefix *prefix);

/* `list` is an array as in catalog.h. `key` is the name of the key that the request was verified with, or
 * NULL. A list that is NULL, null or empty allows nobody. */
bool access_allows(const json_t *list, const struct address *client, const uint8_t *key);

/* A list of one entry from settings: addresses or prefixes, each perhaps after !, and a key or NULL.
 * Without `prefixes` it is null, as for a property that is not set: a key alone admits nobody. */
json_t *access_from_settings(const char *prefixes, const char *key, struct error *error);

/* The name of the key that a text from a catalog stands for. False if no key can have it, as with "". */
bool access_key_name(const char *text, uint8_t name[NAME_SIZE_MAX]);
