/* RRSIG records (RFC 4034 §3), their validation (RFC 4035 §5.3), and signed denials of a type. */
#pragma once

#include "dns/rrset.h"

enum {
    SIGNATURE_FIXED_SIZE = 18 /* the signer's name follows */
};

/* An RRset with the RRSIG records that claim to cover it. */
struct signed_rrset {
    const uint8_t *owner;
    uint16_t type;
    struct rrset records;
    struct rrset signatures;
};

uint16_t signature_key_tag(struct rdata rrsig);
uint32_t signature_original_ttl(struct rdata rrsig);

/* The fields wrap after 136 years (RFC 4034 §3.1.5), so these are the times nearest to `now`. */
int64_t signature_inception(struct rdata rrsig, int64_t now);
int64_t signature_expiration(struct rdata rrsig, int64_t now);

/* Whether it claims to be made by `key` of `zone`, for this very owner and not through a wildcard. */
bool signature_claims(struct rdata rrsig, const struct signed_rrset *set, const uint8_t *zone,
                      struct rdata key);

/* The same, whatever its count of labels. */
bool signature_names_key(struct rdata rrsig, const struct signed_rrset *set, const uint8_t *zone,
                         struct rdata key);

/* The cryptographic check alone. */
bool signature_verify(struct rdata rrsig, const struct signed_rrset *set, struct rdata key);

/* Whether the NSEC (RFC 4034 §4) or NSEC3 (RFC 5155) RRset is the apex's own and lacks `type`. Its signature
 * is not checked. */
bool denial_covers_apex_type(const struct signed_rrset *denial, const uint8_t *apex, uint16_t type);
