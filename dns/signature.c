#include "dns/signature.h"

#include "dns/crypto.h"
#include "dns/key.h"
#include "dns/name.h"
#include "dns/wire.h"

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
