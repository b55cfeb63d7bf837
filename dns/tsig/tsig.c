#include "dns/tsig/tsig.h"

#include "base/memory.h"
#include "dns/message.h"
#include "dns/wire.h"

#include <inttypes.h>
#include <openssl/core_names.h>
#include <openssl/evp.h>
#include <stdio.h>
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
    UNSIGNED_IN_A_ROW_MAX = 99, /* §5.3.1 */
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

/* Without a MAC yet. */
static struct tsig_record tsig_record_new(const struct tsig_key *key, int64_t now)
{
    struct tsig_record record = {
        .time = now, .fudge = FUDGE_SECONDS, .algorithm = {(uint8_t)strlen(key->algorithm)}};
    memcpy(record.algorithm + 1, key->algorithm, record.algorithm[0]);
    memcpy(record.name, key->name, name_size(key->name));
    return record;
}

static bool tsig_record_names(const struct tsig_record *record, const struct tsig_key *key)
{
    const struct tsig_record ours = tsig_record_new(key, 0);
    return name_equal(record->name, ours.name) && name_equal(record->algorithm, ours.algorithm);
}

static bool tsig_record_is_timely(const struct tsig_record *record, int64_t now)
{
    return imaxabs(record->time - now) <= record->fudge;
}

static const char *hash_name(const struct tsig_key *key)
{
    return key->algorithm + strlen("hmac-");
}

/* Whether its MAC is whole, or truncated no further than §5.2.2.1 allows. */
static bool tsig_record_has_fit_size(const struct tsig_record *record, const struct tsig_key *key)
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

/* Sets the record's MAC, which is empty if `digest` is NULL, and adds the record to the message. */
static void tsig_record_append(struct tsig_record *record, EVP_MAC_CTX *digest, bool continued,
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

void tsig_sign(struct tsig_client *client, const struct tsig_key *key, struct buffer *request, int64_t now)
{
    *client = (struct tsig_client){.key = key};
    if (!key)
        return;
    struct tsig_record record = tsig_record_new(key, now);
    tsig_record_append(&record, tsig_digest_new(key, NULL), false, request);
    client->prior = record.mac;
}

static void explain_clocks(int64_t theirs, int64_t now, struct error *error)
{
    error_format(error, "BADTIME: its clock is %" PRIdMAX " s %s ours; set both clocks right",
                 imaxabs(theirs - now), theirs < now ? "behind" : "ahead of");
}

/* Most of these come unsigned (§5.3.2), so they decide only the text of the error. */
static void explain_rejection(const struct tsig_key *key, const struct tsig_record *record, int64_t now,
                              struct error *error)
{
    if (record->error == TSIG_BADKEY)
        error_format(error,
                     "BADKEY: it has no %s key named %s, or does not let that key do this with the zone; "
                     "compare the key file with its keys and access rules",
                     key->algorithm, name_text(key->name).text);
    else if (record->error == TSIG_BADSIG)
        error_format(error, "BADSIG: it has another secret for the key %s; put the same one in the key file",
                     name_text(key->name).text);
    else if (record->error == TSIG_BADTIME && record->server_time)
        explain_clocks(record->server_time, now, error);
    else if (record->error == TSIG_BADTIME)
        error_format(error, "BADTIME: its clock and ours differ; set both clocks right");
    else
        error_format(error, "it rejects the key %s with TSIG error %u", name_text(key->name).text,
                     record->error);
}

static EVP_MAC_CTX *take_digest(struct tsig_client *client)
{
    EVP_MAC_CTX *digest = client->deferred ? client->deferred : tsig_digest_new(client->key, &client->prior);
    client->deferred = NULL;
    return digest;
}

static enum tsig_check check_unsigned(struct tsig_client *client, struct rdata reply, struct error *error)
{
    if (!client->continued) {
        error_format(error, "its reply is not signed");
        return TSIG_ABSENT;
    }
    if (++client->deferred_count > UNSIGNED_IN_A_ROW_MAX) {
        error_format(error, "over %d of its messages in a row are not signed", UNSIGNED_IN_A_ROW_MAX);
        return TSIG_ABSENT;
    }
    client->deferred = take_digest(client);
    EVP_MAC_update(client->deferred, reply.data, reply.size);
    return TSIG_DEFERRED;
}

static enum tsig_check check_signed(struct tsig_client *client, const struct tsig_record *record, int64_t now,
                                    struct error *error)
{
    const struct tsig_key *key = client->key;
    if (record->error) {
        explain_rejection(key, record, now, error);
        return TSIG_REJECTED;
    }
    if (!tsig_record_names(record, key) || !tsig_record_has_fit_size(record, key) ||
        !tsig_record_verify(record, take_digest(client), client->continued)) {
        error_format(error, "the signature of its reply does not verify with the key %s",
                     name_text(key->name).text);
        return TSIG_INVALID;
    }
    if (!tsig_record_is_timely(record, now)) {
        explain_clocks(record->time, now, error);
        return TSIG_REJECTED;
    }
    *client = (struct tsig_client){.key = key, .prior = record->mac, .continued = true};
    return TSIG_VERIFIED;
}

enum tsig_check tsig_check(struct tsig_client *client, struct rdata reply, int64_t now, struct error *error)
{
    if (!client->key)
        return TSIG_VERIFIED;
    struct tsig_record record;
    const enum tsig_search search = tsig_record_find(reply, &record);
    if (search == TSIG_MALFORMED) {
        error_format(error, "its reply is malformed");
        return TSIG_INVALID;
    }
    return search == TSIG_FOUND ? check_signed(client, &record, now, error)
                                : check_unsigned(client, reply, error);
}

void tsig_client_clear(struct tsig_client *client)
{
    EVP_MAC_CTX_free(client->deferred);
    client->deferred = NULL;
}

struct tsig_phrase tsig_key_phrase(const struct tsig_key *key)
{
    struct tsig_phrase phrase = {"without a key"};
    if (key)
        snprintf(phrase.text, sizeof(phrase.text), "with the key %s", name_text(key->name).text);
    return phrase;
}

/* In the order of RFC 8945 §5.2. Any truncation that the RFC allows is accepted. */
enum tsig_request tsig_responder_begin(struct tsig_responder *responder, const struct key_ring *ring,
                                       struct rdata request, int64_t now)
{
    *responder = (struct tsig_responder){0};
    struct tsig_record *record = &responder->last;
    const enum tsig_search search = tsig_record_find(request, record);
    if (search != TSIG_FOUND)
        return search == TSIG_NOT_FOUND ? TSIG_REQUEST_UNSIGNED : TSIG_REQUEST_MALFORMED;
    const struct tsig_key *key = key_ring_find(ring, record->name);
    if (!key || !tsig_record_names(record, key)) {
        record->error = TSIG_BADKEY;
    } else if (!tsig_record_has_fit_size(record, key)) {
        return TSIG_REQUEST_MALFORMED;
    } else if (!tsig_record_verify(record, tsig_digest_new(key, NULL), false)) {
        record->error = TSIG_BADSIG;
    } else {
        record->error = tsig_record_is_timely(record, now) ? 0 : TSIG_BADTIME;
        responder->signer = key;
    }
    record->before = record->other = (struct rdata){0};
    responder->due = true;
    responder->key = record->error ? NULL : key;
    return record->error ? TSIG_REQUEST_REFUSED : TSIG_REQUEST_VERIFIED;
}

void tsig_responder_sign(struct tsig_responder *responder, struct buffer *message, int64_t now)
{
    struct tsig_record *record = &responder->last;
    if (!responder->due)
        return;
    /* BADTIME carries the client's time, so that the client can verify it (§5.2.3). */
    record->server_time = record->error == TSIG_BADTIME ? now : 0;
    if (record->error != TSIG_BADTIME)
        record->time = now;
    EVP_MAC_CTX *digest = responder->signer ? tsig_digest_new(responder->signer, &record->mac) : NULL;
    tsig_record_append(record, digest, responder->continued, message);
    responder->continued = true;
}
