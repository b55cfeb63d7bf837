/*
 * TSIG records and their MACs (RFC 8945 §4), for both sides.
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

/* Without a MAC yet. */
struct tsig_record tsig_record_new(const struct tsig_key *key, int64_t now);

bool tsig_record_names(const struct tsig_record *record, const struct tsig_key *key);
bool tsig_record_is_timely(const struct tsig_record *record, int64_t now);

/* Whether its MAC is whole, or truncated no further than §5.2.2.1 allows. */
bool tsig_record_has_fit_size(const struct tsig_record *record, const struct tsig_key *key);

/* `prior` is the MAC of the request or of the message before, or NULL. The next two end and free a digest. */
EVP_MAC_CTX *tsig_digest_new(const struct tsig_key *key, const struct tsig_mac *prior);

/* With `continued`, only the record's timers are covered (§5.3.1). */
bool tsig_record_verify(const struct tsig_record *record, EVP_MAC_CTX *digest, bool continued);

/* Sets the record's MAC, which is empty if `digest` is NULL, and adds the record to the message. */
void tsig_record_append(struct tsig_record *record, EVP_MAC_CTX *digest, bool continued,
                        struct buffer *message);
