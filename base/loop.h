/*
 * libuv handles that own their memory. A closed handle is freed after its last callback, so whatever used
 * it may go at once.
 */
#pragma once

#include "base/list.h"

#include <uv.h>

/* Each sets the handle's `data` to `owner`. */
uv_timer_t *loop_timer(uv_loop_t *loop, void *owner);
uv_idle_t *loop_idle(uv_loop_t *loop, void *owner);
uv_prepare_t *loop_prepare(uv_loop_t *loop, void *owner);
uv_async_t *loop_async(uv_loop_t *loop, void *owner, uv_async_cb callback);
uv_signal_t *loop_signal(uv_loop_t *loop, void *owner, int number, uv_signal_cb callback);

/* A callback for loop_async, with which another thread can end uv_run. */
void loop_stop_on_call(uv_async_t *async);

/* NULL if the descriptor cannot be watched. Close the handle before the descriptor. */
uv_poll_t *loop_watch(uv_loop_t *loop, void *owner, int descriptor, uv_poll_cb on_readable);

/* For any handle that starts a block from malloc. Takes NULL. */
void loop_close_handle(void *handle);

uv_loop_t *loop_new(void);

/* For thread_start: runs a loop until uv_stop, and reports its progress. */
void *loop_run(void *loop);

/* All handles must have been closed. */
void loop_free(uv_loop_t *loop);

/* Deadlines that are all equally long, so that a list keeps them in order. Remove one with list_remove. */
struct deadline {
    struct list link;
    uint64_t at_ms;
};

struct deadline_queue {
    struct list deadlines;
    uv_timer_t *timer;
    uint64_t duration_ms;
    bool put_off; /* set while overdue deadlines wait for unread input */
    void (*expire)(struct deadline *deadline);
};

void deadline_queue_init(struct deadline_queue *queue, uv_loop_t *loop, uint64_t duration_ms,
                         void (*expire)(struct deadline *deadline));
void deadline_queue_close(struct deadline_queue *queue);
void deadline_start(struct deadline_queue *queue, struct deadline *deadline, uint64_t now_ms);
