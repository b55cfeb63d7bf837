/* Secrets: reading them from files, and keeping only their hashes. */
#pragma once

#include "base/error.h"

/* The one line of a file, without blanks around it. */
char *secret_read(const char *path, struct error *error);

/* Wipes it first. Takes NULL. */
void secret_free(char *secret);

enum secret_cost {
    SECRET_SLOW,  /* scrypt, for a password that a person may have chosen */
    SECRET_QUICK, /* SHA-256, for a random value (RFC 9154 §4.3) */
};

struct secret_hash {
    char text[128];
};

/* Salted, as "METHOD$SALT$HASH". */
struct secret_hash secret_hash(const char *secret, enum secret_cost cost);

/* A hash that is NULL or damaged matches nothing, and takes as long over it as one of that cost. */
bool secret_matches(const char *secret, const char *hash, enum secret_cost cost);
