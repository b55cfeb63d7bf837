#include "scanner/peer.h"

#include "base/limits.h"

#include <stdlib.h>

enum {
    LEAST_HOLD_US = 1000,
    MOST_HOLD_US = 100000,
    FORGET_MS = 2000,
};

void pace_init(struct pace *pace)
{
    *pace = (struct pace){0};
    list_init(&pace->recent);
}

/*
 * A query counts against the window only for as long as the server seems to queue it. So distance and
 * silence cost no throughput, while a server that falls behind gets time to catch up.
 */
static uint64_t hold_us(const struct pace *pace)
{
    uint64_t hold = LEAST_HOLD_US + pace->smooth_rtt_us - pace->least_rtt_us;
    return hold < MOST_HOLD_US ? hold : MOST_HOLD_US;
}

uint64_t pace_wait_us(struct pace *pace, uint64_t now_us)
{
    if (pace->recent_count < LIMIT_RECENT_QUERIES)
        return 0;
    struct pace_ticket *oldest = CONTAINER_OF(pace->recent.next, struct pace_ticket, link);
    uint64_t grown_us = oldest->sent_us + hold_us(pace);
    if (grown_us > now_us)
        return grown_us - now_us;
    pace_return(pace, oldest);
    return 0;
}

void pace_send(struct pace *pace, struct pace_ticket *ticket, uint64_t now_us)
{
    pace_return(pace, ticket);
    ticket->sent_us = now_us;
    list_append(&pace->recent, &ticket->link);
    pace->recent_count++;
}

void pace_return(struct pace *pace, struct pace_ticket *ticket)
{
    pace->recent_count -= list_linked(&ticket->link);
    list_remove(&ticket->link);
}

void pace_measure(struct pace *pace, uint64_t rtt_us)
{
    if (!pace->least_rtt_us)
        pace->smooth_rtt_us = rtt_us;
    if (!pace->least_rtt_us || rtt_us < pace->least_rtt_us)
        pace->least_rtt_us = rtt_us;
    pace->smooth_rtt_us = (7 * pace->smooth_rtt_us + rtt_us) / 8;
}

static void free_peer(struct peer *peer)
{
    list_remove(&peer->ready_link);
    list_remove(&peer->open_link);
    loop_close_handle(peer->timer);
    rate_drop(peer->rate);
    free(peer);
}

static void forget_idle(uv_timer_t *timer)
{
    struct peers *peers = timer->data;
    for (struct peer *peer = peers->by_address, *next = NULL; peer && peers->by_address; peer = next) {
        next = peer->hh.next;
        bool busy = peer->holders || peer->parked_count || !list_empty(&peer->idle_calls);
        if (busy || peer->touched) {
            peer->touched = busy;
            continue;
        }
        /* NOLINTNEXTLINE(clang-analyzer-unix.Malloc): it loses track of uthash's head */
        HASH_DELETE(hh, peers->by_address, peer);
        free_peer(peer);
    }
    if (!peers->by_address)
        uv_timer_stop(timer);
}

void peers_init(struct peers *peers, uv_loop_t *loop, const struct settings *settings)
{
    *peers = (struct peers){.rates = rates_acquire(settings),
                            .timer = loop_timer(loop, peers),
                            .port = (uint16_t)settings->server_port};
}

void peers_close(struct peers *peers)
{
    struct peer *peer = peers->by_address;
    HASH_CLEAR(hh, peers->by_address);
    for (struct peer *next = NULL; peer; peer = next) {
        next = peer->hh.next;
        free_peer(peer);
    }
    loop_close_handle(peers->timer);
    rates_release(peers->rates);
}

static struct peer *add_peer(struct peers *peers, const struct address *address)
{
    if (!peers->by_address)
        uv_timer_start(peers->timer, forget_idle, FORGET_MS, FORGET_MS);
    struct peer *peer = memory_new(sizeof(*peer));
    peer->endpoint = (struct endpoint){*address, peers->port};
    peer->rate = rate_hold(peers->rates, address);
    pace_init(&peer->pace);
    list_init(&peer->idle_calls);
    list_init(&peer->queue);
    list_init(&peer->tcp_queue);
    list_init(&peer->parked);
    HASH_ADD(hh, peers->by_address, endpoint.address, sizeof(*address), peer);
    return peer;
}

struct peer *peers_get(struct peers *peers, const struct address *address)
{
    struct peer *peer = NULL;
    HASH_FIND(hh, peers->by_address, address, sizeof(*address), peer);
    if (!peer)
        peer = add_peer(peers, address);
    peer->touched = true;
    return peer;
}
