#include "registry/follow/server.h"

#include "base/acceptor.h"
#include "base/clock.h"
#include "base/datagram.h"
#include "base/memory.h"
#include "base/progress.h"
#include "base/rate.h"
#include "base/thread.h"
#include "dns/wire.h"

#include <poll.h>
#include <stdlib.h>
#include <sys/eventfd.h>
#include <unistd.h>

struct zone_server {
    const struct answerer *answerer;
    const struct sockets *sockets;
    struct worker_env env;
    struct acceptor *acceptor;
    pthread_t thread;
    int stop;
    atomic_bool ended;
};

static void serve_connection(void *context, struct stream *stream, const struct address *peer)
{
    const struct answerer *answerer = ((const struct zone_server *)context)->answerer;
    uint8_t data[LIMIT_NOTIFY_BYTES];
    struct error ignored;
    for (bool open = true; open && !stream_is_cancelled(stream);) {
        struct query query = {.from = *peer, .stream = stream};
        stream_allow(stream, LIMIT_NOTIFY_CONNECTION_MS);
        const size_t size = stream_read(stream, data, 2, &ignored) ? wire_u16(data) : 0;
        open = size && size <= sizeof(data) && stream_read(stream, data, size, &ignored) &&
               query_read(&query, (struct rdata){data, size}, answerer->keys) &&
               answer_query(answerer, &query);
        query_clear(&query);
    }
}

/* A source may be forged, so one that is over its rate gets nothing. */
static void serve_datagram(const struct answerer *answerer, int socket, struct rate_table *rates)
{
    struct datagram datagram;
    if (!datagram_receive(socket, &datagram))
        return;
    struct query query = {.from = endpoint_from_socket(&datagram.from).address};
    const struct address source = address_source(&query.from);
    if (!rate_book(rates, &source, sizeof(source), clock_steady_us(), 0) &&
        query_read(&query, (struct rdata){datagram.data, datagram.size}, answerer->keys) &&
        answer_query(answerer, &query))
        datagram_reply(&datagram, query.out.data, query.out.size);
    query_clear(&query);
}

static void *serve_datagrams(void *argument)
{
    struct zone_server *server = argument;
    struct rate_table *rates =
        rate_table_new(1000000 / LIMIT_QUERIES_PER_SOURCE, 10 * LIMIT_QUERIES_PER_SOURCE);
    struct pollfd watched[1 + LIMIT_LISTEN_ENDPOINTS] = {{.fd = server->stop, .events = POLLIN}};
    for (unsigned i = 0; i < server->sockets->count; i++)
        watched[1 + i] = (struct pollfd){.fd = server->sockets->udp[i], .events = POLLIN};
    while (poll(watched, 1 + server->sockets->count, PROGRESS_TICK_MS) < 0 || !watched[0].revents) {
        progress_report(PROGRESS_TICK_MS);
        for (unsigned i = 1; i <= server->sockets->count; i++)
            if (watched[i].revents)
                serve_datagram(server->answerer, watched[i].fd, rates);
    }
    rate_table_free(rates);
    server->ended = true;
    server->env.alert(server->env.context);
    return NULL;
}

struct zone_server *zone_server_start(const struct answerer *answerer, const struct sockets *sockets,
                                      const struct worker_env *env)
{
    struct zone_server *server = memory_new(sizeof(*server));
    server->answerer = answerer;
    server->sockets = sockets;
    server->env = *env;
    server->stop = thread_event();
    server->thread = thread_start(serve_datagrams, server);
    server->acceptor = acceptor_start(&(struct acceptor_plan){
        "transfer", sockets, LIMIT_TRANSFER_CONNECTIONS, LIMIT_TRANSFER_CONNECTIONS / 4, serve_connection,
        server, env->alert, env->context});
    return server;
}

void zone_server_stop(struct zone_server *server)
{
    if (!server)
        return;
    eventfd_write(server->stop, 1);
    acceptor_stop(server->acceptor);
}

bool zone_server_has_ended(const struct zone_server *server)
{
    return !server || (server->ended && acceptor_has_ended(server->acceptor));
}

void zone_server_free(struct zone_server *server)
{
    if (!server)
        return;
    zone_server_stop(server);
    pthread_join(server->thread, NULL);
    acceptor_free(server->acceptor);
    close(server->stop);
    free(server);
}
