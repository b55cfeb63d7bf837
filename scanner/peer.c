#include "scanner/peer.h"

#include "base/clock.h"

#include <stdlib.h>

enum {
    FORGET_MS = 2000
};

static void free_peer(struct peer *peer)
{
    list_remove(&peer->ready_link);
    list_remove(&peer->open_link);
    loop_close_handle(peer->timer);
    free(peer);
}

static void forget_idle(uv_timer_t *timer)
{
    struct peers *peers = timer->data;
    uint64_t now_us = clock_steady_us();
    for (struct peer *peer = peers->by_address, *next = NULL; peer && peers->by_address; peer = next) {
        next = peer->hh.next;
        bool busy = peer->holders || peer->parked_count || peer->pace.next_us > now_us;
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

void peers_init(struct peers *peers, uv_loop_t *loop, uint16_t port)
{
    *peers = (struct peers){.timer = loop_timer(loop, peers), .port = port};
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
}

static struct peer *add_peer(struct peers *peers, const struct address *address)
{
    if (!peers->by_address)
        uv_timer_start(peers->timer, forget_idle, FORGET_MS, FORGET_MS);
    struct peer *peer = memory_new(sizeof(*peer));
    peer->endpoint = (struct endpoint){*address, peers->port};
    pace_init(&peer->pace);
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
