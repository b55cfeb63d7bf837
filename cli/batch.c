#include "cli/batch.h"

#include "scanner/scanner.h"

#include <stdlib.h>

enum {
    TICK_MS = 100
};

struct progress {
    const struct batch *batch;
    uv_loop_t *loop;
    struct scan_request *requests;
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
    if (!progress->batch->finished(progress->batch->context, evidence, verdict) || !--progress->left)
        uv_stop(progress->loop);
}

static void tick(uv_timer_t *timer)
{
    const struct progress *progress = timer->data;
    progress->batch->tick(progress->batch->context);
}

bool batch_scan(const struct batch *batch, const struct settings *settings, struct error *error)
{
    struct progress progress = {batch, loop_new(), memory_new(batch->count * sizeof(struct scan_request)),
                                batch->count};
    struct scanner *scanner = scanner_new(
        progress.loop, settings, (struct scanner_client){&progress, describe, finished, NULL}, error);
    bool started = scanner != NULL;
    uv_timer_t *timer = loop_timer(progress.loop, &progress);
    if (batch->tick)
        uv_timer_start(timer, tick, TICK_MS, TICK_MS);
    for (size_t i = 0; started && i < batch->count; i++)
        scanner_submit(scanner, &progress.requests[i]);
    if (started && batch->count)
        uv_run(progress.loop, UV_RUN_DEFAULT);
    loop_close_handle(timer);
    scanner_free(scanner);
    loop_free(progress.loop);
    free(progress.requests);
    return started;
}
