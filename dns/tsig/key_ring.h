/* The TSIG keys of the setting tsig-keys, by name. It never changes once loaded, so any thread may use it. */
#pragma once

#include "dns/tsig/key.h"

struct key_ring;

/* `paths` is a list as in the settings, or NULL for no key. A file may hold several keys. */
struct key_ring *key_ring_load(const char *paths, struct error *error);

/* Wipes them. Takes NULL. */
void key_ring_free(struct key_ring *ring);

/* NULL if there is none, or if `typed` is no name. */
const struct tsig_key *key_ring_find(const struct key_ring *ring, const uint8_t *name);
const struct tsig_key *key_ring_find_typed(const struct key_ring *ring, const char *typed);
