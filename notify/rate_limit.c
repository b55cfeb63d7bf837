#include "notify/rate_limit.h"

#include "base/memory.h"
#include "base/rate.h"

#include <stdlib.h>
#include <string.h>

enum {
    SECOND_US = 1000000,
    MINUTE_US = 60 * SECOND_US,
};

struct gate {
    struct rate_table *sources, *zones, *complaints;
    uint64_t zone_interval_us;
};

struct gate *gate_new(const struct settings *settings)
{
    struct gate *gate = memory_new(sizeof(*gate));
    gate->zone_interval_us = MINUTE_US / settings->notify_rate_per_zone;
    gate->zones = rate_table_new(gate->zone_interval_us, settings->notify_rate_per_zone);
    gate->sources =
        rate_table_new(SECOND_US / settings->notify_rate_per_source, settings->notify_rate_per_source);
    gate->complaints = rate_table_new(SECOND_US, 1);
    return gate;
}

void gate_free(struct gate *gate)
{
    rate_table_free(gate->sources);
    rate_table_free(gate->zones);
    rate_table_free(gate->complaints);
    free(gate);
}

/*
 * A zone over its limit is scanned at its next turn. So a stranger who uses up a zone's limit delays its
 * operator's notification, but cannot make it void. One that finds the next turn booked still asks for a
 * scan, no sooner than that turn: the schedule holds one time for a zone, and an earlier scan may have
 * replaced it.
 */
struct admission gate_admit(struct gate *gate, const struct address *from,
                            const struct notification *notification, uint64_t now_us)
{
    struct address source = address_source(from);
    bool scan = !rate_book(gate->sources, &source, sizeof(source), now_us, 0);
    uint64_t wait_us = scan ? rate_book(gate->zones, notification->zone, name_size(notification->zone),
                                        now_us, gate->zone_interval_us)
                            : 0;
    if (wait_us == RATE_REFUSED)
        wait_us = gate->zone_interval_us;
    return (struct admission){.scan = scan,
                              .delay_ms = (wait_us + 999) / 1000,
                              .limited = (!scan || wait_us) && *notification->agent_domain &&
                                         !rate_book(gate->complaints, &source, sizeof(source), now_us, 0)};
}
