/* libuv's own UDP handles take a system call for each datagram that they send, so these are bare sockets. */
#include "scanner/udp.h"

#include "base/clock.h"
#include "base/limits.h"
#include "base/random.h"
#include "base/sockets.h"

#include <errno.h>
#include <netinet/udp.h>
#include <stdalign.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum {
    BATCH = 32,
    BATCHES_A_TURN = 8,
    USES_A_CHOICE = 16,
    DATAGRAM_BYTES = 4096,
    RECEIVE_BUFFER_BYTES = 1 << 20,
};

struct udp_port {
    struct udp *udp;
    int descriptor;
    enum address_family family;
    uv_poll_t *poll;
    uint64_t opened_ms;
    uint8_t slot;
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
    const struct address *sources;
    size_t open_ports, most_ports;
    struct udp_port *pools[2][LIMIT_SOURCE_PORTS];

    struct batch in;
    uint8_t replies[BATCH][DATAGRAM_BYTES];

    struct batch out;
    uint8_t queries[BATCH][MESSAGE_QUERY_MAX];
    void *tags[BATCH];
    struct udp_port *out_port;
    unsigned out_count;
    bool cannot_segment;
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

/* A kernel that does not know the option would send a run as one datagram. */
static bool can_segment(int descriptor)
{
    int size = 0;
    return getsockopt(descriptor, SOL_UDP, UDP_SEGMENT, &size, &(socklen_t){sizeof(size)}) == 0;
}

/* The kernel picks a random port when the first datagram is sent. */
static struct udp_port *open_port(struct udp *udp, enum address_family family)
{
    static const int buffer_bytes = RECEIVE_BUFFER_BYTES;
    int descriptor = sockets_open_from(family, SOCK_DGRAM, &udp->sources[family]);
    if (descriptor < 0)
        return NULL;
    udp->open_ports++;
    udp->cannot_segment |= !can_segment(descriptor);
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

static struct udp_port *port_at(struct udp *udp, enum address_family family, uint8_t slot)
{
    struct udp_port **place = &udp->pools[family == ADDRESS_IPV6][slot];
    if (*place && (*place == udp->out_port ? (*place)->queries < LIMIT_QUERIES_PER_PORT : !is_worn(*place)))
        return *place;
    udp_flush(udp);
    struct udp_port *successor = !*place || udp->open_ports < udp->most_ports ? open_port(udp, family) : NULL;
    if (successor) {
        successor->slot = slot;
        udp_release(*place);
        *place = successor;
    }
    return *place;
}

/*
 * A server keeps its port for some queries, so that a firewall has one flow to track for a whole scan. It
 * then draws another, once the batch has left. One draw serves all that are first asked in one batch.
 */
struct udp_port *udp_acquire(struct udp *udp, enum address_family family, struct udp_choice *choice)
{
    const struct udp_port *batched = udp->out_port;
    const bool in_batch = batched && choice->is_made && batched->slot == choice->slot;
    if (!choice->uses_left && !in_batch) {
        choice->slot =
            batched && !choice->is_made ? batched->slot : (uint8_t)(random_u16() % LIMIT_SOURCE_PORTS);
        choice->uses_left = USES_A_CHOICE;
        choice->is_made = true;
    }
    if (choice->uses_left)
        choice->uses_left--;
    struct udp_port *port = port_at(udp, family, choice->slot);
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
    port->udp->open_ports--;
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

/* A full buffer is a lost datagram, which is sent again like any other. */
static bool is_mere_loss(int error_number)
{
    return error_number == EAGAIN || error_number == ENOBUFS || error_number == ENOMEM ||
           error_number == EINTR;
}

static void send_singly(struct udp *udp, unsigned at, unsigned end)
{
    while (at < end) {
        int sent = sendmmsg(udp->out_port->descriptor, udp->out.headers + at, end - at, 0);
        if (sent < 0 && !is_mere_loss(errno))
            udp->events.refused(udp->tags[at], errno);
        at += sent > 0 ? (unsigned)sent : 1;
    }
}

/* The end of the run of queries that have the size and the address of the one at `at`. */
static unsigned run_end(const struct udp *udp, unsigned at)
{
    const struct batch *out = &udp->out;
    unsigned end = at + 1;
    while (end < udp->out_count && out->vectors[end].iov_len == out->vectors[at].iov_len &&
           memcmp(&out->addresses[end], &out->addresses[at], out->headers[at].msg_hdr.msg_namelen) == 0)
        end++;
    return end;
}

/* A run passes the kernel's routing and filters once, and leaves as separate datagrams (UDP_SEGMENT in
 * udp(7)). */
static bool send_run(struct udp *udp, unsigned at, unsigned end)
{
    const uint16_t size = (uint16_t)udp->out.vectors[at].iov_len;
    alignas(struct cmsghdr) char control[CMSG_SPACE(sizeof(size))] = {0};
    struct msghdr message = udp->out.headers[at].msg_hdr;
    message.msg_iovlen = end - at;
    message.msg_control = control;
    message.msg_controllen = sizeof(control);
    struct cmsghdr *option = CMSG_FIRSTHDR(&message);
    *option =
        (struct cmsghdr){.cmsg_len = CMSG_LEN(sizeof(size)), .cmsg_level = SOL_UDP, .cmsg_type = UDP_SEGMENT};
    memcpy(CMSG_DATA(option), &size, sizeof(size));
    if (sendmsg(udp->out_port->descriptor, &message, 0) >= 0 || is_mere_loss(errno))
        return true;
    /* These come from a device that computes no checksums, and from a path through IPsec. */
    udp->cannot_segment = errno == EIO || errno == EINVAL;
    return false;
}

void udp_flush(struct udp *udp)
{
    unsigned unsent = 0;
    for (unsigned at = 0, end = 0; at < udp->out_count && !udp->cannot_segment; at = end) {
        end = run_end(udp, at);
        if (end - at == 1)
            continue;
        send_singly(udp, unsent, at);
        unsent = send_run(udp, at, end) ? end : at;
    }
    send_singly(udp, unsent, udp->out_count);
    udp->out_count = 0;
    udp->out_port = NULL;
}

struct udp *udp_new(uv_loop_t *loop, const struct address *sources, size_t most_ports,
                    struct udp_events events)
{
    struct udp *udp = memory_new(sizeof(*udp));
    udp->loop = loop;
    udp->events = events;
    udp->sources = sources;
    udp->most_ports = most_ports;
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
