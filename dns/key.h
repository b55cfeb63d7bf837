/* The fields of DNSKEY and CDNSKEY records (RFC 4034 §2). */
#pragma once

#include "dns/rrset.h"

enum key_algorithm {
    ALGORITHM_DELETE = 0,
    ALGORITHM_RSASHA1 = 5,
    ALGORITHM_RSASHA1_NSEC3 = 7,
    ALGORITHM_RSASHA256 = 8,
    ALGORITHM_RSASHA512 = 10,
    ALGORITHM_ECDSA_P256 = 13,
    ALGORITHM_ECDSA_P384 = 14,
    ALGORITHM_ED25519 = 15,
    ALGORITHM_ED448 = 16,
};

enum {
    KEY_FIXED_SIZE = 4
};

uint16_t key_tag(struct rdata key);
uint8_t key_algorithm(struct rdata key);
struct rdata key_material(struct rdata key);

/* A zone key of protocol 3 that is not revoked (RFC 5011). The SEP flag means nothing to a validator. */
bool key_is_usable(struct rdata key);

/* CDNSKEY 0 3 0 AA== (RFC 8078 §4), with or without the last octet. */
bool key_is_delete(struct rdata key);
