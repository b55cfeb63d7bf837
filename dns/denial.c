#include "dns/denial.h"

#include "base/limits.h"
#include "dns/crypto.h"
#include "dns/name.h"
#include "dns/wire.h"

#include <ldns/ldns.h>
#include <string.h>

enum {
    NSEC3_HASH_SHA1 = 1,
    NSEC3_FLAG_OPT_OUT = 1,
    NSEC3_LABEL_SIZE = 32,
    BITMAP_WINDOW_MAX = 32,
};

/* False too for a bitmap that is malformed, which proves nothing. */
static bool bitmap_lacks(const uint8_t *at, const uint8_t *end, uint16_t type)
{
    size_t octet = (type & 0xFFU) / 8;
    while (at < end) {
        if (end - at < 2 || at[1] > BITMAP_WINDOW_MAX || at[1] > end - at - 2)
            return false;
        if (at[0] == type >> 8 && octet < at[1] && at[2 + octet] & 0x80 >> type % 8)
            return false;
        at += 2 + at[1];
    }
    return true;
}

/* RFC 5155 §5. ldns aborts on a hash that it does not know, and allocates in each round. */
static bool is_hashed_owner(const uint8_t *owner, const uint8_t *apex, struct rdata salt, unsigned iterations)
{
    if (owner[0] != NSEC3_LABEL_SIZE || !name_equal(name_parent(owner), apex))
        return false;
    uint8_t hash[CRYPTO_DIGEST_MAX];
    size_t size = crypto_digest(CRYPTO_SHA1, (struct rdata){apex, name_size(apex)}, salt, hash);
    for (unsigned round = 0; round < iterations; round++)
        crypto_digest(CRYPTO_SHA1, (struct rdata){hash, size}, salt, hash);
    char label[NSEC3_LABEL_SIZE + 1];
    return ldns_b32_ntop_extended_hex(hash, size, label, sizeof(label)) == NSEC3_LABEL_SIZE &&
           memcmp(label, owner + 1, NSEC3_LABEL_SIZE) == 0;
}

/* Where the type bitmap starts, or NULL if the record is not about the apex. */
static const uint8_t *apex_bitmap(const struct signed_rrset *denial, struct rdata record, const uint8_t *apex)
{
    if (denial->type == DNS_TYPE_NSEC)
        return name_equal(denial->owner, apex) ? record.data + name_size(record.data) : NULL;

    /* RFC 5155 §8.1 and §8.2: other hashes and flags are ignored. */
    unsigned iterations = wire_u16(record.data + 2);
    struct rdata salt = {record.data + 5, record.data[4]};
    if (record.data[0] != NSEC3_HASH_SHA1 || record.data[1] > NSEC3_FLAG_OPT_OUT ||
        iterations > LIMIT_NSEC3_ITERATIONS || !is_hashed_owner(denial->owner, apex, salt, iterations))
        return NULL;
    const uint8_t *next_hash = salt.data + salt.size;
    return next_hash + 1 + next_hash[0];
}

bool denial_covers_apex_type(const struct signed_rrset *denial, const uint8_t *apex, uint16_t type)
{
    if (denial->records.count != 1)
        return false;
    struct rdata record = denial->records.records[0];
    const uint8_t *bitmap = apex_bitmap(denial, record, apex);
    const uint8_t *end = record.data + record.size;
    /* RFC 6840 §4.3: an alias would hide the type. */
    return bitmap && bitmap_lacks(bitmap, end, type) && bitmap_lacks(bitmap, end, DNS_TYPE_CNAME);
}
