/* One record of a zone, of class IN and of any type. */
#pragma once

#include "dns/name.h"
#include "dns/rrset.h"

/* Names in the data are uncompressed, and in lower case where the canonical form has them so
 * (RFC 4034 §6.2). */
struct resource {
    const uint8_t *owner;
    uint16_t type;
    uint32_t ttl;
    struct rdata data;
};
