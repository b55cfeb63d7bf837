/* The data of a catalog's records, checked and turned into JSON. */
#pragma once

#include "dns/rrset.h"

#include <jansson.h>

enum {
    TLSA_FIXED_SIZE = 3, /* usage, selector and matching type */
    APL_FIXED_SIZE = 4,  /* family, prefix length, and the sign with the size of the address */
    APL_NEGATION = 0x80,
};

/* What is wrong with the data for its type, or NULL. The others take only data that has passed. */
const char *value_fault(uint16_t type, struct rdata data);

/* These give printable ASCII: any other octet, \ and " are written as \DDD. */

/* The strings of a TXT record, joined. */
json_t *value_key(struct rdata data);

/* Several strings keep their quotes, since the whole of the data is the value (RFC 9432 §4.3.2). */
json_t *value_group(struct rdata data);

json_t *value_address(struct rdata data);
json_t *value_tlsa(struct rdata data);

/* `*skipped` is set if there is a family other than IPv4 and IPv6, which no client can match. */
json_t *value_prefixes(struct rdata data, bool *skipped);
