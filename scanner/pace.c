#include "scanner/pace.h"

#include "base/limits.h"

enum {
    BURST_US = 50000,
    LEAST_HOLD_US = 1000,
    MOST_HOLD_US = 100000,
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
    if (pace->next_us >= now_us + BURST_US)
        return pace->next_us - now_us - BURST_US + 1;
    if (pace->recent_count < LIMIT_RECENT_QUERIES)
        return 0;
    struct pace_ticket *oldest = CONTAINER_OF(pace->recent.next, struct pace_ticket, link);
    uint64_t grown_us = oldest->sent_us + hold_us(pace);
    if (grown_us > now_us)
        return grown_us - now_us;
    pace_return(pace, oldest);
    return 0;
}

void pace_send(struct pace *pace, struct pace_ticket *ticket, uint64_t now_us, uint64_t interval_us)
{
    pace_return(pace, ticket);
    pace->next_us = (pace->next_us > now_us ? pace->next_us : now_us) + interval_us;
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
