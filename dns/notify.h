/* NOTIFY(CDS) messages (RFC 9859 §4, RFC 1996). */
#pragma once

#include "base/limits.h"
#include "dns/message.h"

enum {
    NOTIFY_OPCODE_BITS = 4 << 11, /* as under MASK_OPCODE */
    NOTIFY_MESSAGE_MAX = MESSAGE_QUERY_MAX + 4 + NAME_SIZE_MAX,
};

struct notification {
    uint8_t zone[NAME_SIZE_MAX];
    uint8_t agent_domain[NAME_SIZE_MAX]; /* from the Report-Channel option; the root if there is none */
};

struct notify_reply {
    size_t size; /* 0 for no reply. Never more than the request's */
    uint8_t data[LIMIT_UDP_PAYLOAD];
};

/* Works out the reply to anything that arrives, and returns whether it is a notification to act on. */
bool notify_read(struct rdata wire, struct notification *notification, struct notify_reply *reply);

/* Returns its size. */
size_t notify_write(uint8_t out[NOTIFY_MESSAGE_MAX], uint16_t id, const struct notification *notification);

/* Whether the octets answer that message, and with which RCODE. */
bool notify_read_reply(struct rdata wire, uint16_t id, const uint8_t *zone, unsigned *rcode);
