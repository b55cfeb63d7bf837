/* The requests that are about a whole zone: SOA, AXFR, IXFR and NOTIFY. */
#pragma once

#include "dns/message.h"
#include "dns/resource.h"

/* With a random ID. `out` is empty before. */
void transfer_request_begin(struct buffer *out, uint16_t flags, struct question question);

/* The request's only record, whose owner is the name in the question. */
void transfer_request_add_soa(struct buffer *out, enum message_section section, uint32_t ttl,
                              struct rdata soa);
