/*
 * Named key pairs, and signatures made with them by ldns.
 *
 *   old, new, spare             P-256, with the SEP flag
 *   zsk, zsk2                   P-256, without it
 *   revoked, nonzone, protocol2 P-256, and not usable
 *   alg5, alg7 ... alg16        one of each algorithm that we validate
 *   twin1, twin2                Ed25519; the only two that share a key tag
 */
#pragma once

#include "dns/signature.h"

struct signing {
    const char *key;
    const uint8_t *signer;
    int64_t inception, expiration;
};

/* Makes the keys, once. As an unchecked fixture it runs before Check forks, so all tests share them. */
void keyring_create(void);

/* The data of the DNSKEY record. */
struct rdata keyring_public(const char *name);

/* The data of an RRSIG record over the set's records. */
struct rdata keyring_sign(const struct signed_rrset *set, struct signing signing);
