/* libuv's own UDP handles take a system call for each datagram that they send, so these are bare sockets. */
#include "scanner/udp.h"

#include "base/clock.h"
#include "base/limits.h"
#include "base/random.h"

#include <errno.h>
#include <stdlib.h>
#include <unistd.h>

enum {
    BATCH = 32,
    BATCHES_A_TURN = 8,
    DATAGRAM_BYTES = 4096,
    RECEIVE_BUFFER_BYTES = 1 << 20,
};

struct udp_port {
    struct udp *udp;
    int descriptor;
    enum address_family family;
    uv_poll_t *poll;
    uint64_t opened_ms;
    unsigned queries;
    unsigned holders; /* the open queries, and the pool until it replaces the port */
};

struct batch {
    struct mmsghdr headers[BATCH];
    struct iovec vectors[BATCH];
    union socket_address addresses[BATCH];
};

struct udp {
    uv_loop_t *loop;
    struct udp_events events;
    struct udp_port *pools[2][LIMIT_SOURCE_PORTS];

    struct batch in;
    uint8_t replies[BATCH][DATAGRAM_BYTES];

    struct batch out;
    uint8_t queries[BATCH][MESSAGE_QUERY_MAX];
    void *tags[BATCH];
    struct udp_port *out_port;
    unsigned out_count;
};

static void prepare_slot(struct batch *batch, size_t slot, struct iovec data, socklen_t address_size)
{
    batch->vectors[slot] = data;
    batch->headers[slot].msg_hdr = (struct msghdr){.msg_name = &batch->addresses[slot],
                                                   .msg_namelen = address_size,
                                                   .msg_iov = &batch->vectors[slot],
                                                   .msg_iovlen = 1};
}

static void prepare_reading(struct udp *udp, size_t slot)
{
    prepare_slot(&udp->in, slot, (struct iovec){udp->replies[slot], DATAGRAM_BYTES},
                 sizeof(union socket_address));
}

static int read_batch(struct udp_port *port)
{
    struct udp *udp = port->udp;
    int count = recvmmsg(port->descriptor, udp->in.headers, BATCH, MSG_DONTWAIT, NULL);
    for (int i = 0; i < count; i++) {
        struct endpoint from = endpoint_from_socket(&udp->in.addresses[i]);
        udp->events.received(udp->events.context, port, &from,
                             (struct rdata){udp->replies[i], udp->in.headers[i].msg_len},
                             udp->in.headers[i].msg_hdr.msg_flags & MSG_TRUNC);
        prepare_reading(udp, (size_t)i);
    }
    return count;
}

static void read_port(uv_poll_t *poll, int status, int events)
{
    (void)events;
    struct udp_port *port = poll->data;
    if (status < 0)
        uv_poll_start(poll, UV_READABLE, read_port); /* libuv stops watching after an error */
    port->holders++;
    for (unsigned turn = 0; turn < BATCHES_A_TURN && read_batch(port) == BATCH; turn++)
        continue;
    udp_release(port);
}

/* The kernel picks a random port when the first datagram is sent. */
static struct udp_port *open_port(struct udp *udp, enum address_family family)
{
    static const int on = 1;
    static const int buffer_bytes = RECEIVE_BUFFER_BYTES;
    int descriptor =
        socket(family == ADDRESS_IPV6 ? AF_INET6 : AF_INET, SOCK_DGRAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);
    if (descriptor < 0)
        return NULL;
    if (family == ADDRESS_IPV6)
        setsockopt(descriptor, IPPROTO_IPV6, IPV6_V6ONLY, &on, sizeof(on));
    setsockopt(descriptor, SOL_SOCKET, SO_RCVBUF, &buffer_bytes, sizeof(buffer_bytes));
    struct udp_port *port = memory_new(sizeof(*port));
    *port = (struct udp_port){.udp = udp,
                              .descriptor = descriptor,
                              .family = family,
                              .poll = loop_watch(udp->loop, port, descriptor, read_port),
                              .opened_ms = clock_steady_ms(),
                              .holders = 1};
    if (port->poll)
        return port;
    udp_release(port);
    return NULL;
}

static bool is_worn(const struct udp_port *port)
{
    return port->queries >= LIMIT_QUERIES_PER_PORT ||
           clock_steady_ms() - port->opened_ms >= LIMIT_PORT_AGE_MS;
}

static struct udp_port *draw_port(struct udp *udp, enum address_family family)
{
    udp_flush(udp);
    struct udp_port **slot = &udp->pools[family == ADDRESS_IPV6][random_u16() % LIMIT_SOURCE_PORTS];
    struct udp_port *successor = !*slot || is_worn(*slot) ? open_port(udp, family) : NULL;
    if (successor) {
        udp_release(*slot);
        *slot = successor;
    }
    return *slot;
}

struct udp_port *udp_acquire(struct udp *udp, enum address_family family)
{
    /* One draw serves a whole batch, which can then leave in one system call. */
    struct udp_port *port = udp->out_port;
    if (!port || port->family != family || port->queries >= LIMIT_QUERIES_PER_PORT)
        port = draw_port(udp, family);
    if (port) {
        port->holders++;
        port->queries++;
    }
    return port;
}

void udp_release(struct udp_port *port)
{
    if (!port || --port->holders)
        return;
    loop_close_handle(port->poll);
    close(port->descriptor);
    free(port);
}

void udp_send(struct udp_port *port, const struct endpoint *to, uint16_t id, struct question question,
              void *tag)
{
    struct udp *udp = port->udp;
    if (udp->out_port != port)
        udp_flush(udp);
    udp->out_port = port;
    size_t slot = udp->out_count++;
    udp->tags[slot] = tag;
    struct iovec data = {udp->queries[slot], message_write_query(udp->queries[slot], id, question)};
    prepare_slot(&udp->out, slot, data, endpoint_to_socket(to, &udp->out.addresses[slot]));
    if (udp->out_count == BATCH)
        udp_flush(udp);
}

void udp_flush(struct udp *udp)
{
    for (unsigned at = 0; at < udp->out_count;) {
        int sent = sendmmsg(udp->out_port->descriptor, udp->out.headers + at, udp->out_count - at, 0);
        /* A full buffer is a lost datagram, which is sent again like any other. */
        if (sent < 0 && errno != EAGAIN && errno != ENOBUFS && errno != ENOMEM && errno != EINTR)
            udp->events.refused(udp->tags[at], errno);
        at += sent > 0 ? (unsigned)sent : 1;
    }
    udp->out_count = 0;
    udp->out_port = NULL;
}

struct udp *udp_new(uv_loop_t *loop, struct udp_events events)
{
    struct udp *udp = memory_new(sizeof(*udp));
    udp->loop = loop;
    udp->events = events;
    for (size_t i = 0; i < BATCH; i++)
        prepare_reading(udp, i);
    return udp;
}

void udp_free(struct udp *udp)
{
    for (size_t family = 0; family < COUNT_OF(udp->pools); family++)
        for (size_t i = 0; i < LIMIT_SOURCE_PORTS; i++)
            udp_release(udp->pools[family][i]);
    free(udp);
}
