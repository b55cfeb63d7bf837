#include "scanner/unbound_events.h"

#include "base/clock.h"

#include <errno.h>
#include <netinet/udp.h>
#include <stdlib.h>
#include <string.h>
#include <sys/epoll.h>
#include <sys/param.h>
#include <unistd.h>

enum {
    BATCH = 256,
    MOST_PUT_OFF = 4, /* turns of the loop, for one timeout */
};

typedef void event_callback(int descriptor, short bits, void *argument);

struct event {
    struct ub_event public;
    struct unbound_events *events;
    int descriptor; /* -1 for a timer */
    short bits;
    event_callback *callback;
    void *argument;
    uv_timer_t *timer;
    uint64_t timeout_ms;
    unsigned put_off;
    bool has_timeout, watched;
    bool is_new, is_stream; /* of the socket */
};

static struct event *event_of(struct ub_event *public)
{
    return CONTAINER_OF(public, struct event, public);
}

static void start_timer(struct event *event, uv_timer_cb callback, uint64_t after_ms)
{
    if (!event->timer)
        event->timer = loop_timer(event->events->loop, event);
    uv_update_time(event->events->loop);
    uv_timer_start(event->timer, callback, after_ms, 0);
}

static int deactivate(struct ub_event *public)
{
    struct event *event = event_of(public);
    struct unbound_events *events = event->events;
    if (event->timer)
        uv_timer_stop(event->timer);
    if (event->watched) {
        epoll_ctl(events->epoll, EPOLL_CTL_DEL, event->descriptor, NULL);
        events->sockets--;
        uv_idle_start(events->after_close, events->on_close);
    }
    event->watched = event->has_timeout = false;
    return 0;
}

static void time_out(uv_timer_t *timer);

/* As in libevent, the timeout of a persistent event starts again each time. The callback may free it. */
static void fire(struct event *event, short bits)
{
    if (!(event->bits & UB_EV_PERSIST))
        deactivate(&event->public);
    else if (event->has_timeout)
        start_timer(event, time_out, event->timeout_ms);
    event->callback(event->descriptor, bits, event->argument);
}

static void time_out(uv_timer_t *timer)
{
    struct event *event = timer->data;
    struct epoll_event ready;
    /* libuv runs timers before it reads, and on a busy machine the reply may be waiting. */
    if (event->timeout_ms && epoll_wait(event->events->epoll, &ready, 1, 0) > 0 &&
        event->put_off++ < MOST_PUT_OFF)
        start_timer(event, time_out, 1);
    else
        fire(event, UB_EV_TIMEOUT);
}

/* Returns how long the query that is about to be written must wait. Our own forwarder has no rate. */
static uint64_t book_query(const struct event *event)
{
    struct unbound_events *events = event->events;
    union socket_address peer = {0};
    if (getpeername(event->descriptor, &peer.any, &(socklen_t){sizeof(peer)}) != 0)
        return 0;
    const struct address address = endpoint_from_socket(&peer).address;
    struct address_rate *rate =
        events->settings->resolver.address.family ? NULL : rate_hold(events->rates, &address);
    const uint64_t now_us = clock_steady_us();
    const uint64_t at_us = rates_book(events->rates, rate, now_us);
    if (rate)
        rate_drop(rate);
    events->held_until_us = MAX(events->held_until_us, at_us);
    return (at_us - now_us + 999) / 1000;
}

static bool set_cork(const struct event *event, int on)
{
    return setsockopt(event->descriptor, IPPROTO_UDP, UDP_CORK, &on, sizeof(on)) == 0;
}

static void release_query(uv_timer_t *timer)
{
    set_cork(timer->data, 0);
}

/*
 * For each query over UDP, libunbound connects a new socket, has it watched, sends, and starts a timer. A
 * corked socket keeps the datagram until its turn comes (udp(7)), and the timer is made longer by as much.
 */
static void pace_socket(struct event *event)
{
    int type = 0;
    getsockopt(event->descriptor, SOL_SOCKET, SO_TYPE, &type, &(socklen_t){sizeof(type)});
    event->is_new = false;
    event->is_stream = type == SOCK_STREAM;
    event->events->hold_ms = event->is_stream ? 0 : book_query(event);
    if (!event->events->hold_ms || !set_cork(event, 1))
        return;
    start_timer(event, release_query, event->events->hold_ms);
}

static int activate(struct ub_event *public, struct timeval *timeout)
{
    struct event *event = event_of(public);
    deactivate(public);
    if (timeout) {
        event->has_timeout = true;
        event->put_off = 0;
        event->timeout_ms = (uint64_t)timeout->tv_sec * 1000 + (uint64_t)timeout->tv_usec / 1000;
        start_timer(event, time_out, event->timeout_ms);
    }
    if (event->descriptor < 0)
        return 0;
    struct epoll_event wanted = {.events = (event->bits & UB_EV_READ ? EPOLLIN : 0U) |
                                           (event->bits & UB_EV_WRITE ? EPOLLOUT : 0U),
                                 .data.ptr = event};
    if (epoll_ctl(event->events->epoll, EPOLL_CTL_ADD, event->descriptor, &wanted) != 0)
        return -1;
    event->watched = true;
    event->events->sockets++;
    if (event->is_new)
        pace_socket(event);
    return 0;
}

static int activate_timer(struct ub_event *public, struct ub_event_base *base, event_callback *callback,
                          void *argument, struct timeval *timeout)
{
    (void)base;
    struct event *event = event_of(public);
    struct timeval longer = *timeout;
    longer.tv_usec += (suseconds_t)(1000 * event->events->hold_ms);
    event->events->hold_ms = 0;
    event->callback = callback;
    event->argument = argument;
    event->bits = UB_EV_TIMEOUT;
    return activate(public, &longer);
}

static void add_bits(struct ub_event *public, short bits)
{
    event_of(public)->bits = (short)(event_of(public)->bits | bits);
}

static void remove_bits(struct ub_event *public, short bits)
{
    event_of(public)->bits = (short)(event_of(public)->bits & ~bits);
}

static void set_descriptor(struct ub_event *public, int descriptor)
{
    deactivate(public);
    event_of(public)->descriptor = descriptor;
    event_of(public)->is_new = true;
}

static void free_event(struct ub_event *public)
{
    deactivate(public);
    loop_close_handle(event_of(public)->timer);
    free(event_of(public));
}

static struct ub_event *new_event(struct ub_event_base *base, int descriptor, short bits,
                                  event_callback *callback, void *argument)
{
    /* libunbound calls the others only for signals, and on Windows. */
    static struct ub_event_vmt methods = {.add_bits = add_bits,
                                          .del_bits = remove_bits,
                                          .set_fd = set_descriptor,
                                          .free = free_event,
                                          .add = activate,
                                          .del = deactivate,
                                          .add_timer = activate_timer,
                                          .del_timer = deactivate};
    struct event *event = memory_new(sizeof(*event));
    *event = (struct event){.public = {UB_EVENT_MAGIC, &methods},
                            .events = CONTAINER_OF(base, struct unbound_events, base),
                            .descriptor = descriptor,
                            .bits = bits,
                            .callback = callback,
                            .argument = argument};
    return &event->public;
}

/* The events of sockets last as long as their context, which no callback deletes. */
static void dispatch(uv_poll_t *poll, int status, int flags)
{
    (void)status;
    (void)flags;
    const struct unbound_events *events = poll->data;
    struct epoll_event ready[BATCH];
    const int count = epoll_wait(events->epoll, ready, BATCH, 0);
    for (int i = 0; i < count; i++) {
        struct event *event = ready[i].data.ptr;
        const uint32_t seen = ready[i].events & (EPOLLERR | EPOLLHUP) ? EPOLLIN | EPOLLOUT : ready[i].events;
        const int bits =
            event->bits & ((seen & EPOLLIN ? UB_EV_READ : 0) | (seen & EPOLLOUT ? UB_EV_WRITE : 0));
        if (!event->watched || !bits)
            continue;
        /* One over TCP follows one over UDP that has waited its turn, so it is only counted. */
        if (event->is_stream && bits & UB_EV_WRITE)
            book_query(event);
        fire(event, (short)bits);
    }
}

/* Contexts call this as they are deleted, and the loop is not theirs to end. */
static int keep_running(struct ub_event_base *base, struct timeval *after)
{
    (void)base;
    (void)after;
    return 0;
}

bool unbound_events_open(struct unbound_events *events, struct error *error)
{
    static struct ub_event_base_vmt methods = {.loopexit = keep_running, .new_event = new_event};
    events->base = (struct ub_event_base){UB_EVENT_MAGIC, &methods};
    events->rates = rates_acquire(events->settings);
    events->epoll = epoll_create1(EPOLL_CLOEXEC);
    events->poll = events->epoll < 0 ? NULL : loop_watch(events->loop, events, events->epoll, dispatch);
    return events->poll || error_set(error, "cannot set up the resolver: %s", strerror(errno));
}

void unbound_events_close(struct unbound_events *events)
{
    if (!events->rates)
        return;
    loop_close_handle(events->poll);
    if (events->epoll >= 0)
        close(events->epoll);
    rates_release(events->rates);
}
