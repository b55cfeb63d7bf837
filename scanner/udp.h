/* A pool of randomly bound, regularly replaced UDP ports, written and read in batches. */
#pragma once

#include "base/address.h"
#include "base/loop.h"
#include "dns/message.h"

struct udp;
struct udp_port;

struct udp_events {
    void *context;
    /* `cut` if the datagram was too long for our buffer. */
    void (*received)(void *context, const struct udp_port *port, const struct endpoint *from,
                     struct rdata wire, bool cut);
    /* The system will not send the datagram that had this tag. Must not call back into the pool. */
    void (*refused)(void *tag, int error_number);
};

/* The place in the pool that a server's queries go from. It starts zeroed. */
struct udp_choice {
    uint8_t slot, uses_left;
    bool is_made;
};

/* `sources` has an address for each family. With `most_ports` open, a worn port is not replaced. */
struct udp *udp_new(uv_loop_t *loop, const struct address *sources, size_t most_ports,
                    struct udp_events events);

/* Every port must have been released. */
void udp_free(struct udp *udp);

/* A port for one more query, open until it is released. NULL, with errno set, if there is none. */
struct udp_port *udp_acquire(struct udp *udp, enum address_family family, struct udp_choice *choice);
void udp_release(struct udp_port *port);

/* May only be buffered: call udp_flush before any port is released or any tag goes away. */
void udp_send(struct udp_port *port, const struct endpoint *to, uint16_t id, struct question question,
              void *tag);
void udp_flush(struct udp *udp);
