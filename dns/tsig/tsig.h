/* The client's side of TSIG (RFC 8945): signs a request, and checks each message of its response. */
#pragma once

#include "dns/tsig/record.h"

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
