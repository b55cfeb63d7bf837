#include "notify/listener.h"

#include "base/clock.h"
#include "base/datagram.h"
#include "base/loop.h"
#include "base/memory.h"
#include "base/rate.h"
#include "base/thread.h"
#include "dns/wire.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum {
    SECOND_US = 1000000,
    MINUTE_US = 60 * SECOND_US,
    LENGTH_SIZE = 2,
    READS_PER_POLL = 64,
};

struct rate_limit {
    struct rate_table *sources, *zones, *reports;
    uint64_t zone_interval_us;
};

struct rate_limit *rate_limit_new(const struct settings *settings)
{
    struct rate_limit *limit = memory_new(sizeof(*limit));
    limit->zone_interval_us = MINUTE_US / settings->notify_rate_per_zone;
    limit->zones = rate_table_new(limit->zone_interval_us, settings->notify_rate_per_zone);
    limit->sources =
        rate_table_new(SECOND_US / settings->notify_rate_per_source, settings->notify_rate_per_source);
    limit->reports = rate_table_new(SECOND_US, 1);
    return limit;
}

void rate_limit_free(struct rate_limit *limit)
{
    rate_table_free(limit->sources);
    rate_table_free(limit->zones);
    rate_table_free(limit->reports);
    free(limit);
}

/*
 * A zone over its limit is scanned as soon as the limit allows. So a third party who uses up a zone's limit
 * delays its operator's notification, but cannot cancel it. If that time is already reserved, a scan is still
 * requested, for no sooner than then: the schedule holds one time for a zone, and an earlier scan may have
 * replaced it.
 */
struct admission rate_limit_admit(struct rate_limit *limit, const struct address *from,
                                  const struct notification *notification, uint64_t now_us)
{
    struct address source = address_source(from);
    bool scan = !rate_book(limit->sources, &source, sizeof(source), now_us, 0);
    uint64_t wait_us = scan ? rate_book(limit->zones, notification->zone, name_size(notification->zone),
                                        now_us, limit->zone_interval_us)
                            : 0;
    if (wait_us == RATE_REFUSED)
        wait_us = limit->zone_interval_us;
    return (struct admission){.scan = scan,
                              .delay_ms = (wait_us + 999) / 1000,
                              .limited = (!scan || wait_us) && *notification->agent_domain &&
                                         !rate_book(limit->reports, &source, sizeof(source), now_us, 0)};
}

struct connection {
    struct deadline deadline;
    struct listener *listener;
    struct address from, source;
    int descriptor;
    uv_poll_t *poll;
    size_t filled;
    uint8_t data[LENGTH_SIZE + LIMIT_NOTIFY_BYTES];
};

struct listener {
    struct listener_client client;
    pthread_t thread;
    uv_loop_t *loop;
    uv_async_t *stop;
    uv_poll_t *polls[2 * LIMIT_LISTEN_ENDPOINTS];
    struct rate_limit *limit;
    struct deadline_queue connections; /* all of them, oldest first */
};

static void pass_to_client(struct listener *listener, const struct address *from, struct rdata wire,
                           struct notify_reply *reply)
{
    struct buffer other = {0};
    if (listener->client.other(listener->client.context, from, wire, &other) &&
        other.size <= sizeof(reply->data)) {
        memcpy(reply->data, other.data, other.size);
        reply->size = other.size;
    }
    buffer_free(&other);
}

static void take_message(struct listener *listener, const struct address *from, struct rdata wire,
                         struct notify_reply *reply)
{
    struct notification notification;
    if (!notify_read(wire, &notification, reply)) {
        if (reply->size)
            pass_to_client(listener, from, wire, reply);
        return;
    }
    struct admission admission = rate_limit_admit(listener->limit, from, &notification, clock_steady_us());
    if (admission.scan || admission.limited)
        listener->client.notified(listener->client.context, &notification, admission);
}

static int descriptor_of(const uv_poll_t *poll)
{
    int descriptor = -1;
    uv_fileno((const uv_handle_t *)poll, &descriptor);
    return descriptor;
}

static bool read_datagram(struct listener *listener, int descriptor)
{
    struct datagram datagram;
    struct notify_reply reply;
    if (!datagram_receive(descriptor, &datagram))
        return false;
    struct endpoint from = endpoint_from_socket(&datagram.from);
    take_message(listener, &from.address, (struct rdata){datagram.data, datagram.size}, &reply);
    datagram_reply(&datagram, reply.data, reply.size);
    return true;
}

static void read_datagrams(uv_poll_t *poll, int status, int events)
{
    (void)events;
    if (status < 0)
        uv_poll_start(poll, UV_READABLE, read_datagrams); /* libuv stops watching after an error */
    for (unsigned i = 0; i < READS_PER_POLL && read_datagram(poll->data, descriptor_of(poll)); i++)
        continue;
}

static void close_connection(struct deadline *deadline)
{
    struct connection *connection = CONTAINER_OF(deadline, struct connection, deadline);
    list_remove(&deadline->link);
    loop_close_handle(connection->poll);
    close(connection->descriptor);
    free(connection);
}

/* False if the client is to be dropped: it sent garbage, or does not read its replies. */
static bool answer_first(struct connection *connection, size_t size)
{
    struct notify_reply reply;
    take_message(connection->listener, &connection->from,
                 (struct rdata){connection->data + LENGTH_SIZE, size}, &reply);
    connection->filled -= LENGTH_SIZE + size;
    memmove(connection->data, connection->data + LENGTH_SIZE + size, connection->filled);
    uint8_t framed[LENGTH_SIZE + sizeof(reply.data)];
    wire_put_u16(framed, (uint16_t)reply.size);
    memcpy(framed + LENGTH_SIZE, reply.data, reply.size);
    return reply.size && send(connection->descriptor, framed, LENGTH_SIZE + reply.size, MSG_NOSIGNAL) ==
                             (ssize_t)(LENGTH_SIZE + reply.size);
}

static void read_stream(uv_poll_t *poll, int status, int events)
{
    (void)events;
    struct connection *connection = poll->data;
    ssize_t count = read(connection->descriptor, connection->data + connection->filled,
                         sizeof(connection->data) - connection->filled);
    bool ok = status == 0 && (count > 0 || (count < 0 && errno == EAGAIN));
    connection->filled += count > 0 ? (size_t)count : 0;
    while (ok && connection->filled >= LENGTH_SIZE) {
        size_t size = wire_u16(connection->data);
        if (size <= LIMIT_NOTIFY_BYTES && connection->filled < LENGTH_SIZE + size)
            return;
        ok = size <= LIMIT_NOTIFY_BYTES && answer_first(connection, size);
    }
    if (!ok)
        close_connection(&connection->deadline);
}

/* The oldest connection is closed, the source's own first, so that idle ones cannot lock others out. */
static void evict_if_full(struct listener *listener, const struct address *source)
{
    struct list *all = &listener->connections.deadlines;
    struct connection *own_oldest = NULL;
    size_t own_count = 0;
    size_t count = 0;
    for (struct list *link = all->previous; link != all; link = link->previous, count++) {
        struct connection *connection = CONTAINER_OF(link, struct connection, deadline.link);
        if (address_compare(&connection->source, source) == 0) {
            own_oldest = connection;
            own_count++;
        }
    }
    if (own_oldest && own_count >= LIMIT_NOTIFY_CONNECTIONS_PER_SOURCE)
        close_connection(&own_oldest->deadline);
    else if (count >= LIMIT_NOTIFY_CONNECTIONS)
        close_connection(LIST_POP(all, struct deadline, link));
}

/* One is accepted in each iteration of the loop, so that it is read before the next can evict it. */
static void accept_connection(uv_poll_t *poll, int status, int events)
{
    (void)status;
    (void)events;
    struct listener *listener = poll->data;
    struct address from;
    int descriptor = sockets_accept(descriptor_of(poll), &from);
    if (descriptor < 0)
        return;
    struct connection *connection = memory_new(sizeof(*connection));
    connection->listener = listener;
    connection->from = from;
    connection->source = address_source(&from);
    connection->descriptor = descriptor;
    evict_if_full(listener, &connection->source);
    connection->poll = loop_watch(listener->loop, connection, descriptor, read_stream);
    deadline_start(&listener->connections, &connection->deadline, clock_steady_ms());
}

struct listener *listener_start(const struct sockets *sockets, const struct settings *settings,
                                struct listener_client client)
{
    struct listener *listener = memory_new(sizeof(*listener));
    *listener = (struct listener){.client = client, .loop = loop_new(), .limit = rate_limit_new(settings)};
    listener->stop = loop_async(listener->loop, listener, loop_stop_on_call);
    deadline_queue_init(&listener->connections, listener->loop, LIMIT_NOTIFY_CONNECTION_MS, close_connection);
    for (size_t i = 0; i < sockets->count; i++) {
        listener->polls[2 * i] = loop_watch(listener->loop, listener, sockets->udp[i], read_datagrams);
        listener->polls[2 * i + 1] = loop_watch(listener->loop, listener, sockets->tcp[i], accept_connection);
    }
    listener->thread = thread_start(loop_run, listener->loop);
    return listener;
}

void listener_stop(struct listener *listener)
{
    if (!listener)
        return;
    uv_async_send(listener->stop);
    pthread_join(listener->thread, NULL);
    while (!list_empty(&listener->connections.deadlines))
        close_connection(LIST_POP(&listener->connections.deadlines, struct deadline, link));
    for (size_t i = 0; i < COUNT_OF(listener->polls); i++)
        loop_close_handle(listener->polls[i]);
    deadline_queue_close(&listener->connections);
    loop_close_handle(listener->stop);
    loop_free(listener->loop);
    rate_limit_free(listener->limit);
    free(listener);
}
