#include "scanner/pool.h"

#include "base/thread.h"
#include "scanner/hosts.h"
#include "scanner/rates.h"

#include <stdatomic.h>
#include <stdlib.h>
#include <sys/param.h>
#include <sys/resource.h>

enum {
    LEAST_SOCKETS = 80, /* for one scanner: its pool of ports, and a few connections and look-ups */
    LEAST_SPARE_DESCRIPTORS = 64,
    DESCRIPTORS_A_HOOK = 7,
};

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
    struct rates *rates;
    struct host_cache *hosts;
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

/* A quarter of the descriptors is left for the database, the listeners and the receivers. */
static bool share_sockets(const struct settings *settings, size_t *each, struct error *error)
{
    struct rlimit limit = {.rlim_cur = 1024};
    getrlimit(RLIMIT_NOFILE, &limit);
    const size_t all = MIN(limit.rlim_cur, (rlim_t)1 << 20);
    const size_t spare =
        MIN(MAX(all / 4, (size_t)LEAST_SPARE_DESCRIPTORS) + DESCRIPTORS_A_HOOK * (settings->hook_workers - 1),
            all);
    *each = (all - spare) / settings->threads;
    return *each >= LEAST_SOCKETS ||
           error_set(error,
                     "%zu open files are too few to scan with %u thread%s; raise the limit (ulimit -n)", all,
                     (unsigned)settings->threads, settings->threads > 1 ? "s" : "");
}

struct pool *pool_new(const struct settings *settings, struct scanner_client client, struct error *error)
{
    size_t sockets = 0;
    if (!share_sockets(settings, &sockets, error))
        return NULL;
    struct pool *pool = memory_new(sizeof(*pool) + settings->threads * sizeof(struct scan_thread));
    pool->rates = rates_acquire(settings);
    pool->hosts = host_cache_new();
    while (pool->count < settings->threads) {
        struct scan_thread *thread = &pool->threads[pool->count++];
        thread->loop = loop_new();
        thread->wakeup = loop_async(thread->loop, thread, empty_inbox);
        pthread_mutex_init(&thread->lock, NULL);
        list_init(&thread->inbox);
        thread->scanner = scanner_new(thread->loop, settings, pool->hosts, sockets, client, error);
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
    host_cache_free(pool->hosts);
    rates_release(pool->rates);
    free(pool);
}

/* In turn, so that the loops get equal parts of the work. */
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
    rates_set_agents(pool->rates, count);
}
