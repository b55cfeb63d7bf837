#include "dns/tsig/record.h"

#include "base/memory.h"
#include "dns/message.h"
#include "dns/wire.h"

#include <inttypes.h>
#include <openssl/core_names.h>
#include <openssl/evp.h>
#include <string.h>

enum {
    TYPE_TSIG = 250,
    CLASS_ANY = 255,
    FUDGE_SECONDS = 300, /* §10 */
    TIME_SIZE = 6,
    SIZE_BEFORE_MAC = TIME_SIZE + 4,
    SIZE_AFTER_MAC = 6,
    ADDITIONAL_COUNT_AT = 10,
    SHORTEST_MAC = 10,
};

static int64_t read_time(const uint8_t *at)
{
    return (int64_t)wire_u16(at) << 32 | wire_u32(at + 2);
}

static void add_time(struct buffer *out, int64_t time)
{
    buffer_add_u16(out, (uint16_t)(time >> 32));
    buffer_add_u32(out, (uint32_t)time);
}

static bool read_fields(struct rdata data, struct tsig_record *record)
{
    size_t at = 0;
    if (!message_plain_name(data, &at, record->algorithm) || at + SIZE_BEFORE_MAC > data.size)
        return false;
    name_to_lower(record->algorithm);
    record->time = read_time(data.data + at);
    record->fudge = wire_u16(data.data + at + TIME_SIZE);
    record->mac.size = wire_u16(data.data + at + TIME_SIZE + 2);
    at += SIZE_BEFORE_MAC;
    if (record->mac.size > TSIG_MAC_MAX || at + record->mac.size + SIZE_AFTER_MAC > data.size)
        return false;
    memcpy(record->mac.data, data.data + at, record->mac.size);
    at += record->mac.size;
    record->original_id = wire_u16(data.data + at);
    record->error = wire_u16(data.data + at + 2);
    record->other = (struct rdata){data.data + at + SIZE_AFTER_MAC, wire_u16(data.data + at + 4)};
    if (at + SIZE_AFTER_MAC + record->other.size != data.size)
        return false;
    record->server_time = record->other.size == TIME_SIZE ? read_time(record->other.data) : 0;
    return true;
}

enum tsig_search tsig_record_find(struct rdata wire, struct tsig_record *record)
{
    size_t at = 0;
    if (!message_skip_questions(wire, &at))
        return TSIG_MALFORMED;
    const unsigned additional = wire_u16(wire.data + ADDITIONAL_COUNT_AT);
    for (unsigned left = additional + wire_u16(wire.data + 6) + wire_u16(wire.data + 8); left; left--) {
        const size_t start = at;
        struct record each;
        if (!message_record_at(wire, &at, &each))
            return TSIG_MALFORMED;
        if (each.type != TYPE_TSIG)
            continue;
        /* It must be the last of all (§5.2). */
        if (left > 1 || !additional || at != wire.size || each.class != CLASS_ANY || each.ttl)
            return TSIG_MALFORMED;
        *record = (struct tsig_record){.before = {wire.data, start}};
        memcpy(record->name, each.owner, name_size(each.owner));
        name_to_lower(record->name);
        return read_fields((struct rdata){wire.data + each.data_at, each.data_size}, record) ? TSIG_FOUND
                                                                                             : TSIG_MALFORMED;
    }
    return TSIG_NOT_FOUND;
}

struct tsig_record tsig_record_new(const struct tsig_key *key, int64_t now)
{
    struct tsig_record record = {
        .time = now, .fudge = FUDGE_SECONDS, .algorithm = {(uint8_t)strlen(key->algorithm)}};
    memcpy(record.algorithm + 1, key->algorithm, record.algorithm[0]);
    memcpy(record.name, key->name, name_size(key->name));
    return record;
}

bool tsig_record_names(const struct tsig_record *record, const struct tsig_key *key)
{
    const struct tsig_record ours = tsig_record_new(key, 0);
    return name_equal(record->name, ours.name) && name_equal(record->algorithm, ours.algorithm);
}

bool tsig_record_is_timely(const struct tsig_record *record, int64_t now)
{
    return imaxabs(record->time - now) <= record->fudge;
}

static const char *hash_name(const struct tsig_key *key)
{
    return key->algorithm + strlen("hmac-");
}

bool tsig_record_has_fit_size(const struct tsig_record *record, const struct tsig_key *key)
{
    const int whole = EVP_MD_get_size(EVP_get_digestbyname(hash_name(key)));
    return record->mac.size <= whole && record->mac.size >= whole / 2 && record->mac.size >= SHORTEST_MAC;
}

EVP_MAC_CTX *tsig_digest_new(const struct tsig_key *key, const struct tsig_mac *prior)
{
    uint8_t secret[TSIG_SECRET_TEXT_MAX];
    const int decoded = EVP_DecodeBlock(secret, (const uint8_t *)key->secret, (int)strlen(key->secret));
    const size_t padding = strlen(strchrnul(key->secret, '='));
    const OSSL_PARAM parameters[] = {
        OSSL_PARAM_construct_utf8_string(OSSL_MAC_PARAM_DIGEST, (char *)hash_name(key), 0), OSSL_PARAM_END};
    EVP_MAC *hmac = memory_require(EVP_MAC_fetch(NULL, "HMAC", NULL));
    EVP_MAC_CTX *digest = memory_require(EVP_MAC_CTX_new(hmac));
    EVP_MAC_free(hmac);
    /* The key was checked when it was read, so only memory can be lacking. */
    memory_require(decoded > 0 && EVP_MAC_init(digest, secret, (size_t)decoded - padding, parameters) ? digest
                                                                                                      : NULL);
    OPENSSL_cleanse(secret, sizeof(secret));
    if (prior) {
        uint8_t size[2];
        wire_put_u16(size, prior->size);
        EVP_MAC_update(digest, size, sizeof(size));
        EVP_MAC_update(digest, prior->data, prior->size);
    }
    return digest;
}

static void add_error_and_other(struct buffer *out, const struct tsig_record *record)
{
    buffer_add_u16(out, record->error);
    buffer_add_u16(out, record->server_time ? TIME_SIZE : (uint16_t)record->other.size);
    if (record->server_time)
        add_time(out, record->server_time);
    else if (record->other.size)
        buffer_add(out, record->other.data, record->other.size);
}

/* §4.3.3 */
static struct tsig_mac end_digest(EVP_MAC_CTX *digest, const struct tsig_record *record, bool continued)
{
    struct buffer variables = {0};
    if (!continued) {
        buffer_add(&variables, record->name, name_size(record->name));
        buffer_add_u16(&variables, CLASS_ANY);
        buffer_add_u32(&variables, 0);
        buffer_add(&variables, record->algorithm, name_size(record->algorithm));
    }
    add_time(&variables, record->time);
    buffer_add_u16(&variables, record->fudge);
    if (!continued)
        add_error_and_other(&variables, record);
    struct tsig_mac mac = {0};
    size_t size = 0;
    EVP_MAC_update(digest, (const uint8_t *)variables.data, variables.size);
    memory_require(EVP_MAC_final(digest, mac.data, &size, sizeof(mac.data)) ? digest : NULL);
    mac.size = (uint16_t)size;
    EVP_MAC_CTX_free(digest);
    buffer_free(&variables);
    return mac;
}

bool tsig_record_verify(const struct tsig_record *record, EVP_MAC_CTX *digest, bool continued)
{
    /* The message as it was before the record was added (§4.3.2). */
    uint8_t header[MESSAGE_HEADER_SIZE];
    memcpy(header, record->before.data, sizeof(header));
    wire_put_u16(header, record->original_id);
    wire_put_u16(header + ADDITIONAL_COUNT_AT, (uint16_t)(wire_u16(header + ADDITIONAL_COUNT_AT) - 1));
    EVP_MAC_update(digest, header, sizeof(header));
    EVP_MAC_update(digest, record->before.data + sizeof(header), record->before.size - sizeof(header));
    const struct tsig_mac mac = end_digest(digest, record, continued);
    return record->mac.size >= SHORTEST_MAC &&
           CRYPTO_memcmp(mac.data, record->mac.data, record->mac.size) == 0;
}

void tsig_record_append(struct tsig_record *record, EVP_MAC_CTX *digest, bool continued,
                        struct buffer *message)
{
    record->original_id = wire_u16((const uint8_t *)message->data);
    record->mac.size = 0;
    if (digest) {
        EVP_MAC_update(digest, (const uint8_t *)message->data, message->size);
        record->mac = end_digest(digest, record, continued);
    }
    buffer_add(message, record->name, name_size(record->name));
    buffer_add_u16(message, TYPE_TSIG);
    buffer_add_u16(message, CLASS_ANY);
    buffer_add_u32(message, 0);
    buffer_add_u16(message, 0);
    const size_t data_at = message->size;
    buffer_add(message, record->algorithm, name_size(record->algorithm));
    add_time(message, record->time);
    buffer_add_u16(message, record->fudge);
    buffer_add_u16(message, record->mac.size);
    buffer_add(message, record->mac.data, record->mac.size);
    buffer_add_u16(message, record->original_id);
    add_error_and_other(message, record);
    uint8_t *wire = (uint8_t *)message->data;
    wire_put_u16(wire + data_at - 2, (uint16_t)(message->size - data_at));
    wire_put_u16(wire + ADDITIONAL_COUNT_AT, (uint16_t)(wire_u16(wire + ADDITIONAL_COUNT_AT) + 1));
}
