#include "daemon/stop_timeout.h"

#include "base/log.h"
#include "base/loop.h"
#include "base/memory.h"
#include "base/thread.h"

#include <signal.h>
#include <stdlib.h>
#include <unistd.h>

enum {
    PATIENCE_MS = 5000
};

static const int numbers[] = {SIGTERM, SIGINT, SIGHUP};

struct patience {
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
    const struct patience *patience = handle->data;
    if (!uv_is_active((uv_handle_t *)patience->timer))
        uv_timer_start(patience->timer, run_out, PATIENCE_MS, 0);
}

static void *watch(void *loop)
{
    uv_run(loop, UV_RUN_DEFAULT);
    return NULL;
}

struct patience *patience_start(bool hangup_stops)
{
    struct patience *patience = memory_new(sizeof(*patience));
    patience->loop = loop_new();
    patience->timer = loop_timer(patience->loop, patience);
    patience->stop = loop_async(patience->loop, patience, loop_stop_on_call);
    for (size_t i = 0; i < COUNT_OF(numbers); i++)
        if (numbers[i] != SIGHUP || hangup_stops)
            patience->signals[i] = loop_signal(patience->loop, patience, numbers[i], on_signal);
    patience->thread = thread_start(watch, patience->loop);
    return patience;
}

void patience_end(struct patience *patience)
{
    uv_async_send(patience->stop);
    pthread_join(patience->thread, NULL);
    for (size_t i = 0; i < COUNT_OF(numbers); i++)
        loop_close_handle(patience->signals[i]);
    loop_close_handle(patience->stop);
    loop_close_handle(patience->timer);
    loop_free(patience->loop);
    free(patience);
}
