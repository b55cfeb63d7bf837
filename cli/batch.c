#include "cli/batch.h"

#include "scanner/pool.h"

#include <pthread.h>
#include <stdlib.h>

enum {
    TICK_MS = 100
};

struct batch_run {
    const struct batch *batch;
    struct policy policy;
    struct scan_request *requests;
    uv_async_t *done;
    pthread_mutex_t lock; /* held for each call of the batch's `finished` and `tick` */
    size_t left;
};

static struct delegation describe(void *context, struct scan_request *request, struct arena *arena)
{
    const struct batch_run *run = context;
    struct delegation delegation =
        run->batch->describe(run->batch->context, (size_t)(request - run->requests), arena);
    delegation.policy = &run->policy;
    return delegation;
}

static void finished(void *context, struct scan_request *request, const struct evidence *evidence,
                     const struct verdict *verdict)
{
    (void)request;
    struct batch_run *run = context;
    pthread_mutex_lock(&run->lock);
    if (!run->batch->finished(run->batch->context, evidence, verdict) || !--run->left)
        uv_async_send(run->done);
    pthread_mutex_unlock(&run->lock);
}

static void tick(uv_timer_t *timer)
{
    struct batch_run *run = timer->data;
    pthread_mutex_lock(&run->lock);
    run->batch->tick(run->batch->context);
    pthread_mutex_unlock(&run->lock);
}

bool batch_scan(const struct batch *batch, const struct settings *settings, struct error *error)
{
    struct batch_run run = {.batch = batch,
                            .policy = policy_from_settings(settings),
                            .lock = PTHREAD_MUTEX_INITIALIZER,
                            .left = batch->count};
    struct pool *pool = pool_new(settings, (struct scanner_client){&run, describe, finished, NULL}, error);
    if (!pool)
        return false;
    uv_loop_t *loop = loop_new();
    uv_timer_t *timer = loop_timer(loop, &run);
    run.done = loop_async(loop, NULL, loop_stop_on_call);
    run.requests = memory_new(batch->count * sizeof(struct scan_request));
    if (batch->tick)
        uv_timer_start(timer, tick, TICK_MS, TICK_MS);
    for (size_t i = 0; i < batch->count; i++)
        pool_submit(pool, &run.requests[i]);
    if (batch->count)
        uv_run(loop, UV_RUN_DEFAULT);
    pool_free(pool);
    loop_close_handle(timer);
    loop_close_handle(run.done);
    loop_free(loop);
    free(run.requests);
    return true;
}
