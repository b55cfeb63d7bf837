/* Threads, whose start cannot fail: like running out of memory, that ends the process. */
#pragma once

#include <pthread.h>

pthread_t thread_start(void *(*run)(void *argument), void *argument);

/* An eventfd that does not block, with which one thread wakes another. */
int thread_event(void);
