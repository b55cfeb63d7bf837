/* What is known and owed for each server address. */
#pragma once

#include "base/address.h"
#include "base/loop.h"
#include "scanner/pace.h"

#include <uthash.h>

struct peer {
    UT_hash_handle hh;
    struct endpoint endpoint;
    unsigned holders; /* it is forgotten some time after the last has gone */
    bool touched;

    /* The exchange's part. */
    struct exchange *exchange;
    struct pace pace;
    uv_timer_t *timer;
    struct list ready_link;
    struct list queue, tcp_queue;
    unsigned queued, unanswered, connections;
    uint64_t replied_ms;

    /* Admission's part: the scans that wait for room here. */
    struct list open_link;
    struct list parked;
    unsigned parked_count;
    unsigned vouching; /* running scans that wait for RFC 9615 signals */
    uint64_t postponed_until_us;
};

struct peers {
    struct peer *by_address;
    uv_timer_t *timer;
    uint16_t port;
};

void peers_init(struct peers *peers, uv_loop_t *loop, uint16_t port);
void peers_close(struct peers *peers);

/* Lasts until the loop runs, or for as long as it has holders or parked scans. */
struct peer *peers_get(struct peers *peers, const struct address *address);
