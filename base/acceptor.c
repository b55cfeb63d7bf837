#include "base/acceptor.h"

#include "base/clock.h"
#include "base/list.h"
#include "base/log.h"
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
    struct list visits;
    uint64_t complain_from_ms;
};

struct visit {
    struct list link;
    struct acceptor *acceptor;
    struct stream stream;
    struct address peer;
    pthread_t thread;
    atomic_bool over;
    bool evicted;
};

static void *host(void *argument)
{
    struct visit *visit = argument;
    const struct acceptor_plan *plan = &visit->acceptor->plan;
    plan->serve(plan->context, &visit->stream, &visit->peer);
    stream_linger(&visit->stream);
    visit->over = true;
    eventfd_write(visit->acceptor->departure, 1);
    return NULL;
}

static void reap(struct acceptor *acceptor, bool all)
{
    struct list staying;
    list_init(&staying);
    while (!list_empty(&acceptor->visits)) {
        struct visit *visit = LIST_POP(&acceptor->visits, struct visit, link);
        if (all || visit->over) {
            pthread_join(visit->thread, NULL);
            stream_close(&visit->stream); /* only here, so that make_room never meets a closed socket */
            free(visit);
        } else {
            list_append(&staying, &visit->link);
        }
    }
    list_take_all(&acceptor->visits, &staying);
}

/* One that was evicted takes a moment to end, so up to twice the most may exist. */
static bool make_room(struct acceptor *acceptor, const struct address *peer)
{
    struct address source = address_source(peer);
    struct visit *oldest = NULL;
    size_t count = 0;
    size_t staying = 0;
    size_t alike = 0;
    for (struct list *link = acceptor->visits.next; link != &acceptor->visits; link = link->next) {
        struct visit *visit = CONTAINER_OF(link, struct visit, link);
        struct address other = address_source(&visit->peer);
        count++;
        staying += !visit->evicted;
        alike += address_compare(&source, &other) == 0;
        if (!oldest && !visit->evicted && !visit->stream.has_proven_itself)
            oldest = visit;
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
    log_warning("%s: too many connections, so one from %s was closed", acceptor->plan.service,
                address_text(peer).text);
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
    struct visit *visit = memory_new(sizeof(*visit));
    visit->acceptor = acceptor;
    visit->stream = (struct stream){.socket = socket, .cancel = acceptor->cancel};
    visit->peer = peer;
    if (pthread_create(&visit->thread, NULL, host, visit) == 0) {
        list_append(&acceptor->visits, &visit->link);
        return;
    }
    free(visit);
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
        if (poll(watched, 2 + sockets->count, -1) <= 0)
            continue;
        eventfd_read(acceptor->departure, &(eventfd_t){0});
        reap(acceptor, false);
        for (unsigned i = 0; i < sockets->count && !watched[0].revents; i++)
            if (watched[2 + i].revents)
                admit(acceptor, sockets->tcp[i]);
    }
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
    list_init(&acceptor->visits);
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
