#include "base/thread.h"

#include "base/log.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/eventfd.h>

pthread_t thread_start(void *(*run)(void *argument), void *argument)
{
    pthread_t thread;
    int status = pthread_create(&thread, NULL, run, argument);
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
