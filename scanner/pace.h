/* When the next query may go to one address: within the rate limit, and no faster than it is reading. */
#pragma once

#include "base/list.h"

#include <stdint.h>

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
