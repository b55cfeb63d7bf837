#include "registry/follow/follower.h"

#include "base/log.h"
#include "base/member.h"
#include "base/memory.h"
#include "base/progress.h"
#include "base/thread.h"
#include "dns/wire.h"
#include "dns/xfr/notify_out.h"
#include "registry/follow/server.h"
#include "registry/follow/zone_copy.h"

#include <stdlib.h>
#include <string.h>
#include <sys/eventfd.h>
#include <unistd.h>

enum {
    TICK_MS = 500,
    LOCKED_WAIT_MS = 100,
    LONGEST_REFRESH_MS = 3600000, /* for reading and sorting a large zone, with no wait in between */
    SPACING_MS = 200, /* for which claim_zone() holds back a notified zone that has just been tried */
    /* The first worker stores the plan and makes the served versions, the second sends NOTIFY, and the rest
     * fetch zones. */
    ZONE_SYNC = 0,
    NOTIFY_OUT = 1,
    WORKER_COUNT = 2 + LIMIT_TRANSFERS_IN,
};

struct zone_worker {
    struct worker worker;
    struct follower *follower;
};

struct follower {
    struct plan *plan;
    struct directory directory;
    struct answerer answerer;
    struct zone_server *server;
    struct zone_worker workers[WORKER_COUNT];
    atomic_bool adopted;
    int cancel;
};

static struct follower *follower_of(struct worker *worker)
{
    return CONTAINER_OF(worker, struct zone_worker, worker)->follower;
}

static bool listen_for_zones(struct worker *worker)
{
    return database_script(worker->connection, "LISTEN cdsagent_zones", &worker->error);
}

static bool begin_sync(struct worker *worker)
{
    struct follower *follower = follower_of(worker);
    if (!database_script(worker->connection, "SELECT show_following()", &worker->error))
        return false;
    if (!follower->adopted && !plan_adopt(follower->plan, worker->connection, &worker->error))
        return false;
    /* This comes before any zone is refreshed. Otherwise a NOTIFY for a later version could find no zone. */
    if (!directory_sync(&follower->directory, worker->connection, &(bool){false}, &worker->error))
        return false;
    follower->adopted = true;
    return listen_for_zones(worker) &&
           database_script(worker->connection, "LISTEN cdsagent_changes", &worker->error);
}

static enum worker_step sync_zones(struct worker *worker, int *wait_ms)
{
    bool waiting = false;
    bool served = false;
    if (!directory_sync(&follower_of(worker)->directory, worker->connection, &waiting, &worker->error) ||
        !database_ask(worker->connection, "SELECT serve_changes()", NO_PARAMETERS, &served, &worker->error))
        return WORKER_FAILED;
    *wait_ms = served ? 0 : waiting ? LOCKED_WAIT_MS : TICK_MS;
    return WORKER_GO_ON;
}

/* Sets `found` if there was a zone to refresh. */
static bool refresh_next(const struct plan *plan, PGconn *connection, const char *tried_before, int cancel,
                         bool *found, struct error *error)
{
    json_t *claim = database_json(connection, "SELECT claim_zone($1)", PARAMETERS(tried_before), error);
    *found = json_is_object(claim);
    bool ok = claim && (!*found || refresh_zone(plan, connection, claim, cancel, error));
    json_decref(claim);
    return ok;
}

static enum worker_step fetch(struct worker *worker, int *wait_ms)
{
    const struct follower *follower = follower_of(worker);
    bool found = false;
    progress_allow(LONGEST_REFRESH_MS);
    if (follower->adopted && !refresh_next(follower->plan, worker->connection, "infinity", follower->cancel,
                                           &found, &worker->error))
        return WORKER_FAILED;
    *wait_ms = found ? 0 : !follower->adopted ? LOCKED_WAIT_MS : worker->notified ? SPACING_MS : TICK_MS;
    worker->notified = found;
    return WORKER_GO_ON;
}

/* A secondary takes NOTIFY only from the address that it transfers from. */
static struct address source_for(const struct settings *settings, const struct address *target)
{
    static const uint8_t any[sizeof(target->bytes)];
    const struct endpoints *listener = &settings->listen[LISTENER_TRANSFER];
    for (unsigned i = 0; i < listener->count; i++)
        if (listener->items[i].address.family == target->family &&
            memcmp(listener->items[i].address.bytes, any, sizeof(any)) != 0)
            return listener->items[i].address;
    return (struct address){0};
}

static bool notify_one(const struct plan *plan, const json_t *item, struct resource soa, struct error *error)
{
    const char *key = member_or_null(item, "key");
    struct soa_notify notify = {.target.port = (uint16_t)member_number(item, "port"),
                                .key = key ? key_ring_find_typed(plan->keys, key) : NULL,
                                .soa = soa,
                                .timeout_ms = plan->settings->timeout_ms};
    if (!address_parse(member_text(item, "address"), &notify.target.address) || (key && !notify.key))
        return error_set(error, "tsig-keys has no key named \"%s\"", key ? key : "");
    notify.source = source_for(plan->settings, &notify.target.address);
    return soa_notify_send(&notify, error);
}

static bool notify_all(struct worker *worker, const json_t *announcement)
{
    const json_t *targets = json_object_get(announcement, "notify");
    const char *name = member_text(announcement, "zone");
    struct arena arena = {0};
    struct error error;
    uint8_t zone[NAME_SIZE_MAX];
    bool all = name_parse(name, NULL, zone, &error);
    const struct resource soa = rows_soa(zone, announcement, &arena);
    for (size_t i = 0, count = all ? json_array_size(targets) : 0; i < count && !worker->stopping; i++) {
        const json_t *item = json_array_get(targets, i);
        if (notify_one(follower_of(worker)->plan, item, soa, &error))
            continue;
        all = false;
        log_event(member_number(announcement, "tries") == 1 ? LOG_LEVEL_WARNING : LOG_LEVEL_DEBUG, name,
                  "notify", NULL, "%s was not notified: %s", member_text(item, "address"), error.text);
    }
    arena_clear(&arena);
    return all && !worker->stopping;
}

/* A secondary that asks at once must find the zone in the directory. */
static enum worker_step notify_secondaries(struct worker *worker, int *wait_ms)
{
    json_t *announcement =
        directory_is_loaded(&follower_of(worker)->directory)
            ? database_json(worker->connection, "SELECT take_announcement()", NO_PARAMETERS, &worker->error)
            : json_null();
    *wait_ms = json_is_object(announcement) ? 0 : TICK_MS;
    bool ok =
        announcement && (*wait_ms || !notify_all(worker, announcement) ||
                         database_run(worker->connection, "SELECT announcement_done($1, $2)",
                                      PARAMETERS(member_text(announcement, "zone"),
                                                 sql_number(member_number(announcement, "serial")).text),
                                      &worker->error));
    json_decref(announcement);
    return ok ? WORKER_GO_ON : WORKER_FAILED;
}

struct follower *follower_new(struct store *store, const struct settings *settings, struct error *error)
{
    struct plan *plan = plan_new(settings, error);
    if (!plan)
        return NULL;
    struct follower *follower = memory_new(sizeof(*follower));
    follower->plan = plan;
    follower->cancel = thread_event();
    directory_init(&follower->directory);
    follower->answerer = (struct answerer){
        .keys = plan->keys,
        .directory = &follower->directory,
        .zone_sync = &follower->workers[ZONE_SYNC].worker,
        .for_queries = connections_new(store, settings, 2, true, "SET statement_timeout = '2s'"),
        .for_transfers = connections_new(store, settings, LIMIT_TRANSFERS_OUT, true,
                                         "SET max_parallel_workers_per_gather = 0"),
    };
    return follower;
}

void follower_start(struct follower *follower, const struct sockets *transfer_listener,
                    const struct worker_env *env)
{
    static const struct worker_job jobs[] = {
        [ZONE_SYNC] = {"zone sync", begin_sync, sync_zones, NULL},
        [NOTIFY_OUT] = {"notify", listen_for_zones, notify_secondaries, NULL},
        {"refresh", listen_for_zones, fetch, NULL}};
    for (size_t i = 0; i < WORKER_COUNT; i++) {
        follower->workers[i].follower = follower;
        if (i != NOTIFY_OUT || transfer_listener->count)
            worker_start(&follower->workers[i].worker, env, &jobs[i <= NOTIFY_OUT ? i : NOTIFY_OUT + 1]);
    }
    if (transfer_listener->count)
        follower->server = zone_server_start(&follower->answerer, transfer_listener, env);
}

bool follower_take_notify(struct follower *follower, const struct address *from, struct rdata wire,
                          struct buffer *reply)
{
    struct query query = {.from = *from};
    bool taken = query_read(&query, wire, follower->plan->keys) && query.is_notify &&
                 query.type == DNS_TYPE_SOA && answer_query(&follower->answerer, &query);
    if (taken)
        buffer_add(reply, query.out.data, query.out.size);
    query_clear(&query);
    return taken;
}

void follower_stop(struct follower *follower)
{
    if (!follower)
        return;
    eventfd_write(follower->cancel, 1);
    zone_server_stop(follower->server);
    for (size_t i = 0; i < WORKER_COUNT; i++)
        worker_stop(&follower->workers[i].worker);
}

bool follower_has_ended(const struct follower *follower)
{
    bool ended = !follower || zone_server_has_ended(follower->server);
    for (size_t i = 0; follower && i < WORKER_COUNT; i++)
        ended = ended && worker_has_ended(&follower->workers[i].worker);
    return ended;
}

void follower_free(struct follower *follower)
{
    if (!follower)
        return;
    follower_stop(follower);
    zone_server_free(follower->server);
    for (size_t i = 0; i < WORKER_COUNT; i++)
        worker_join(&follower->workers[i].worker, &(struct error){0});
    connections_free(follower->answerer.for_queries);
    connections_free(follower->answerer.for_transfers);
    directory_clear(&follower->directory);
    plan_free(follower->plan);
    close(follower->cancel);
    free(follower);
}

bool follower_refresh_all(const struct settings *settings, PGconn *connection, struct error *error)
{
    struct plan *plan = plan_new(settings, error);
    json_t *start = plan && plan_adopt(plan, connection, error)
                        ? database_json(connection, "SELECT to_json(now())", NO_PARAMETERS, error)
                        : NULL;
    bool ok = start != NULL;
    for (bool found = ok; ok && found;)
        ok = refresh_next(plan, connection, json_string_value(start), -1, &found, error);
    json_decref(start);
    plan_free(plan);
    return ok;
}
