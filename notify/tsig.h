/* Signs requests and checks their replies (RFC 8945). */
#pragma once

#include "dns/rrset.h"
#include "notify/tsig_key.h"

#include <ldns/ldns.h>

enum tsig_check {
    TSIG_VERIFIED,
    TSIG_ABSENT,
    TSIG_REJECTED, /* the server does not accept our signature, or the clocks differ */
    TSIG_INVALID,  /* the reply is malformed, or not signed by our key for this request */
};

bool tsig_sign(const struct tsig_key *key, ldns_pkt *request, struct error *error);

/* `reply` may be any octets. With any result but the first comes an error. */
enum tsig_check tsig_check(const struct tsig_key *key, const ldns_pkt *request, struct rdata reply,
                           int64_t now, struct error *error);
