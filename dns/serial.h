/* The serial numbers of zones. */
#pragma once

#include "dns/rrset.h"
#include "dns/wire.h"

/* Of the data of an SOA record, which ends in five numbers (RFC 1035 §3.3.13). */
static inline uint32_t serial_of(struct rdata soa)
{
    return wire_u32(soa.data + soa.size - 5 * sizeof(uint32_t));
}

/* RFC 1982 §3.2. Of two that are half the circle apart, neither is newer. */
static inline bool serial_is_newer(uint32_t serial, uint32_t than)
{
    return serial != than && serial - than <= INT32_MAX;
}
