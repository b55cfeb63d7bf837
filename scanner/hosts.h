/* The addresses of name server hosts, looked up once for all the delegations that share them. */
#pragma once

#include "scanner/resolver_health.h"

struct hosts;

struct host_addresses {
    const struct address *addresses;
    size_t count;        /* if over LIMIT_ADDRESSES, there may be more */
    const char *problem; /* why there may be more than these; NULL if every look-up had an answer */
    bool name_exists;
    bool our_fault;
};

/* Hosts inside their own child are many and fail often, so they get a share of their own. */
enum host_lane {
    LANE_SHARED,
    LANE_IN_CHILD,
    LANE_COUNT,
};

/* `resolved` is called whenever a host's look-ups end, with the list of those who waited for it. */
struct hosts *hosts_new(struct resolver_health *resolver, unsigned families,
                        void (*resolved)(void *context, struct list *waiting), void *context);
void hosts_free(struct hosts *hosts);

/* NULL unless there are addresses that were current at `since_ms` or later. Lasts until the loop runs. */
const struct host_addresses *hosts_find(struct hosts *hosts, const uint8_t *name, uint64_t since_ms);

/* Starts the look-ups unless they are under way. Returns the list to wait in; NULL if the lane is full. */
struct list *hosts_resolve(struct hosts *hosts, const uint8_t *name, enum host_lane lane);

bool hosts_lane_has_room(const struct hosts *hosts, enum host_lane lane);
