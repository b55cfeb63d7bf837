/* The addresses of name server hosts, looked up once for all the delegations and threads that need them. */
#pragma once

#include "scanner/resolver_health.h"

/* What all threads know. */
struct host_cache;

struct host_cache *host_cache_new(void);
void host_cache_free(struct host_cache *cache);

/* One thread's use of it. */
struct hosts;

struct host_addresses {
    struct address *addresses;
    size_t count;  /* if over LIMIT_ADDRESSES, there may be more */
    char *problem; /* why there may be more than these; NULL if every look-up had an answer */
    bool name_exists;
    bool our_fault;
};

/* Hosts inside their own child are many and fail often, so they get a share of their own. */
enum host_lane {
    LANE_SHARED,
    LANE_IN_CHILD,
    LANE_COUNT,
};

struct hosts_plan {
    uv_loop_t *loop;
    struct host_cache *cache;
    struct resolver_health *resolver;
    size_t most_resolving; /* in each lane */
    /* With those who waited for a host whose look-ups have ended, and with none when a lane has room again.
     */
    void (*resolved)(void *context, struct list *waiting);
    void *context;
};

struct hosts *hosts_new(struct hosts_plan plan);

/* Other threads that wait for its look-ups get no answer, so all must be ending. */
void hosts_free(struct hosts *hosts);

/* False unless there are addresses that were current at `since_ms` or later. They are copied to the arena. */
bool hosts_find(struct hosts *hosts, const uint8_t *name, uint64_t since_ms, struct host_addresses *found,
                struct arena *arena);

/* Starts the look-ups unless they are under way. Returns the list to wait in; NULL if the lane is full. */
struct list *hosts_resolve(struct hosts *hosts, const uint8_t *name, enum host_lane lane);

bool hosts_lane_has_room(const struct hosts *hosts, enum host_lane lane);
