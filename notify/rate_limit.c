#include "notify/rate_limit.h"

#include "base/memory.h"
#include "base/rate.h"

#include <stdlib.h>
#include <string.h>

enum {
    SECOND_US = 1000000,
    MINUTE_US = 60 * SECOND_US,
};

struct rate_limit {
    struct rate_table *sources, *zones, *complaints;
    uint64_t zone_interval_us;
};

struct rate_limit *rate_limit_new(const struct settings *settings)
{
    struct rate_limit *limit = memory_new(sizeof(*limit));
    limit->zone_interval_us = MINUTE_US / settings->notify_rate_per_zone;
    limit->zones = rate_table_new(limit->zone_interval_us, settings->notify_rate_per_zone);
    limit->sources =
        rate_table_new(SECOND_US / settings->notify_rate_per_source, settings->notify_rate_per_source);
    limit->complaints = rate_table_new(SECOND_US, 1);
    return limit;
}

void rate_limit_free(struct rate_limit *limit)
{
    rate_table_free(limit->sources);
    rate_table_free(limit->zones);
    rate_table_free(limit->complaints);
    free(limit);
}

/*
 * A zone over its limit is scanned at its next turn. So a stranger who uses up a zone's limit delays its
 * operator's notification, but cannot make it void. One that finds the next turn booked still asks for a
 * scan, no sooner than that turn: the schedule holds one time for a zone, and an earlier scan may have
 * replaced it.
 */
struct admission rate_limit_admit(struct rate_limit *limit, const struct address *from,
                                  const struct notification *notification, uint64_t now_us)
{
    struct address source = address_source(from);
    bool scan = !rate_book(limit->sources, &source, sizeof(source), now_us, 0);
    uint64_t wait_us = scan ? rate_book(limit->zones, notification->zone, name_size(notification->zone),
                                        now_us, limit->zone_interval_us)
                            : 0;
    if (wait_us == RATE_REFUSED)
        wait_us = limit->zone_interval_us;
    return (struct admission){.scan = scan,
                              .delay_ms = (wait_us + 999) / 1000,
                              .limited = (!scan || wait_us) && *notification->agent_domain &&
                                         !rate_book(limit->complaints, &source, sizeof(source), now_us, 0)};
}
