#include "base/acceptor.h"

#include "base/clock.h"
#include "base/list.h"
#include "base/log.h"
#include "base/progress.h"
#include "base/thread.h"

#include <netinet/tcp.h>
#include <poll.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <sys/eventfd.h>
#include <unistd.h>

enum {
    COMPLAIN_EVERY_MS = 10000
};

struct acceptor {
    struct acceptor_plan plan;
    pthread_t thread;
    int cancel, departure; /* event descriptors */
    atomic_bool ended;
    struct list connections;
    uint64_t complain_from_ms;
};

struct connection {
    struct list link;
    struct acceptor *acceptor;
    struct stream stream;
    struct address peer;
    pthread_t thread;
    atomic_bool over;
    bool evicted;
};

static void *serve(void *argument)
{
    struct connection *connection = argument;
    const struct acceptor_plan *plan = &connection->acceptor->plan;
    plan->serve(plan->context, &connection->stream, &connection->peer);
    stream_linger(&connection->stream);
    connection->over = true;
    eventfd_write(connection->acceptor->departure, 1);
    return NULL;
}

static void reap(struct acceptor *acceptor, bool all)
{
    struct list staying;
    list_init(&staying);
    while (!list_empty(&acceptor->connections)) {
        struct connection *connection = LIST_POP(&acceptor->connections, struct connection, link);
        if (all || connection->over) {
            pthread_join(connection->thread, NULL);
            stream_close(&connection->stream); /* only here, so that make_room never meets a closed socket */
            free(connection);
        } else {
            list_append(&staying, &connection->link);
        }
    }
    list_take_all(&acceptor->connections, &staying);
}

/* One that was evicted takes a moment to end, so up to twice the most may exist. */
static bool make_room(struct acceptor *acceptor, const struct address *peer)
{
    struct address source = address_source(peer);
    struct connection *oldest = NULL;
    size_t count = 0;
    size_t staying = 0;
    size_t alike = 0;
    for (struct list *link = acceptor->connections.next; link != &acceptor->connections; link = link->next) {
        struct connection *connection = CONTAINER_OF(link, struct connection, link);
        struct address other = address_source(&connection->peer);
        count++;
        staying += !connection->evicted;
        alike += address_compare(&source, &other) == 0;
        if (!oldest && !connection->evicted && !connection->stream.has_proven_itself)
            oldest = connection;
    }
    if (alike >= acceptor->plan.most_per_source || count >= 2 * acceptor->plan.most)
        return false;
    if (staying < acceptor->plan.most)
        return true;
    if (!oldest)
        return false;
    oldest->evicted = true;
    shutdown(oldest->stream.socket, SHUT_RDWR);
    return true;
}

static void turn_away(struct acceptor *acceptor, int socket, const struct address *peer)
{
    close(socket);
    if (clock_steady_ms() < acceptor->complain_from_ms)
        return;
    acceptor->complain_from_ms = clock_steady_ms() + COMPLAIN_EVERY_MS;
    log_event(LOG_LEVEL_WARNING, NULL, acceptor->plan.service, address_text(peer).text,
              "too many connections, so this one was closed");
}

static void admit(struct acceptor *acceptor, int listener)
{
    struct address peer;
    int socket = sockets_accept(listener, &peer);
    if (socket < 0)
        return;
    if (!make_room(acceptor, &peer)) {
        turn_away(acceptor, socket, &peer);
        return;
    }
    setsockopt(socket, IPPROTO_TCP, TCP_NODELAY, &(int){1}, sizeof(int));
    struct connection *connection = memory_new(sizeof(*connection));
    connection->acceptor = acceptor;
    connection->stream = (struct stream){.socket = socket, .cancel = acceptor->cancel};
    connection->peer = peer;
    if (pthread_create(&connection->thread, NULL, serve, connection) == 0) {
        list_append(&acceptor->connections, &connection->link);
        return;
    }
    free(connection);
    turn_away(acceptor, socket, &peer);
}

static void *work(void *argument)
{
    struct acceptor *acceptor = argument;
    const struct sockets *sockets = acceptor->plan.sockets;
    struct pollfd watched[2 + LIMIT_LISTEN_ENDPOINTS] = {{.fd = acceptor->cancel, .events = POLLIN},
                                                         {.fd = acceptor->departure, .events = POLLIN}};
    for (unsigned i = 0; i < sockets->count; i++)
        watched[2 + i] = (struct pollfd){.fd = sockets->tcp[i], .events = POLLIN};
    while (!watched[0].revents) {
        progress_report(PROGRESS_TICK_MS);
        if (poll(watched, 2 + sockets->count, PROGRESS_TICK_MS) <= 0)
            continue;
        eventfd_read(acceptor->departure, &(eventfd_t){0});
        reap(acceptor, false);
        for (unsigned i = 0; i < sockets->count && !watched[0].revents; i++)
            if (watched[2 + i].revents)
                admit(acceptor, sockets->tcp[i]);
    }
    progress_report(PROGRESS_NO_LIMIT);
    reap(acceptor, true);
    acceptor->ended = true;
    acceptor->plan.alert(acceptor->plan.alert_context);
    return NULL;
}

struct acceptor *acceptor_start(const struct acceptor_plan *plan)
{
    struct acceptor *acceptor = memory_new(sizeof(*acceptor));
    acceptor->plan = *plan;
    acceptor->cancel = thread_event();
    acceptor->departure = thread_event();
    list_init(&acceptor->connections);
    acceptor->thread = thread_start(work, acceptor);
    return acceptor;
}

void acceptor_stop(struct acceptor *acceptor)
{
    if (acceptor)
        eventfd_write(acceptor->cancel, 1);
}

bool acceptor_has_ended(const struct acceptor *acceptor)
{
    return !acceptor || acceptor->ended;
}

void acceptor_free(struct acceptor *acceptor)
{
    if (!acceptor)
        return;
    acceptor_stop(acceptor);
    pthread_join(acceptor->thread, NULL);
    close(acceptor->cancel);
    close(acceptor->departure);
    free(acceptor);
}
