/* Threads, whose start cannot fail: like running out of memory, that ends the process. */
#pragma once

#include <pthread.h>

pthread_t thread_start(void *(*run)(void *argument), void *argument);
