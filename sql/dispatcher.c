#include "sql/dispatcher.h"

#include "base/clock.h"
#include "base/log.h"
#include "base/memory.h"
#include "sql/schema.h"

#include <inttypes.h>
#include <stdlib.h>
#include <unistd.h>

enum {
    LOCKED_WAIT_MS = 5,
    BUSY_WAIT_MS = 50,
    SHORTEST_TICK_MS = 100,
    LONGEST_TICK_MS = 1000,
    PRUNE_EVERY_MS = 3600000,
};

static struct dispatcher *dispatcher_of(struct worker *worker)
{
    return CONTAINER_OF(worker, struct dispatcher, worker);
}

static struct number_text milliseconds(uint64_t value)
{
    return sql_number((int64_t)value);
}

static bool does_maintenance(const struct dispatcher *dispatcher)
{
    return dispatcher->kind != DISPATCH_URGENT && !dispatcher->only_names;
}

static const char *kind_name(const struct dispatcher *dispatcher)
{
    static const char *const names[] = {"all", "sweep", "urgent"};
    return names[dispatcher->kind];
}

static bool adopt_settings(struct dispatcher *dispatcher)
{
    struct worker *worker = &dispatcher->worker;
    const struct settings *settings = worker->env.settings;
    return !does_maintenance(dispatcher) ||
           database_run(
               worker->connection, "SELECT adopt_settings($1, $2)",
               PARAMETERS(milliseconds(settings->scan_interval_ms).text, sql_boolean(settings->dry_run)),
               &worker->error);
}

static bool begin(struct worker *worker)
{
    struct dispatcher *dispatcher = dispatcher_of(worker);
    const struct settings *settings = worker->env.settings;
    char host[256] = "";
    gethostname(host, sizeof(host) - 1);
    if (!database_script(worker->connection, "LISTEN cdsagent_schedule", &worker->error) ||
        (!dispatcher->registered && !adopt_settings(dispatcher)))
        return false;
    PGresult *row =
        database_query(worker->connection, "SELECT register_agent($1, $2, $3, $4, $5), now()",
                       PARAMETERS(host, sql_number(getpid()).text, kind_name(dispatcher),
                                  sql_boolean(settings->dry_run), milliseconds(settings->lease_ms).text),
                       &worker->error);
    if (!row)
        return false;
    snprintf(dispatcher->agent.text, sizeof(dispatcher->agent.text), "%s", PQgetvalue(row, 0, 0));
    if (!dispatcher->registered)
        snprintf(dispatcher->due_by, sizeof(dispatcher->due_by), "%s",
                 worker->env.daemon ? "infinity" : PQgetvalue(row, 0, 1));
    PQclear(row);
    dispatcher->maintain_at_ms = 0;
    dispatcher->registered = true;
    worker->env.alert(worker->env.context);
    return true;
}

static bool record_results(struct dispatcher *dispatcher)
{
    pthread_mutex_lock(&dispatcher->lock);
    /* A notification may have come during one of these scans. */
    dispatcher->more_due |= dispatcher->returned_count && dispatcher->kind != DISPATCH_SWEEP;
    list_take_all(&dispatcher->recorder.waiting, &dispatcher->returned);
    dispatcher->returned_count = 0;
    pthread_mutex_unlock(&dispatcher->lock);
    return recorder_flush(&dispatcher->recorder);
}

static size_t count_held(const struct dispatcher *dispatcher)
{
    return dispatcher->claimed_count - dispatcher->recorder.settled_count;
}

static bool hand_out(struct dispatcher *dispatcher, const PGresult *rows)
{
    struct worker *worker = &dispatcher->worker;
    struct assignment *fresh[LIMIT_DATABASE_BATCH];
    size_t count = 0;
    for (int row = 0; row < PQntuples(rows) && count < COUNT_OF(fresh); row++) {
        if ((fresh[count] = assignment_read(rows, row, &dispatcher->policy, &worker->error)))
            fresh[count++]->delegation.database_epoch = dispatcher->database_epoch;
        else if (worker->env.daemon)
            /* It stays claimed, and so is reported once. */
            log_event(LOG_LEVEL_ERROR, NULL, worker->job->name, NULL, "%s", worker->error.text);
    }
    dispatcher->claimed_count += count;
    pthread_mutex_lock(&dispatcher->lock);
    for (size_t i = 0; i < count; i++)
        list_append(&dispatcher->out, &fresh[i]->link);
    pthread_mutex_unlock(&dispatcher->lock);
    for (size_t i = 0; i < count; i++)
        dispatcher->client.scan(worker->env.context, dispatcher, fresh[i]);
    return worker->env.daemon || count == (size_t)PQntuples(rows);
}

static bool may_claim(const struct dispatcher *dispatcher)
{
    size_t most = dispatcher->kind == DISPATCH_URGENT ? LIMIT_URGENT_SCANS : LIMIT_CLAIMED_SCANS;
    return dispatcher->more_due && count_held(dispatcher) + LIMIT_DATABASE_BATCH <= most &&
           clock_steady_ms() >= dispatcher->claim_from_ms;
}

static bool claim(struct dispatcher *dispatcher)
{
    struct worker *worker = &dispatcher->worker;
    dispatcher->more_due |= worker->notified;
    worker->notified = false;
    if (!may_claim(dispatcher))
        return true;
    struct number_text audit_ms = milliseconds(worker->env.settings->audit_interval_ms);
    PGresult *rows = database_query(worker->connection, "SELECT * FROM claim($1, $2, $3, $4, $5)",
                                    PARAMETERS(dispatcher->agent.text, sql_number(LIMIT_DATABASE_BATCH).text,
                                               dispatcher->due_by, dispatcher->only_names,
                                               worker->env.settings->quick_sweep ? audit_ms.text : NULL),
                                    &worker->error);
    dispatcher->more_due = rows && PQntuples(rows) == LIMIT_DATABASE_BATCH;
    bool ok = rows && hand_out(dispatcher, rows);
    PQclear(rows);
    return ok;
}

static bool prune(struct dispatcher *dispatcher)
{
    struct worker *worker = &dispatcher->worker;
    const struct settings *settings = worker->env.settings;
    bool more =
        does_maintenance(dispatcher) && !settings->dry_run && clock_steady_ms() >= dispatcher->prune_at_ms;
    while (more) {
        if (!database_ask(worker->connection, "SELECT prune($1)",
                          PARAMETERS(milliseconds(settings->retention_ms).text), &more, &worker->error))
            return false;
        if (!more)
            dispatcher->prune_at_ms =
                clock_steady_ms() +
                (settings->retention_ms < PRUNE_EVERY_MS ? settings->retention_ms : PRUNE_EVERY_MS);
        /* A daemon takes one step at each tick, between its other work. */
        more = more && !worker->env.daemon;
    }
    return true;
}

static uint64_t tick_ms(const struct settings *settings)
{
    uint64_t tick =
        (settings->lease_ms < settings->scan_interval_ms ? settings->lease_ms : settings->scan_interval_ms) /
        10;
    return tick < SHORTEST_TICK_MS ? SHORTEST_TICK_MS : tick > LONGEST_TICK_MS ? LONGEST_TICK_MS : tick;
}

/* A newcomer holds back until the others have had a tick in which to notice it and slow down. */
static void share_rate(struct dispatcher *dispatcher, unsigned agents)
{
    const struct settings *settings = dispatcher->worker.env.settings;
    if (!dispatcher->claim_from_ms)
        dispatcher->claim_from_ms =
            clock_steady_ms() + (agents > 1 && settings->rate_per_address && does_maintenance(dispatcher)
                                     ? tick_ms(settings)
                                     : 0);
    dispatcher->client.share(dispatcher->worker.env.context, agents);
}

static void compare_clocks(struct dispatcher *dispatcher, int64_t database_now)
{
    const int64_t now = clock_now();
    const bool differ = imaxabs(now - database_now) > CLOCK_TOLERANCE_SECONDS;
    dispatcher->database_epoch = database_now - (int64_t)(clock_steady_ms() / 1000);
    if (differ == dispatcher->clocks_differ || dispatcher->kind == DISPATCH_URGENT)
        return;
    dispatcher->clocks_differ = differ;
    if (differ)
        log_error("the agent's clock says %s and its database's clock says %s, so no DS set changes; run NTP "
                  "on both",
                  clock_text(now).text, clock_text(database_now).text);
    else
        log_info("the clock agrees with the database's again");
}

static enum worker_step maintain(struct dispatcher *dispatcher)
{
    struct worker *worker = &dispatcher->worker;
    const struct settings *settings = worker->env.settings;
    dispatcher->maintain_at_ms = clock_steady_ms() + tick_ms(settings);
    worker->notified = true;
    if (dispatcher->kind != DISPATCH_URGENT && !schema_check(worker->connection, &worker->error))
        return WORKER_FAILED;
    PGresult *row = database_query(
        worker->connection, "SELECT maintain($1, $2), date_part('epoch', clock_timestamp())::bigint",
        PARAMETERS(dispatcher->agent.text, milliseconds(settings->lease_ms).text), &worker->error);
    bool ok = row != NULL;
    unsigned agents = ok ? (unsigned)strtoul(PQgetvalue(row, 0, 0), NULL, 10) : 0;
    if (ok)
        compare_clocks(dispatcher, strtoll(PQgetvalue(row, 0, 1), NULL, 10));
    PQclear(row);
    if (agents) {
        share_rate(dispatcher, agents);
    } else if (ok) {
        log_warning("this agent's lease ran out, and its scans were given back; it registers anew");
        ok = begin(worker);
    }
    return ok && prune(dispatcher) ? WORKER_GO_ON : WORKER_FAILED;
}

/* A daemon lives long, so it does not keep the memory of its busiest moment. */
static void rest(struct dispatcher *dispatcher)
{
    if (!dispatcher->worker.env.daemon || count_held(dispatcher) || dispatcher->more_due ||
        dispatcher->claimed_count - dispatcher->claimed_at_rest < LIMIT_DATABASE_BATCH)
        return;
    dispatcher->claimed_at_rest = dispatcher->claimed_count;
    memory_give_back();
}

static enum worker_step step(struct worker *worker, int *wait_ms)
{
    struct dispatcher *dispatcher = dispatcher_of(worker);
    bool notes_left = false;
    if (!record_results(dispatcher) ||
        !inbox_flush(&dispatcher->inbox, worker->connection, !worker->env.settings->dry_run,
                     &dispatcher->more_due, &notes_left, &worker->error))
        return WORKER_FAILED;
    /* Its lease then runs out, and other agents take over the scans that this one may never finish. */
    if (*worker->env.stalled) {
        *wait_ms = BUSY_WAIT_MS;
        return WORKER_GO_ON;
    }
    enum worker_step maintained =
        clock_steady_ms() >= dispatcher->maintain_at_ms ? maintain(dispatcher) : WORKER_GO_ON;
    if (maintained != WORKER_GO_ON)
        return maintained;
    bool work_left = true;
    if (!claim(dispatcher) ||
        (!worker->env.daemon && !count_held(dispatcher) &&
         !database_ask(worker->connection, "SELECT has_work_left($1, $2)",
                       PARAMETERS(dispatcher->due_by, dispatcher->only_names), &work_left, &worker->error)))
        return WORKER_FAILED;
    rest(dispatcher);
    if (!may_claim(dispatcher))
        *wait_ms = notes_left               ? LOCKED_WAIT_MS
                   : count_held(dispatcher) ? BUSY_WAIT_MS
                                            : (int)tick_ms(worker->env.settings);
    return work_left ? WORKER_GO_ON : WORKER_DONE;
}

static void end(struct worker *worker)
{
    struct dispatcher *dispatcher = dispatcher_of(worker);
    struct error error;
    bool ok = worker->failed || record_results(dispatcher);
    /* Each of these has been acknowledged. */
    for (bool stored = !worker->failed, left = true; ok && stored && left;) {
        stored = false;
        ok = inbox_flush(&dispatcher->inbox, worker->connection, false, &stored, &left, &worker->error);
    }
    if (!ok)
        log_event(LOG_LEVEL_WARNING, NULL, worker->job->name, NULL, "%s", worker->error.text);
    database_run(worker->connection, "SELECT retire_agent($1)", PARAMETERS(dispatcher->agent.text), &error);
}

void dispatcher_start(struct dispatcher *dispatcher, const struct worker_env *env,
                      struct dispatch_client client, enum dispatch_kind kind, const char *only_names)
{
    static const struct worker_job job = {"dispatcher", begin, step, end};
    dispatcher->client = client;
    dispatcher->kind = kind;
    dispatcher->policy = policy_from_settings(env->settings);
    /* A rescan prints its verdicts itself. */
    dispatcher->recorder = (struct recorder){.worker = &dispatcher->worker, .quiet = only_names != NULL};
    dispatcher->only_names = only_names;
    inbox_init(&dispatcher->inbox);
    pthread_mutex_init(&dispatcher->lock, NULL);
    list_init(&dispatcher->out);
    list_init(&dispatcher->returned);
    list_init(&dispatcher->recorder.waiting);
    worker_start(&dispatcher->worker, env, &job);
}

void dispatcher_clear(struct dispatcher *dispatcher)
{
    assignment_free_all(&dispatcher->out);
    assignment_free_all(&dispatcher->returned);
    assignment_free_all(&dispatcher->recorder.waiting);
    inbox_clear(&dispatcher->inbox);
    pthread_mutex_destroy(&dispatcher->lock);
}

void dispatcher_return(struct dispatcher *dispatcher, struct assignment *assignment)
{
    bool pressing = assignment->urgent || assignment->proposal.type;
    pthread_mutex_lock(&dispatcher->lock);
    list_append(&dispatcher->returned, &assignment->link);
    dispatcher->returned_count++;
    pressing |= list_empty(&dispatcher->out) || dispatcher->returned_count == LIMIT_DATABASE_BATCH;
    pthread_mutex_unlock(&dispatcher->lock);
    if (pressing)
        worker_wake(&dispatcher->worker);
}
