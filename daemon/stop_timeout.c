#include "daemon/stop_timeout.h"

#include "base/log.h"
#include "base/loop.h"
#include "base/memory.h"
#include "base/thread.h"

#include <signal.h>
#include <stdlib.h>
#include <unistd.h>

enum {
    STOP_TIMEOUT_MS = 5000
};

static const int numbers[] = {SIGTERM, SIGINT, SIGHUP};

struct stop_timeout {
    pthread_t thread;
    uv_loop_t *loop;
    uv_timer_t *timer;
    uv_async_t *stop;
    uv_signal_t *signals[COUNT_OF(numbers)];
};

static void run_out(uv_timer_t *timer)
{
    (void)timer;
    log_error("the database, a receiver or a registry does not answer, so this agent ends without waiting; "
              "its work is taken up again by the next");
    _exit(EXIT_FAILURE);
}

static void on_signal(uv_signal_t *handle, int number)
{
    (void)number;
    const struct stop_timeout *stop_timeout = handle->data;
    if (!uv_is_active((uv_handle_t *)stop_timeout->timer))
        uv_timer_start(stop_timeout->timer, run_out, STOP_TIMEOUT_MS, 0);
}

static void *watch(void *loop)
{
    uv_run(loop, UV_RUN_DEFAULT);
    return NULL;
}

struct stop_timeout *stop_timeout_start(bool hangup_stops)
{
    struct stop_timeout *stop_timeout = memory_new(sizeof(*stop_timeout));
    stop_timeout->loop = loop_new();
    stop_timeout->timer = loop_timer(stop_timeout->loop, stop_timeout);
    stop_timeout->stop = loop_async(stop_timeout->loop, stop_timeout, loop_stop_on_call);
    for (size_t i = 0; i < COUNT_OF(numbers); i++)
        if (numbers[i] != SIGHUP || hangup_stops)
            stop_timeout->signals[i] = loop_signal(stop_timeout->loop, stop_timeout, numbers[i], on_signal);
    stop_timeout->thread = thread_start(watch, stop_timeout->loop);
    return stop_timeout;
}

void stop_timeout_end(struct stop_timeout *stop_timeout)
{
    uv_async_send(stop_timeout->stop);
    pthread_join(stop_timeout->thread, NULL);
    for (size_t i = 0; i < COUNT_OF(numbers); i++)
        loop_close_handle(stop_timeout->signals[i]);
    loop_close_handle(stop_timeout->stop);
    loop_close_handle(stop_timeout->timer);
    loop_free(stop_timeout->loop);
    free(stop_timeout);
}
