#include "dns/tsig/responder.h"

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
