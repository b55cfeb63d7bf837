#include "scanner/pool.h"

#include "base/thread.h"

#include <stdlib.h>

struct station {
    pthread_t thread;
    uv_loop_t *loop;
    uv_async_t *bell;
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
    struct station stations[];
};

static void empty_inbox(uv_async_t *bell)
{
    struct station *station = bell->data;
    struct list requests;
    list_init(&requests);
    pthread_mutex_lock(&station->lock);
    list_take_all(&requests, &station->inbox);
    if (station->stopped)
        uv_stop(station->loop);
    pthread_mutex_unlock(&station->lock);
    while (!list_empty(&requests))
        scanner_submit(station->scanner, LIST_POP(&requests, struct scan_request, link));
}

static void *work(void *argument)
{
    uv_run(((struct station *)argument)->loop, UV_RUN_DEFAULT);
    return NULL;
}

struct pool *pool_new(const struct settings *settings, struct scanner_client client, struct error *error)
{
    struct pool *pool = memory_new(sizeof(*pool) + settings->threads * sizeof(struct station));
    pool->sharers = (unsigned)settings->threads;
    while (pool->count < settings->threads) {
        struct station *station = &pool->stations[pool->count++];
        station->loop = loop_new();
        station->bell = loop_async(station->loop, station, empty_inbox);
        pthread_mutex_init(&station->lock, NULL);
        list_init(&station->inbox);
        station->scanner = scanner_new(station->loop, settings, &pool->sharers, client, error);
        if (!station->scanner) {
            pool_free(pool);
            return NULL;
        }
    }
    for (unsigned i = 0; i < pool->count; i++)
        pool->stations[i].thread = thread_start(work, &pool->stations[i]);
    pool->running = true;
    return pool;
}

void pool_stop(struct pool *pool)
{
    for (unsigned i = 0; i < pool->count; i++) {
        struct station *station = &pool->stations[i];
        pthread_mutex_lock(&station->lock);
        station->stopped = true;
        pthread_mutex_unlock(&station->lock);
        if (pool->running) {
            uv_async_send(station->bell);
            pthread_join(station->thread, NULL);
        }
        scanner_free(station->scanner);
        station->scanner = NULL;
    }
    pool->running = false;
}

void pool_free(struct pool *pool)
{
    if (!pool)
        return;
    pool_stop(pool);
    for (unsigned i = 0; i < pool->count; i++) {
        loop_close_handle(pool->stations[i].bell);
        loop_free(pool->stations[i].loop);
        pthread_mutex_destroy(&pool->stations[i].lock);
    }
    free(pool);
}

/* In turn, so that each loop gets the same part of every host's work as it has of that host's rate. */
void pool_submit(struct pool *pool, struct scan_request *request)
{
    struct station *station = &pool->stations[pool->turn++ % pool->count];
    pthread_mutex_lock(&station->lock);
    bool first = !station->stopped && list_empty(&station->inbox);
    if (!station->stopped)
        list_append(&station->inbox, &request->link);
    pthread_mutex_unlock(&station->lock);
    if (first)
        uv_async_send(station->bell);
}

void pool_set_agents(struct pool *pool, unsigned count)
{
    pool->sharers = (count ? count : 1) * pool->count;
}
