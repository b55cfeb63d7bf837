#include "cli/batch.h"

#include "scanner/pool.h"

#include <pthread.h>
#include <stdlib.h>

enum {
    TICK_MS = 100
};

struct progress {
    const struct batch *batch;
    struct scan_request *requests;
    uv_async_t *done;
    pthread_mutex_t lock; /* held for each call of the batch's `finished` and `tick` */
    size_t left;
};

static struct delegation describe(void *context, struct scan_request *request, struct arena *arena)
{
    const struct progress *progress = context;
    return progress->batch->describe(progress->batch->context, (size_t)(request - progress->requests), arena);
}

static void finished(void *context, struct scan_request *request, const struct evidence *evidence,
                     const struct verdict *verdict)
{
    (void)request;
    struct progress *progress = context;
    pthread_mutex_lock(&progress->lock);
    if (!progress->batch->finished(progress->batch->context, evidence, verdict) || !--progress->left)
        uv_async_send(progress->done);
    pthread_mutex_unlock(&progress->lock);
}

static void tick(uv_timer_t *timer)
{
    struct progress *progress = timer->data;
    pthread_mutex_lock(&progress->lock);
    progress->batch->tick(progress->batch->context);
    pthread_mutex_unlock(&progress->lock);
}

bool batch_scan(const struct batch *batch, const struct settings *settings, struct error *error)
{
    struct progress progress = {.batch = batch, .lock = PTHREAD_MUTEX_INITIALIZER, .left = batch->count};
    struct pool *pool =
        pool_new(settings, (struct scanner_client){&progress, describe, finished, NULL}, error);
    if (!pool)
        return false;
    uv_loop_t *loop = loop_new();
    uv_timer_t *timer = loop_timer(loop, &progress);
    progress.done = loop_async(loop, NULL, loop_stop_on_call);
    progress.requests = memory_new(batch->count * sizeof(struct scan_request));
    if (batch->tick)
        uv_timer_start(timer, tick, TICK_MS, TICK_MS);
    for (size_t i = 0; i < batch->count; i++)
        pool_submit(pool, &progress.requests[i]);
    if (batch->count)
        uv_run(loop, UV_RUN_DEFAULT);
    pool_free(pool);
    loop_close_handle(timer);
    loop_close_handle(progress.done);
    loop_free(loop);
    free(progress.requests);
    return true;
}
