#include "base/loop.h"

#include "base/clock.h"
#include "base/log.h"
#include "base/progress.h"

#include <stdlib.h>

enum {
    STALL_MS = 100
};

static void *new_handle(size_t size, void *owner)
{
    uv_handle_t *handle = memory_new(size);
    handle->data = owner;
    return handle;
}

/* These fail only when the process is out of descriptors before it has begun. */
static void require(int status)
{
    if (status == 0)
        return;
    log_error("cannot set up the event loop: %s", uv_strerror(status));
    exit(EXIT_FAILURE);
}

uv_timer_t *loop_timer(uv_loop_t *loop, void *owner)
{
    uv_timer_t *timer = new_handle(sizeof(*timer), owner);
    require(uv_timer_init(loop, timer));
    return timer;
}

uv_idle_t *loop_idle(uv_loop_t *loop, void *owner)
{
    uv_idle_t *idle = new_handle(sizeof(*idle), owner);
    require(uv_idle_init(loop, idle));
    return idle;
}

uv_prepare_t *loop_prepare(uv_loop_t *loop, void *owner)
{
    uv_prepare_t *prepare = new_handle(sizeof(*prepare), owner);
    require(uv_prepare_init(loop, prepare));
    return prepare;
}

uv_async_t *loop_async(uv_loop_t *loop, void *owner, uv_async_cb callback)
{
    uv_async_t *async = new_handle(sizeof(*async), owner);
    require(uv_async_init(loop, async, callback));
    return async;
}

void loop_stop_on_call(uv_async_t *async)
{
    uv_stop(async->loop);
}

uv_signal_t *loop_signal(uv_loop_t *loop, void *owner, int number, uv_signal_cb callback)
{
    uv_signal_t *handle = new_handle(sizeof(*handle), owner);
    require(uv_signal_init(loop, handle));
    require(uv_signal_start(handle, callback, number));
    return handle;
}

uv_poll_t *loop_watch(uv_loop_t *loop, void *owner, int descriptor, uv_poll_cb on_readable)
{
    uv_poll_t *poll = new_handle(sizeof(*poll), owner);
    if (uv_poll_init(loop, poll, descriptor) != 0) {
        free(poll);
        return NULL;
    }
    uv_poll_start(poll, UV_READABLE, on_readable);
    return poll;
}

static void free_handle(uv_handle_t *handle)
{
    free(handle);
}

void loop_close_handle(void *handle)
{
    if (handle)
        uv_close(handle, free_handle);
}

uv_loop_t *loop_new(void)
{
    uv_loop_t *loop = memory_new(sizeof(*loop));
    require(uv_loop_init(loop));
    return loop;
}

static void report_progress(uv_timer_t *timer)
{
    (void)timer;
    progress_report(PROGRESS_TICK_MS);
}

void *loop_run(void *loop)
{
    uv_timer_t *timer = loop_timer(loop, NULL);
    uv_timer_start(timer, report_progress, 0, PROGRESS_TICK_MS);
    uv_run(loop, UV_RUN_DEFAULT);
    loop_close_handle(timer);
    return NULL;
}

void loop_free(uv_loop_t *loop)
{
    uv_run(loop, UV_RUN_DEFAULT);
    uv_loop_close(loop);
    free(loop);
}

/*
 * libuv runs timers before it reads. After a stall, such as a write to a full pipe, answers that came in time
 * are still unread, so they get a moment first. Only once in a row, so that deadlines do expire under load.
 */
static bool put_off_expiry(struct deadline_queue *queue, uint64_t now_ms)
{
    const struct deadline *first = LIST_FIRST_OF(&queue->deadlines, struct deadline, link);
    queue->put_off = !queue->put_off && first && first->at_ms + STALL_MS < now_ms;
    return queue->put_off;
}

static void expire_due(uv_timer_t *timer)
{
    struct deadline_queue *queue = timer->data;
    uint64_t now_ms = clock_steady_ms();
    if (put_off_expiry(queue, now_ms)) {
        uv_update_time(timer->loop);
        uv_timer_start(timer, expire_due, STALL_MS, 0);
        return;
    }
    struct deadline *first = NULL;
    while ((first = LIST_FIRST_OF(&queue->deadlines, struct deadline, link)) && first->at_ms <= now_ms) {
        list_remove(&first->link);
        queue->expire(first);
    }
    if (first)
        uv_timer_start(timer, expire_due, first->at_ms - now_ms, 0);
}

void deadline_queue_init(struct deadline_queue *queue, uv_loop_t *loop, uint64_t duration_ms,
                         void (*expire)(struct deadline *deadline))
{
    *queue = (struct deadline_queue){
        .timer = loop_timer(loop, queue), .duration_ms = duration_ms, .expire = expire};
    list_init(&queue->deadlines);
}

void deadline_queue_close(struct deadline_queue *queue)
{
    loop_close_handle(queue->timer);
}

void deadline_start(struct deadline_queue *queue, struct deadline *deadline, uint64_t now_ms)
{
    deadline->at_ms = now_ms + queue->duration_ms;
    list_append(&queue->deadlines, &deadline->link);
    if (!uv_is_active((uv_handle_t *)queue->timer))
        uv_timer_start(queue->timer, expire_due, queue->duration_ms, 0);
}
