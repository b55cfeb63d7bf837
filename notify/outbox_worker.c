#include "notify/outbox_worker.h"

#include "base/clock.h"
#include "base/member.h"
#include "base/memory.h"
#include "base/progress.h"

#include <stdlib.h>
#include <string.h>

enum {
    RECEIVER_COUNT = 5,
    IDLE_WAIT_MS = 500,
    FILLING_WAIT_MS = 25,
    DOWN_AFTER = 3,
    DOWN_WAIT_MS = 5000,
    MOST_DNS_TIMEOUTS = 32,
};

static const struct receiver *const receivers[RECEIVER_COUNT] = {
    &update_receiver, &hook_receiver, &report_receiver, &mail_receiver, &webhook_receiver};

/* What the workers of one receiver have in common. */
struct outbox_queue {
    void *state;
    pthread_mutex_t lock; /* for ready_by */
    char ready_by[OUTBOX_TIME_SIZE];
};

struct outbox {
    struct outbox_queue queues[RECEIVER_COUNT];
    size_t worker_count;
    struct outbox_worker workers[];
};

bool receivers_register(PGconn *connection, const struct settings *settings, struct error *error)
{
    for (size_t i = 0; i < RECEIVER_COUNT && !settings->dry_run; i++)
        if (receivers[i]->register_sql && receivers[i]->is_set(settings) &&
            !database_run(connection, receivers[i]->register_sql, PARAMETERS(receivers[i]->name), error))
            return false;
    return true;
}

static size_t workers_of(const struct receiver *receiver, const struct settings *settings)
{
    if (settings->dry_run || !receiver->is_set(settings))
        return 0;
    return receiver == &hook_receiver ? (size_t)settings->hook_workers : 1;
}

size_t outbox_count_workers(const struct settings *settings)
{
    size_t count = 0;
    for (size_t i = 0; i < RECEIVER_COUNT; i++)
        count += workers_of(receivers[i], settings);
    return count;
}

bool outbox_worker_run(struct outbox_worker *outbox, const char *sql, int count, const char *const *values)
{
    return database_run(outbox->worker.connection, sql, count, values, &outbox->worker.error);
}

struct number_text item_id(const json_t *item)
{
    return sql_number(member_number(item, "id"));
}

uint64_t outbox_worker_longest_dns_ms(const struct settings *settings)
{
    return MOST_DNS_TIMEOUTS * settings->timeout_ms;
}

/* The transaction is idle during a delivery. The server ends it, and frees its rows, if this agent hangs. */
static bool limit_idle_time(struct outbox_worker *outbox)
{
    const struct settings *settings = outbox->worker.env.settings;
    uint64_t limit_ms = settings->lease_ms + outbox->receiver->longest_ms(settings);
    return outbox_worker_run(outbox,
                             "SELECT set_config('idle_in_transaction_session_timeout', $1, false), "
                             "set_config('tcp_user_timeout', $1, false)",
                             PARAMETERS(sql_number((int64_t)limit_ms).text));
}

/* Any answer shows that the transaction is still open, unless this agent was suspended before reading it. */
bool outbox_worker_still_holds(struct outbox_worker *outbox, struct error *error)
{
    const uint64_t asked_ms = clock_boot_ms();
    if (!database_script(outbox->worker.connection, "SELECT", error))
        return error_wrap(error, "%s", "another agent may have taken it over");
    return clock_boot_ms() - asked_ms < outbox->worker.env.settings->lease_ms ||
           error_set(error, "this agent was out of touch for longer than its lease");
}

static bool retry_all(struct outbox_worker *outbox)
{
    struct worker *worker = &outbox->worker;
    PGresult *row = database_query(worker->connection, "SELECT now(), retry_now($1), retry_messages_now($1)",
                                   PARAMETERS(outbox->receiver->name), &worker->error);
    if (!row)
        return false;
    snprintf(outbox->queue->ready_by, sizeof(outbox->queue->ready_by), "%s",
             worker->env.daemon ? "infinity" : PQgetvalue(row, 0, 0));
    PQclear(row);
    return true;
}

/*
 * A restart may follow a repair, so all that waits for a retry is tried at once. In a single run only the
 * first worker sees to that, or a later one would try again what has just failed.
 */
static bool begin_retries(struct outbox_worker *outbox)
{
    struct outbox_queue *queue = outbox->queue;
    progress_report(PROGRESS_NO_LIMIT); /* the lock's holder waits for the database */
    pthread_mutex_lock(&queue->lock);
    const bool ok = (*queue->ready_by && !outbox->worker.env.daemon) || retry_all(outbox);
    memcpy(outbox->ready_by, queue->ready_by, sizeof(outbox->ready_by));
    pthread_mutex_unlock(&queue->lock);
    return ok;
}

static bool begin(struct worker *worker)
{
    struct outbox_worker *outbox = CONTAINER_OF(worker, struct outbox_worker, worker);
    progress_allow(outbox->receiver->longest_ms(worker->env.settings));
    return receivers_register(worker->connection, worker->env.settings, &worker->error) &&
           limit_idle_time(outbox) &&
           database_script(worker->connection, "LISTEN cdsagent_outbox", &worker->error) &&
           begin_retries(outbox);
}

static enum worker_step step(struct worker *worker, int *wait_ms)
{
    struct outbox_worker *outbox = CONTAINER_OF(worker, struct outbox_worker, worker);
    if (!database_script(worker->connection, "BEGIN", &worker->error))
        return WORKER_FAILED;
    json_t *item = database_json(worker->connection, outbox->receiver->take_sql, PARAMETERS(outbox->ready_by),
                                 &worker->error);
    const bool filling = json_is_false(item);
    const bool idle = filling || json_is_null(item);
    enum delivery result = DELIVERY_DONE;
    bool ok = item && (idle || outbox->receiver->deliver(outbox, item, &result)) &&
              database_script(worker->connection, "COMMIT", &worker->error);
    json_decref(item);
    if (!ok)
        return WORKER_FAILED;
    if (filling)
        clock_sleep_ms(FILLING_WAIT_MS); /* each new change would cut a wait for the database short */
    if (filling || result == DELIVERY_SPLIT)
        return WORKER_GO_ON;
    if (!idle)
        outbox->unreachable_count = result == DELIVERY_UNREACHABLE ? outbox->unreachable_count + 1 : 0;
    if (!idle && outbox->unreachable_count < DOWN_AFTER)
        return WORKER_GO_ON;
    *wait_ms = idle ? IDLE_WAIT_MS : DOWN_WAIT_MS;
    return worker->env.daemon ? WORKER_GO_ON : WORKER_DONE;
}

static bool add_workers(struct outbox *outbox, size_t number, const struct settings *settings,
                        struct error *error)
{
    const struct receiver *receiver = receivers[number];
    struct outbox_queue *queue = &outbox->queues[number];
    if (receiver->is_set(settings) && !(queue->state = receiver->open(settings, error)))
        return false;
    for (size_t i = 0; i < workers_of(receiver, settings); i++)
        outbox->workers[outbox->worker_count++] =
            (struct outbox_worker){.receiver = receiver, .state = queue->state, .queue = queue};
    return true;
}

struct outbox *outbox_new(const struct settings *settings, struct error *error)
{
    struct outbox *outbox =
        memory_new(sizeof(*outbox) + outbox_count_workers(settings) * sizeof(struct outbox_worker));
    bool ok = true;
    for (size_t i = 0; i < RECEIVER_COUNT; i++) {
        pthread_mutex_init(&outbox->queues[i].lock, NULL);
        ok = ok && add_workers(outbox, i, settings, error);
    }
    if (ok)
        return outbox;
    outbox_free(outbox, error);
    return NULL;
}

void outbox_start(struct outbox *outbox, const struct worker_env *env)
{
    static const struct worker_job job = {"outbox", begin, step, NULL};
    for (size_t i = 0; i < outbox->worker_count; i++)
        worker_start(&outbox->workers[i].worker, env, &job);
}

void outbox_stop(struct outbox *outbox)
{
    for (size_t i = 0; outbox && i < outbox->worker_count; i++)
        worker_stop(&outbox->workers[i].worker);
}

bool outbox_has_ended(const struct outbox *outbox)
{
    for (size_t i = 0; outbox && i < outbox->worker_count; i++)
        if (!worker_has_ended(&outbox->workers[i].worker))
            return false;
    return true;
}

bool outbox_free(struct outbox *outbox, struct error *error)
{
    if (!outbox)
        return true;
    bool ok = true;
    for (size_t i = 0; i < outbox->worker_count; i++)
        ok &= worker_join(&outbox->workers[i].worker, error);
    for (size_t i = 0; i < RECEIVER_COUNT; i++) {
        if (outbox->queues[i].state)
            receivers[i]->close(outbox->queues[i].state);
        pthread_mutex_destroy(&outbox->queues[i].lock);
    }
    free(outbox);
    return ok;
}
