/*
 * Finds threads that hang. A thread reports whenever it gets something done, and says so before it waits.
 * It is watched from its first report on.
 */
#pragma once

#include <stdbool.h>
#include <stdint.h>

/* For a wait that is not ours to limit, such as that for the database. */
#define PROGRESS_NO_LIMIT (UINT64_MAX / 4)

enum {
    PROGRESS_TICK_MS = 500 /* how often an idle thread reports, and how often progress_check is due */
};

struct heartbeat;

/* The threads of one service. It starts zeroed but for its name, and is used by one thread. */
struct progress {
    const char *name;
    struct heartbeat *threads;
};

/* The threads that the caller starts from now on report to `progress`. NULL ends that. */
void progress_collect(struct progress *progress);

/*
 * False if some thread's report is overdue by more than `limit_ms`. Time is counted in calls, so a process
 * that was frozen as a whole does not seem to have stalled.
 */
bool progress_check(struct progress *progress, uint64_t limit_ms);

/* Once the threads have ended. */
void progress_clear(struct progress *progress);

/* The calling thread has moved on, and now waits for at most that long. */
void progress_report(uint64_t wait_ms);

/* Each step of the calling thread may take that much longer. */
void progress_allow(uint64_t step_ms);

/* For thread_start: the first is called by the thread that starts another, and the second by the new one. */
struct heartbeat *progress_add_thread(void);
void progress_enter_thread(struct heartbeat *heartbeat);
