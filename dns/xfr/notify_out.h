/* Tells a secondary that a zone has changed (RFC 1996). */
#pragma once

#include "base/address.h"
#include "dns/rrset.h"
#include "dns/tsig/key.h"

struct soa_notify {
    struct endpoint target;
    struct address source;      /* to send from; of no family for any */
    const struct tsig_key *key; /* or NULL */
    struct resource soa;
    uint64_t timeout_ms;
};

/* One datagram. Blocks until it is acknowledged, refused, or the time is up. */
bool soa_notify_send(const struct soa_notify *notify, struct error *error);
