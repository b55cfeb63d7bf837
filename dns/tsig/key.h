/* TSIG keys, read from files. */
#pragma once

#include "dns/name.h"

enum {
    TSIG_SECRET_TEXT_MAX = 1024
};

struct tsig_key {
    uint8_t name[NAME_SIZE_MAX];
    const char *algorithm;                 /* such as "hmac-sha256", without a final dot */
    char secret[TSIG_SECRET_TEXT_MAX + 1]; /* in base64 */
};

/*
 * The file holds one key: as `tsig-keygen` or `keymgr -t` prints it, or as [ALGORITHM:]NAME:SECRET, where
 * the algorithm defaults to hmac-sha256. No error quotes the file, since any word of it may be the secret.
 */
bool tsig_key_read(const char *path, struct tsig_key *key, struct error *error);

void tsig_key_wipe(struct tsig_key *key);

/* The keys of the setting tsig-keys, by name. It never changes once loaded, so any thread may use it. */
struct key_ring;

/* `paths` is a list as in the settings, or NULL for no key. A file may hold several keys. */
struct key_ring *key_ring_load(const char *paths, struct error *error);

/* Wipes them. Takes NULL. */
void key_ring_free(struct key_ring *ring);

/* NULL if there is none, or if `typed` is no name. */
const struct tsig_key *key_ring_find(const struct key_ring *ring, const uint8_t *name);
const struct tsig_key *key_ring_find_typed(const struct key_ring *ring, const char *typed);
