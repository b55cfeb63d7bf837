#include "scanner/pool.h"

#include "base/thread.h"

#include <stdlib.h>

struct scan_thread {
    pthread_t thread;
    uv_loop_t *loop;
    uv_async_t *wakeup;
    struct scanner *scanner;
    pthread_mutex_t lock; /* for the next two */
    struct list inbox;
    bool stopped;
};

struct pool {
    atomic_uint sharers; /* loops of all agents, among which an address's rate is divided */
    atomic_uint turn;
    bool running;
    unsigned count;
    struct scan_thread threads[];
};

static void empty_inbox(uv_async_t *wakeup)
{
    struct scan_thread *thread = wakeup->data;
    struct list requests;
    list_init(&requests);
    pthread_mutex_lock(&thread->lock);
    list_take_all(&requests, &thread->inbox);
    if (thread->stopped)
        uv_stop(thread->loop);
    pthread_mutex_unlock(&thread->lock);
    while (!list_empty(&requests))
        scanner_submit(thread->scanner, LIST_POP(&requests, struct scan_request, link));
}

struct pool *pool_new(const struct settings *settings, struct scanner_client client, struct error *error)
{
    struct pool *pool = memory_new(sizeof(*pool) + settings->threads * sizeof(struct scan_thread));
    pool->sharers = (unsigned)settings->threads;
    while (pool->count < settings->threads) {
        struct scan_thread *thread = &pool->threads[pool->count++];
        thread->loop = loop_new();
        thread->wakeup = loop_async(thread->loop, thread, empty_inbox);
        pthread_mutex_init(&thread->lock, NULL);
        list_init(&thread->inbox);
        thread->scanner = scanner_new(thread->loop, settings, &pool->sharers, client, error);
        if (!thread->scanner) {
            pool_free(pool);
            return NULL;
        }
    }
    for (unsigned i = 0; i < pool->count; i++)
        pool->threads[i].thread = thread_start(loop_run, pool->threads[i].loop);
    pool->running = true;
    return pool;
}

void pool_stop(struct pool *pool)
{
    for (unsigned i = 0; i < pool->count; i++) {
        struct scan_thread *thread = &pool->threads[i];
        pthread_mutex_lock(&thread->lock);
        thread->stopped = true;
        pthread_mutex_unlock(&thread->lock);
        if (pool->running) {
            uv_async_send(thread->wakeup);
            pthread_join(thread->thread, NULL);
        }
        scanner_free(thread->scanner);
        thread->scanner = NULL;
    }
    pool->running = false;
}

void pool_free(struct pool *pool)
{
    if (!pool)
        return;
    pool_stop(pool);
    for (unsigned i = 0; i < pool->count; i++) {
        loop_close_handle(pool->threads[i].wakeup);
        loop_free(pool->threads[i].loop);
        pthread_mutex_destroy(&pool->threads[i].lock);
    }
    free(pool);
}

/* In turn, so that each loop gets the same part of every host's work as it has of that host's rate. */
void pool_submit(struct pool *pool, struct scan_request *request)
{
    struct scan_thread *thread = &pool->threads[pool->turn++ % pool->count];
    pthread_mutex_lock(&thread->lock);
    bool first = !thread->stopped && list_empty(&thread->inbox);
    if (!thread->stopped)
        list_append(&thread->inbox, &request->link);
    pthread_mutex_unlock(&thread->lock);
    if (first)
        uv_async_send(thread->wakeup);
}

void pool_set_agents(struct pool *pool, unsigned count)
{
    pool->sharers = (count ? count : 1) * pool->count;
}
