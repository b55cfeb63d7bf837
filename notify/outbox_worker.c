#include "notify/outbox_worker.h"

#include "base/clock.h"
#include "base/member.h"
#include "base/memory.h"
#include "base/progress.h"

enum {
    IDLE_WAIT_MS = 500,
    DOWN_AFTER = 3,
    DOWN_WAIT_MS = 5000,
    MOST_DNS_TIMEOUTS = 32,
};

static const struct receiver *const receivers[RECEIVER_COUNT] = {
    &update_receiver, &hook_receiver, &report_receiver, &mail_receiver, &webhook_receiver};

bool receivers_register(PGconn *connection, const struct settings *settings, struct error *error)
{
    for (size_t i = 0; i < RECEIVER_COUNT && !settings->dry_run; i++)
        if (receivers[i]->register_sql && receivers[i]->is_set(settings) &&
            !database_run(connection, receivers[i]->register_sql, PARAMETERS(receivers[i]->name), error))
            return false;
    return true;
}

size_t receivers_count(const struct settings *settings)
{
    size_t count = 0;
    for (size_t i = 0; i < RECEIVER_COUNT && !settings->dry_run; i++)
        count += receivers[i]->is_set(settings);
    return count;
}

bool outbox_worker_prepare(struct outbox_worker *outbox, size_t number, const struct settings *settings,
                           struct error *error)
{
    outbox->receiver = receivers[number];
    return !outbox->receiver->is_set(settings) || (outbox->state = outbox->receiver->open(settings, error));
}

void outbox_worker_clear(struct outbox_worker *outbox)
{
    if (outbox->state)
        outbox->receiver->close(outbox->state);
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

/* A restart may follow a repair, so all that waits for a retry is tried at once. */
static bool begin(struct worker *worker)
{
    struct outbox_worker *outbox = CONTAINER_OF(worker, struct outbox_worker, worker);
    progress_allow(outbox->receiver->longest_ms(worker->env.settings));
    if (!receivers_register(worker->connection, worker->env.settings, &worker->error) ||
        !limit_idle_time(outbox) ||
        !database_script(worker->connection, "LISTEN cdsagent_outbox", &worker->error))
        return false;
    PGresult *row = database_query(worker->connection, "SELECT now(), retry_now($1), retry_messages_now($1)",
                                   PARAMETERS(outbox->receiver->name), &worker->error);
    if (!row)
        return false;
    snprintf(outbox->ready_by, sizeof(outbox->ready_by), "%s",
             worker->env.daemon ? "infinity" : PQgetvalue(row, 0, 0));
    PQclear(row);
    return true;
}

static enum worker_step step(struct worker *worker, int *wait_ms)
{
    struct outbox_worker *outbox = CONTAINER_OF(worker, struct outbox_worker, worker);
    if (!database_script(worker->connection, "BEGIN", &worker->error))
        return WORKER_FAILED;
    json_t *item = database_json(worker->connection, outbox->receiver->take_sql, PARAMETERS(outbox->ready_by),
                                 &worker->error);
    bool idle = json_is_null(item);
    enum delivery result = DELIVERY_DONE;
    bool ok = item && (idle || outbox->receiver->deliver(outbox, item, &result)) &&
              database_script(worker->connection, "COMMIT", &worker->error);
    json_decref(item);
    if (!ok)
        return WORKER_FAILED;
    if (!idle)
        outbox->unreachable_count = result == DELIVERY_UNREACHABLE ? outbox->unreachable_count + 1 : 0;
    if (!idle && outbox->unreachable_count < DOWN_AFTER)
        return WORKER_GO_ON;
    *wait_ms = idle ? IDLE_WAIT_MS : DOWN_WAIT_MS;
    return worker->env.daemon ? WORKER_GO_ON : WORKER_DONE;
}

void outbox_worker_start(struct outbox_worker *outbox, const struct worker_env *env)
{
    static const struct worker_job job = {"outbox", begin, step, NULL};
    if (outbox->state && !env->settings->dry_run)
        worker_start(&outbox->worker, env, &job);
}
