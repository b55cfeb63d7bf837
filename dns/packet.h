/*
 * Builds messages with ldns. It gets only names that have been checked, and record data as opaque octets,
 * so it never parses what came from the network (see dns/message.h).
 */
#pragma once

#include "dns/message.h"

#include <ldns/ldns.h>

/* With a random ID, and no flag set. */
ldns_pkt *packet_new(ldns_pkt_opcode opcode, struct question question);

/* The record may have no data, as some in an UPDATE do. */
void packet_add(ldns_pkt *packet, ldns_pkt_section section, ldns_rr_class class, struct resource record);

/* Frees the packet, and returns its wire form for the caller to free. */
struct buffer packet_finish(ldns_pkt *packet);
