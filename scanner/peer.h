/* What is known and owed for each server address, and when the next query may go to it. */
#pragma once

#include "base/address.h"
#include "base/list.h"
#include "base/loop.h"

#include <stdint.h>
#include <uthash.h>

/* A query that was sent a moment ago, and may still be in the server's receive buffer. */
struct pace_ticket {
    struct list link;
    uint64_t sent_us;
};

struct pace {
    uint64_t next_us; /* when the next is due, were there no bursts */
    struct list recent;
    unsigned recent_count;
    uint64_t least_rtt_us, smooth_rtt_us;
};

void pace_init(struct pace *pace);

/* 0 if a query may go now. */
uint64_t pace_wait_us(struct pace *pace, uint64_t now_us);

void pace_send(struct pace *pace, struct pace_ticket *ticket, uint64_t now_us, uint64_t interval_us);

/* For a query that was answered or given up. Harmless on a ticket that was never sent. */
void pace_return(struct pace *pace, struct pace_ticket *ticket);

void pace_measure(struct pace *pace, uint64_t rtt_us);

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
