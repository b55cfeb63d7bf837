#include "daemon/services.h"

#include "base/clock.h"
#include "base/log.h"
#include "notify/listener.h"
#include "notify/outbox_worker.h"
#include "registry/epp/server.h"
#include "registry/epp_client/registry_worker.h"
#include "registry/follow/follower.h"
#include "registry/lgr/group_index.h"
#include "registry/web/site.h"
#include "scanner/pool.h"
#include "sql/dispatcher.h"

#include <stdlib.h>

struct services {
    struct worker_env env;
    struct services_plan plan;
    uv_async_t *alarm;
    struct pool *scanners;
    struct dispatcher dispatchers[2]; /* the second is a daemon's urgent one */
    size_t dispatcher_count;
    struct registry_workers *registry_workers; /* in the registrar's role */
    struct listener *listener;
    struct epp_server *epp;
    struct acceptor *epp_listener;
    struct sites *sites;
    struct follower *follower;
    struct outbox_worker outbox_workers[RECEIVER_COUNT];
    const char *greeting;
    bool delivering, stopping;
};

struct task {
    struct scan_request request;
    struct registry_job job;
    struct dispatcher *dispatcher;
};

static struct task *task_of(struct scan_request *request)
{
    return CONTAINER_OF(request, struct task, request);
}

/* The last call comes as the scan begins. The wait for a busy server before it does not age the evidence. */
static struct delegation describe(void *context, struct scan_request *request, struct arena *arena)
{
    (void)context;
    (void)arena;
    struct assignment *assignment = task_of(request)->job.assignment;
    assignment->began_at = clock_now();
    return assignment->delegation;
}

static void scan(void *context, struct registry_job *job)
{
    pool_submit(((struct services *)context)->scanners, &CONTAINER_OF(job, struct task, job)->request);
}

static void hand_back(void *context, struct registry_job *job)
{
    (void)context;
    dispatcher_return(CONTAINER_OF(job, struct task, job)->dispatcher, job->assignment);
}

static void finished(void *context, struct scan_request *request, const struct evidence *evidence,
                     const struct verdict *verdict)
{
    struct services *services = context;
    struct registry_job *job = &task_of(request)->job;
    assignment_conclude(job->assignment, evidence, verdict, services->env.settings->dry_run);
    if (services->registry_workers && job->assignment->proposal.type)
        registry_workers_send(services->registry_workers, job, evidence);
    else
        hand_back(services, job);
}

static void postponed(void *context, struct scan_request *request, uint64_t delay_ms)
{
    assignment_postpone(task_of(request)->job.assignment, delay_ms);
    hand_back(context, &task_of(request)->job);
}

static void notified(void *context, const struct notification *notification, struct admission admission)
{
    struct dispatcher *urgent = &((struct services *)context)->dispatchers[1];
    struct note note = {.notification = *notification,
                        .scan = admission.scan,
                        .limited = admission.limited,
                        .delay_ms = admission.delay_ms};
    if (inbox_add(&urgent->inbox, &note))
        worker_wake(&urgent->worker);
}

static bool notified_of_zone(void *context, const struct address *from, struct rdata wire,
                             struct buffer *reply)
{
    struct follower *follower = ((struct services *)context)->follower;
    return follower && follower_take_notify(follower, from, wire, reply);
}

static void submit(void *context, struct dispatcher *dispatcher, struct assignment *assignment)
{
    struct services *services = context;
    struct task *task = arena_new(&assignment->arena, sizeof(*task));
    *task = (struct task){{.urgent = assignment->urgent}, {.assignment = assignment}, dispatcher};
    if (services->registry_workers)
        registry_workers_refresh(services->registry_workers, &task->job);
    else
        scan(services, &task->job);
}

static void share(void *context, unsigned agents)
{
    struct services *services = context;
    pool_set_agents(services->scanners, agents);
    if (services->registry_workers)
        registry_workers_share_rate(services->registry_workers, agents);
}

static void start_outbox_workers(struct services *services)
{
    services->delivering = true;
    for (size_t i = 0; i < RECEIVER_COUNT; i++)
        outbox_worker_start(&services->outbox_workers[i], &services->env);
}

static void look_around(uv_async_t *alarm)
{
    struct services *services = alarm->data;
    bool registered = true;
    for (size_t i = 0; i < services->dispatcher_count && !services->stopping; i++) {
        struct dispatcher *dispatcher = &services->dispatchers[i];
        registered = registered && dispatcher->registered;
        if (worker_has_ended(&dispatcher->worker) && dispatcher->worker.failed)
            services_stop(services);
    }
    if (!services->stopping && registry_workers_have_failed(services->registry_workers))
        services_stop(services);
    if (services->stopping)
        return;
    if (services->greeting && registered) {
        log_info("%s", services->greeting);
        services->greeting = NULL;
    }
    const struct dispatcher *first = services->dispatchers;
    if (services->delivering || !worker_has_ended(&first->worker) || first->worker.failed)
        return;
    registry_workers_finish(services->registry_workers);
    if (registry_workers_have_ended(services->registry_workers)) {
        if (!services->plan.only_names)
            log_info("%zu scanned, %zu changed", first->recorder.verdict_count, first->recorder.change_count);
        start_outbox_workers(services);
    }
}

static void alert(void *context)
{
    uv_async_send(((struct services *)context)->alarm);
}

static bool prepare_services(struct services *services, struct error *error)
{
    struct store *store = services->env.store;
    const struct settings *settings = services->env.settings;
    if (settings->listen[LISTENER_TRANSFER].count && !settings_follow_zones(settings))
        return error_set(error, "transfer-listen has nothing to serve; name a parent or a catalog");
    return (!settings->listen[LISTENER_EPP].count ||
            (services->epp = epp_server_new(store, settings, error))) &&
           (!settings_follow_zones(settings) ||
            (services->follower = follower_new(store, settings, error))) &&
           (services->sites = sites_new(store, settings, error));
}

/* Last of all, so that settings that are refused change nothing. */
static bool adopt_label_rules(struct services *services, struct error *error)
{
    const struct settings *settings = services->env.settings;
    struct groups *groups = NULL;
    if (!services->epp && !groups_load(settings, &groups, error))
        return false;
    bool ok = true;
    if (services->epp || (groups && !settings->dry_run && !services->plan.only_names)) {
        PGconn *connection = store_connect(services->env.store, settings, error);
        ok = connection && (services->epp ? epp_server_prepare(services->epp, connection, error)
                                          : group_index_adopt(groups, connection, error));
        PQfinish(connection);
    }
    groups_free(groups);
    return ok;
}

struct services *services_new(uv_loop_t *loop, struct store *store, const struct settings *settings,
                              struct services_plan plan, struct error *error)
{
    struct services *services = memory_new(sizeof(*services));
    services->env = (struct worker_env){store, settings, plan.daemon, alert, services};
    services->plan = plan;
    services->alarm = loop_async(loop, services, look_around);
    services->scanners =
        pool_new(settings, (struct scanner_client){services, describe, finished, postponed}, error);
    bool ok = services->scanners != NULL;
    for (size_t i = 0; ok && i < RECEIVER_COUNT; i++)
        ok = outbox_worker_prepare(&services->outbox_workers[i], i, settings, error);
    if (ok && settings->role == ROLE_REGISTRAR)
        ok = (services->registry_workers =
                  registry_workers_new(settings, (struct registry_client){scan, hand_back}, error));
    else if (ok && settings->registry_count)
        ok = error_set(error, "registry.%s is for role = registrar", settings->registries[0].name);
    if (ok && (!plan.daemon || prepare_services(services, error)) && adopt_label_rules(services, error))
        return services;
    services_free(services, error);
    return NULL;
}

/* A single run delivers after it has scanned, so that its own changes go out too. */
void services_start(struct services *services, const char *greeting)
{
    static const struct dispatch_client client = {submit, share};
    services->greeting = greeting;
    services->dispatcher_count = services->plan.daemon ? 2 : 1;
    if (services->registry_workers)
        registry_workers_start(services->registry_workers, &services->env);
    if (!services->plan.daemon) {
        dispatcher_start(&services->dispatchers[0], &services->env, client, DISPATCH_ALL,
                         services->plan.only_names);
        return;
    }
    dispatcher_start(&services->dispatchers[0], &services->env, client, DISPATCH_SWEEP, NULL);
    dispatcher_start(&services->dispatchers[1], &services->env, client, DISPATCH_URGENT, NULL);
    if (services->follower)
        follower_start(services->follower, &services->plan.listeners[LISTENER_TRANSFER], &services->env);
    if (services->plan.listeners[LISTENER_NOTIFY].count)
        services->listener =
            listener_start(&services->plan.listeners[LISTENER_NOTIFY], services->env.settings,
                           (struct listener_client){notified, notified_of_zone, services});
    if (services->epp)
        services->epp_listener =
            epp_server_start(services->epp, &services->plan.listeners[LISTENER_EPP], &services->env);
    sites_start(services->sites, services->plan.listeners, &services->env);
    start_outbox_workers(services);
}

bool services_are_ready(const struct services *services)
{
    return !services->greeting && !services->stopping;
}

void services_stop(struct services *services)
{
    services->stopping = true;
    listener_stop(services->listener);
    services->listener = NULL;
    acceptor_stop(services->epp_listener);
    sites_stop(services->sites);
    follower_stop(services->follower);
    registry_workers_stop(services->registry_workers);
    if (services->scanners)
        pool_stop(services->scanners);
    for (size_t i = 0; i < services->dispatcher_count; i++)
        worker_stop(&services->dispatchers[i].worker);
    for (size_t i = 0; i < RECEIVER_COUNT; i++)
        worker_stop(&services->outbox_workers[i].worker);
}

bool services_have_ended(const struct services *services)
{
    bool ended = services->stopping || (services->delivering && !services->plan.daemon);
    for (size_t i = 0; i < services->dispatcher_count; i++)
        ended = ended && worker_has_ended(&services->dispatchers[i].worker);
    for (size_t i = 0; i < RECEIVER_COUNT; i++)
        ended = ended && worker_has_ended(&services->outbox_workers[i].worker);
    return ended && registry_workers_have_ended(services->registry_workers) &&
           acceptor_has_ended(services->epp_listener) && sites_have_ended(services->sites) &&
           follower_has_ended(services->follower);
}

bool services_free(struct services *services, struct error *error)
{
    services_stop(services);
    bool ok = registry_workers_join(services->registry_workers, error);
    for (size_t i = 0; i < services->dispatcher_count; i++) {
        ok = worker_join(&services->dispatchers[i].worker, error) && ok;
        dispatcher_clear(&services->dispatchers[i]);
    }
    for (size_t i = 0; i < RECEIVER_COUNT; i++) {
        ok = worker_join(&services->outbox_workers[i].worker, error) && ok;
        outbox_worker_clear(&services->outbox_workers[i]);
    }
    follower_free(services->follower);
    sites_free(services->sites);
    acceptor_free(services->epp_listener);
    epp_server_free(services->epp);
    registry_workers_free(services->registry_workers);
    pool_free(services->scanners);
    loop_close_handle(services->alarm);
    free(services);
    return ok;
}
