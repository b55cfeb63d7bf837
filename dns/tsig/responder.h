/* The server's side of TSIG (RFC 8945): checks a request, and signs each message of its response. */
#pragma once

#include "dns/rrset.h"
#include "dns/tsig/key_ring.h"
#include "dns/tsig/record.h"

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
