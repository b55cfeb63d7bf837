/*
 * TSIG (RFC 8945): its records and their MACs, the client's side and the server's.
 *
 * This goes around ldns, which aborts on a record that is cut short, lacks SHA-224 and SHA-384, and can
 * verify neither a truncated MAC nor a stream with unsigned messages in it.
 */
#pragma once

#include "dns/rrset.h"
#include "dns/tsig/key.h"

#include <openssl/types.h>

enum {
    TSIG_MAC_MAX = 64,
    TSIG_RECORD_MAX = 2 * NAME_SIZE_MAX + 128, /* what signing adds to a message, at most */
};

enum tsig_error {
    TSIG_BADSIG = 16,
    TSIG_BADKEY = 17,
    TSIG_BADTIME = 18,
};

struct tsig_mac {
    uint8_t data[TSIG_MAC_MAX];
    uint16_t size;
};

struct tsig_record {
    uint8_t name[NAME_SIZE_MAX], algorithm[NAME_SIZE_MAX];
    int64_t time;
    uint16_t fudge, original_id, error;
    struct tsig_mac mac;
    int64_t server_time; /* the other data of BADTIME, or 0 */

    /* Of one that was read, and only while its message lasts. */
    struct rdata before, other;
};

enum tsig_search {
    TSIG_FOUND,
    TSIG_NOT_FOUND,
    TSIG_MALFORMED,
};

/* `wire` may be any octets. */
enum tsig_search tsig_record_find(struct rdata wire, struct tsig_record *record);

/* `prior` is the MAC of the request or of the message before, or NULL. Verifying frees the digest. */
EVP_MAC_CTX *tsig_digest_new(const struct tsig_key *key, const struct tsig_mac *prior);

/* With `continued`, only the record's timers are covered (§5.3.1). */
bool tsig_record_verify(const struct tsig_record *record, EVP_MAC_CTX *digest, bool continued);

/* A client signs a request, and checks each message of its response. */
enum tsig_check {
    TSIG_VERIFIED, /* with all before it; or there is no key */
    TSIG_DEFERRED, /* unsigned, and to be covered by a later message (§5.3.1) */
    TSIG_ABSENT,
    TSIG_REJECTED, /* the server does not accept our signature, or the clocks differ */
    TSIG_INVALID,  /* the reply is malformed, or not signed by our key for this request */
};

struct tsig_client {
    const struct tsig_key *key;
    struct tsig_mac prior;
    bool continued;
    unsigned deferred_count;
    EVP_MAC_CTX *deferred;
};

/* `key` may be NULL, and the request then stays as it is. */
void tsig_sign(struct tsig_client *client, const struct tsig_key *key, struct buffer *request, int64_t now);

/* `reply` may be any octets. With any result but the first two comes an error. */
enum tsig_check tsig_check(struct tsig_client *client, struct rdata reply, int64_t now, struct error *error);

void tsig_client_clear(struct tsig_client *client);

/* "with the key NAME", or for NULL "without a key". */
struct tsig_phrase {
    char text[sizeof(struct name_text) + 16];
};
struct tsig_phrase tsig_key_phrase(const struct tsig_key *key);

/* A server checks a request, and signs each message of its response. */
enum tsig_request {
    TSIG_REQUEST_UNSIGNED,
    TSIG_REQUEST_VERIFIED,
    TSIG_REQUEST_REFUSED,   /* answer NOTAUTH; signing adds the error */
    TSIG_REQUEST_MALFORMED, /* answer FORMERR */
};

/* A plain value with nothing to free. All but `key` is private. */
struct tsig_responder {
    const struct tsig_key *key; /* with TSIG_REQUEST_VERIFIED, else NULL */
    const struct tsig_key *signer;
    struct tsig_record last; /* the request's, then that of the latest message */
    bool due, continued;
};

/* `request` may be any octets. */
enum tsig_request tsig_responder_begin(struct tsig_responder *responder, const struct key_ring *ring,
                                       struct rdata request, int64_t now);

/* For each whole message of the response in turn. Does nothing if the request was unsigned or malformed. */
void tsig_responder_sign(struct tsig_responder *responder, struct buffer *message, int64_t now);
