/* One request to a primary and the messages of its response, on a connection of their own. */
#pragma once

#include "base/stream.h"
#include "dns/tsig/tsig.h"
#include "dns/xfr/primary.h"

struct primary_link {
    const struct primary *primary;
    struct stream stream;
    struct tsig_client tsig; /* for the caller to check each message with */
    uint16_t id, opcode;
    uint8_t *received;
};

/* Connects, signs and sends. One timeout starts here. The link is to be closed whatever the result. */
bool primary_link_ask(struct primary_link *link, const struct primary *primary, struct buffer *request,
                      struct error *error);

/* A message whose header is that of a reply to the request. It lasts until the next call. */
bool primary_link_receive(struct primary_link *link, struct rdata *wire, struct error *error);

void primary_link_close(struct primary_link *link);
