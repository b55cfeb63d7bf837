#include "base/thread.h"

#include "base/log.h"
#include "base/memory.h"
#include "base/progress.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/eventfd.h>

struct launch {
    void *(*run)(void *argument);
    void *argument;
    struct heartbeat *heartbeat;
};

static void *enter(void *argument)
{
    const struct launch launch = *(struct launch *)argument;
    free(argument);
    progress_enter_thread(launch.heartbeat);
    void *result = launch.run(launch.argument);
    progress_report(PROGRESS_NO_LIMIT);
    return result;
}

pthread_t thread_start(void *(*run)(void *argument), void *argument)
{
    pthread_t thread;
    struct launch *launch = memory_new(sizeof(*launch));
    *launch = (struct launch){run, argument, progress_add_thread()};
    int status = pthread_create(&thread, NULL, enter, launch);
    if (status == 0)
        return thread;
    log_error("cannot start a thread: %s", strerror(status));
    exit(EXIT_FAILURE);
}

int thread_event(void)
{
    int event = eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK);
    if (event >= 0)
        return event;
    log_error("cannot start a thread: %s", strerror(errno));
    exit(EXIT_FAILURE);
}
