/* Exchanges with the parent's primary, and what its refusals mean for the operator. */
#pragma once

#include "dns/xfr/primary.h"
#include "notify/delivery.h"

#include <ldns/ldns.h>

struct primary_reply {
    struct rdata wire;
    unsigned rcode;
};

/*
 * Signs, sends and frees `request`, within one timeout. DELIVERY_DONE stands for a reply, verified if there
 * is a key, that tells of the zone's content: NOERROR, NXDOMAIN, YXRRSET or NXRRSET. Any other RCODE gives an
 * error of the kind ERROR_REFUSED, unless it is the signature that the primary rejects.
 */
enum delivery primary_ask(const struct primary *primary, ldns_pkt *request, struct primary_reply *reply,
                          struct arena *arena, struct error *error);
