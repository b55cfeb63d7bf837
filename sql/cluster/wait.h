/* Polling that notices a quick event within milliseconds, costs little for a slow one, and gives up. */
#pragma once

#include "base/clock.h"

#include <stdbool.h>

enum {
    /* Long enough for recovery from a crash, or a last checkpoint, on a slow disk. */
    CLUSTER_WAIT_SECONDS = 120,
    CLUSTER_LONGEST_PAUSE_MS = 100,
};

/* Sleeps a little, or is false when the time is up. `began_ms` is from clock_steady_ms. */
static inline bool cluster_wait_more(uint64_t began_ms)
{
    const uint64_t waited_ms = clock_steady_ms() - began_ms;
    const uint64_t pause_ms = 1 + waited_ms / 32;
    if (waited_ms / 1000 >= CLUSTER_WAIT_SECONDS)
        return false;
    clock_sleep_ms(pause_ms < CLUSTER_LONGEST_PAUSE_MS ? (unsigned)pause_ms : CLUSTER_LONGEST_PAUSE_MS);
    return true;
}
