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

/* The same for a file of one key or more. Each lasts only for its call. */
typedef bool tsig_key_taker(void *context, const struct tsig_key *key, struct error *error);
bool tsig_key_read_each(const char *path, tsig_key_taker *take, void *context, struct error *error);

void tsig_key_wipe(struct tsig_key *key);
