#include "base/thread.h"

#include "base/log.h"

#include <stdlib.h>
#include <string.h>

pthread_t thread_start(void *(*run)(void *argument), void *argument)
{
    pthread_t thread;
    int status = pthread_create(&thread, NULL, run, argument);
    if (status == 0)
        return thread;
    log_error("cannot start a thread: %s", strerror(status));
    exit(EXIT_FAILURE);
}
