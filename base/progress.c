#include "base/progress.h"

#include "base/memory.h"

#include <pthread.h>
#include <stdatomic.h>
#include <stdlib.h>

struct heartbeat {
    struct heartbeat *next;
    const char *name;
    uint64_t step_ms;
    _Atomic int64_t left_ms; /* until the next report is due */
};

static _Thread_local struct progress *collecting;
static _Thread_local struct heartbeat *own;

void progress_collect(struct progress *progress)
{
    collecting = progress;
}

struct heartbeat *progress_add_thread(void)
{
    if (!collecting)
        return NULL;
    struct heartbeat *heartbeat = memory_new(sizeof(*heartbeat));
    *heartbeat = (struct heartbeat){collecting->threads, collecting->name, 0, PROGRESS_NO_LIMIT};
    return collecting->threads = heartbeat;
}

/* The name shows in ps, top and a debugger. */
void progress_enter_thread(struct heartbeat *heartbeat)
{
    own = heartbeat;
    if (own)
        pthread_setname_np(pthread_self(), own->name);
}

void progress_report(uint64_t wait_ms)
{
    if (own)
        atomic_store_explicit(&own->left_ms, (int64_t)(wait_ms + own->step_ms), memory_order_relaxed);
}

void progress_allow(uint64_t step_ms)
{
    if (own)
        own->step_ms = step_ms;
    progress_report(0);
}

bool progress_check(struct progress *progress, uint64_t limit_ms)
{
    bool moving = true;
    for (struct heartbeat *each = progress->threads; each; each = each->next)
        moving &= atomic_fetch_sub(&each->left_ms, PROGRESS_TICK_MS) > -(int64_t)limit_ms;
    return moving;
}

void progress_clear(struct progress *progress)
{
    for (struct heartbeat *each; (each = progress->threads); free(each))
        progress->threads = each->next;
}
