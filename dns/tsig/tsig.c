#include "dns/tsig/tsig.h"

#include <inttypes.h>
#include <openssl/evp.h>
#include <stdio.h>

enum {
    UNSIGNED_IN_A_ROW_MAX = 99 /* §5.3.1 */
};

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

/* Most of these come unsigned (§5.3.2), so they decide nothing but the words of a failure. */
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
