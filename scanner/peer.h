/* What is known and owed for each server address, and when the next query may go to it. */
#pragma once

#include "base/address.h"
#include "base/list.h"
#include "base/loop.h"
#include "scanner/rates.h"
#include "scanner/udp.h"

#include <stdint.h>
#include <uthash.h>

/* A query that was sent a moment ago, and may still be in the server's receive buffer. */
struct pace_ticket {
    struct list link;
    uint64_t sent_us;
};

/* Keeps queries from coming faster than the server reads them, whatever its rate. */
struct pace {
    struct list recent;
    unsigned recent_count;
    uint64_t least_rtt_us, smooth_rtt_us;
};

void pace_init(struct pace *pace);

/* 0 if a query may go now. */
uint64_t pace_wait_us(struct pace *pace, uint64_t now_us);

void pace_send(struct pace *pace, struct pace_ticket *ticket, uint64_t now_us);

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
    struct address_rate *rate;
    uint64_t booked_us; /* when its next query may go, if that is booked already */
    struct pace pace;
    struct udp_choice port_choice;
    uv_timer_t *timer;
    struct list ready_link;
    struct list queue, tcp_queue, idle_calls;
    unsigned queued, unanswered, connections;
    uint64_t replied_ms;
    bool closes_after_one; /* or stalls, so that its TCP connections are not used again */
    unsigned accepted;     /* queries that it has not refused */
    unsigned refused;      /* in a row, and for all that we know for good */

    /* Admission's part: the scans that wait for room here. */
    struct list open_link;
    struct list parked;
    unsigned parked_count;
    unsigned vouching; /* running scans that wait for RFC 9615 signals */
    uint64_t postponed_until_us;
};

struct peers {
    struct rates *rates;
    struct peer *by_address;
    uv_timer_t *timer;
    uint16_t port;
};

void peers_init(struct peers *peers, uv_loop_t *loop, const struct settings *settings);
void peers_close(struct peers *peers);

/* Lasts until the loop runs, or for as long as it has holders or parked scans. */
struct peer *peers_get(struct peers *peers, const struct address *address);
