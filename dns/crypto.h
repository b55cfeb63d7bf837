/* Digests and signature checks by OpenSSL, on keys and signatures in DNSSEC's formats. Safe in any thread. */
#pragma once

#include "dns/rrset.h"

enum crypto_hash {
    CRYPTO_SHA1,
    CRYPTO_SHA256,
    CRYPTO_SHA384,
    CRYPTO_SHA512,
    CRYPTO_HASH_COUNT,
};

enum {
    CRYPTO_DIGEST_MAX = 64
};

/* A system's policy may turn any off but SHA-256. */
bool crypto_has_hash(enum crypto_hash hash);

/* The digest of `head` followed by `tail`. Returns its size, which is 0 if the hash is turned off. */
size_t crypto_digest(enum crypto_hash hash, struct rdata head, struct rdata tail, uint8_t *digest);

/* False too for an algorithm that we lack, and for a key or signature of the wrong shape. */
bool crypto_verify(struct rdata key, struct rdata message, struct rdata signature);

/* Whether a known signature of that algorithm verifies, and a wrong one does not. A system's policy may turn
 * off some that the program knows. */
bool self_test_algorithm(uint8_t algorithm);
