#include "dns/signature.h"

#include "base/limits.h"
#include "dns/crypto.h"
#include "dns/key.h"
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

enum field_offset {
    AT_TYPE_COVERED = 0,
    AT_ALGORITHM = 2,
    AT_LABELS = 3,
    AT_ORIGINAL_TTL = 4,
    AT_EXPIRATION = 8,
    AT_INCEPTION = 12,
    AT_KEY_TAG = 16,
    AT_SIGNER = SIGNATURE_FIXED_SIZE,
};

uint16_t signature_key_tag(struct rdata rrsig)
{
    return wire_u16(rrsig.data + AT_KEY_TAG);
}

uint32_t signature_original_ttl(struct rdata rrsig)
{
    return wire_u32(rrsig.data + AT_ORIGINAL_TTL);
}

static int64_t nearest_time(const uint8_t *field, int64_t now)
{
    return now + (int32_t)(wire_u32(field) - (uint32_t)now);
}

int64_t signature_inception(struct rdata rrsig, int64_t now)
{
    return nearest_time(rrsig.data + AT_INCEPTION, now);
}

int64_t signature_expiration(struct rdata rrsig, int64_t now)
{
    return nearest_time(rrsig.data + AT_EXPIRATION, now);
}

bool signature_names_key(struct rdata rrsig, const struct signed_rrset *set, const uint8_t *zone,
                         struct rdata key)
{
    /* The tag comes last, as it takes a pass over a key that may be 64 kB long. */
    return wire_u16(rrsig.data + AT_TYPE_COVERED) == set->type &&
           rrsig.data[AT_ALGORITHM] == key_algorithm(key) && name_equal(rrsig.data + AT_SIGNER, zone) &&
           signature_key_tag(rrsig) == key_tag(key);
}

bool signature_claims(struct rdata rrsig, const struct signed_rrset *set, const uint8_t *zone,
                      struct rdata key)
{
    return rrsig.data[AT_LABELS] == name_label_count(set->owner) &&
           signature_names_key(rrsig, set, zone, key);
}

bool signature_verify(struct rdata rrsig, const struct signed_rrset *set, struct rdata key)
{
    size_t head_size = AT_SIGNER + name_size(rrsig.data + AT_SIGNER);
    struct buffer message = {0};
    buffer_add(&message, rrsig.data, head_size);
    for (size_t i = 0; i < set->records.count; i++) {
        struct rdata record = set->records.records[i];
        buffer_add(&message, set->owner, name_size(set->owner));
        buffer_add_u16(&message, set->type);
        buffer_add_u16(&message, DNS_CLASS_IN);
        buffer_add_u32(&message, signature_original_ttl(rrsig));
        buffer_add_u16(&message, (uint16_t)record.size);
        buffer_add(&message, record.data, record.size);
    }
    bool valid = crypto_verify(key, (struct rdata){(const uint8_t *)message.data, message.size},
                               (struct rdata){rrsig.data + head_size, rrsig.size - head_size});
    buffer_free(&message);
    return valid;
}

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
