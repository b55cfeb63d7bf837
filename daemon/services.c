#include "daemon/services.h"

#include "base/clock.h"
#include "base/log.h"
#include "base/progress.h"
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
#include <sys/param.h>

enum {
    DAEMON_SERVICES = 8,
    LEAST_STALL_MS = 5000,
};

struct services {
    struct worker_env env;
    struct services_plan plan;
    uv_async_t *wakeup;
    uv_timer_t *monitor;
    struct progress progress[DAEMON_SERVICES];
    _Atomic(const char *) stalled;
    const char *ready_line;
    bool scanned; /* a single run has, and now delivers */
    bool stopping, failed;
    struct error error;

    struct outbox *outbox;
    struct registry_workers *registry_workers; /* in the registrar's role */
    struct dispatcher dispatchers[2];          /* the second is a daemon's urgent one */
    size_t dispatcher_count;
    struct pool *scanners;
    struct follower *follower;
    struct listener *listener;
    struct epp_server *epp;
    struct acceptor *epp_listener;
    struct sites *sites;
};

/* A step that a service has no need of is NULL. The last three also take one that was never started. */
struct daemon_service {
    const char *name;
    bool daemon_only;
    bool (*prepare)(struct services *services, struct error *error); /* checks the settings */
    void (*start)(struct services *services);
    void (*stop)(struct services *services);
    bool (*has_ended)(const struct services *services);
    void (*free)(struct services *services);
};

/* One delegation on its way from a dispatcher to a scanner and back, perhaps by way of a registry. */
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

static bool prepare_outbox(struct services *services, struct error *error)
{
    return (services->outbox = outbox_new(services->env.settings, error));
}

/* A single run delivers after it has scanned, so that its own changes go out too. */
static void start_outbox(struct services *services)
{
    if (services->plan.daemon || services->scanned)
        outbox_start(services->outbox, &services->env);
}

static void stop_outbox(struct services *services)
{
    outbox_stop(services->outbox);
}

static bool delivery_has_ended(const struct services *services)
{
    return outbox_has_ended(services->outbox);
}

static void free_outbox(struct services *services)
{
    services->failed |= !outbox_free(services->outbox, &services->error);
}

static bool prepare_registry(struct services *services, struct error *error)
{
    const struct settings *settings = services->env.settings;
    if (settings->role != ROLE_REGISTRAR)
        return !settings->registry_count ||
               error_set(error, "registry.%s is for role = registrar", settings->registries[0].name);
    services->registry_workers =
        registry_workers_new(settings, (struct registry_client){scan, hand_back}, error);
    return services->registry_workers != NULL;
}

static void start_registry(struct services *services)
{
    if (services->registry_workers)
        registry_workers_start(services->registry_workers, &services->env);
}

static void stop_registry(struct services *services)
{
    registry_workers_stop(services->registry_workers);
}

static bool registry_has_ended(const struct services *services)
{
    return registry_workers_have_ended(services->registry_workers);
}

static void free_registry(struct services *services)
{
    services->failed |= !registry_workers_free(services->registry_workers, &services->error);
}

static void start_dispatcher(struct services *services)
{
    static const struct dispatch_client client = {submit, share};
    const bool daemon = services->plan.daemon;
    services->dispatcher_count = daemon ? 2 : 1;
    dispatcher_start(&services->dispatchers[0], &services->env, client,
                     daemon ? DISPATCH_SWEEP : DISPATCH_ALL, services->plan.only_names);
    if (daemon)
        dispatcher_start(&services->dispatchers[1], &services->env, client, DISPATCH_URGENT, NULL);
}

static void stop_dispatcher(struct services *services)
{
    for (size_t i = 0; i < services->dispatcher_count; i++)
        worker_stop(&services->dispatchers[i].worker);
}

static bool dispatcher_has_ended(const struct services *services)
{
    return worker_has_ended(&services->dispatchers[0].worker) &&
           worker_has_ended(&services->dispatchers[1].worker);
}

static void free_dispatcher(struct services *services)
{
    for (size_t i = 0; i < services->dispatcher_count; i++) {
        services->failed |= !worker_join(&services->dispatchers[i].worker, &services->error);
        dispatcher_clear(&services->dispatchers[i]);
    }
}

static bool prepare_scanner(struct services *services, struct error *error)
{
    const struct scanner_client client = {services, describe, finished, postponed};
    return (services->scanners = pool_new(services->env.settings, client, error));
}

static void stop_scanner(struct services *services)
{
    if (services->scanners)
        pool_stop(services->scanners);
}

static void free_scanner(struct services *services)
{
    pool_free(services->scanners);
}

static bool prepare_follower(struct services *services, struct error *error)
{
    const struct settings *settings = services->env.settings;
    if (settings_follow_zones(settings))
        return (services->follower = follower_new(services->env.store, settings, error));
    return !settings->listen[LISTENER_TRANSFER].count ||
           error_set(error, "transfer-listen has nothing to serve; name a parent or a catalog");
}

static void start_follower(struct services *services)
{
    if (services->follower)
        follower_start(services->follower, &services->plan.listeners[LISTENER_TRANSFER], &services->env);
}

static void stop_follower(struct services *services)
{
    follower_stop(services->follower);
}

static bool following_has_ended(const struct services *services)
{
    return follower_has_ended(services->follower);
}

static void free_follower(struct services *services)
{
    follower_free(services->follower);
}

static void start_notify(struct services *services)
{
    const struct sockets *sockets = &services->plan.listeners[LISTENER_NOTIFY];
    if (sockets->count)
        services->listener = listener_start(sockets, services->env.settings,
                                            (struct listener_client){notified, notified_of_zone, services});
}

static void stop_notify(struct services *services)
{
    listener_stop(services->listener);
    services->listener = NULL;
}

static bool prepare_epp(struct services *services, struct error *error)
{
    const struct settings *settings = services->env.settings;
    return !settings->listen[LISTENER_EPP].count ||
           (services->epp = epp_server_new(services->env.store, settings, error));
}

static void start_epp(struct services *services)
{
    if (services->epp)
        services->epp_listener =
            epp_server_start(services->epp, &services->plan.listeners[LISTENER_EPP], &services->env);
}

static void stop_epp(struct services *services)
{
    acceptor_stop(services->epp_listener);
}

static bool epp_has_ended(const struct services *services)
{
    return acceptor_has_ended(services->epp_listener);
}

static void free_epp(struct services *services)
{
    acceptor_free(services->epp_listener);
    epp_server_free(services->epp);
}

static bool prepare_web(struct services *services, struct error *error)
{
    return (services->sites = sites_new(services->env.store, services->env.settings, error));
}

static void start_web(struct services *services)
{
    sites_start(services->sites, services->plan.listeners, &services->env);
}

static void stop_web(struct services *services)
{
    sites_stop(services->sites);
}

static bool web_has_ended(const struct services *services)
{
    return sites_have_ended(services->sites);
}

static void free_web(struct services *services)
{
    sites_free(services->sites);
}

/* They start in this order, and stop in the reverse. None is freed before all have ended. */
static const struct daemon_service table[DAEMON_SERVICES] = {
    {"outbox", false, prepare_outbox, start_outbox, stop_outbox, delivery_has_ended, free_outbox},
    {"registry", false, prepare_registry, start_registry, stop_registry, registry_has_ended, free_registry},
    {"dispatcher", false, NULL, start_dispatcher, stop_dispatcher, dispatcher_has_ended, free_dispatcher},
    {"scanner", false, prepare_scanner, NULL, stop_scanner, NULL, free_scanner},
    {"follower", true, prepare_follower, start_follower, stop_follower, following_has_ended, free_follower},
    {"notify", true, NULL, start_notify, stop_notify, NULL, NULL},
    {"epp", true, prepare_epp, start_epp, stop_epp, epp_has_ended, free_epp},
    {"web", true, prepare_web, start_web, stop_web, web_has_ended, free_web},
};

static bool is_wanted(const struct services *services, size_t number)
{
    return services->plan.daemon || !table[number].daemon_only;
}

static void start_service(struct services *services, size_t number)
{
    progress_collect(&services->progress[number]);
    if (is_wanted(services, number) && table[number].start)
        table[number].start(services);
    progress_collect(NULL);
}

static void check_progress(uv_timer_t *monitor)
{
    struct services *services = monitor->data;
    const uint64_t limit_ms = MAX(services->env.settings->lease_ms / 10, (uint64_t)LEAST_STALL_MS);
    const char *stalled = NULL;
    for (size_t i = 0; i < DAEMON_SERVICES; i++)
        if (!progress_check(&services->progress[i], limit_ms) && !stalled)
            stalled = table[i].name;
    const char *before = atomic_exchange(&services->stalled, stalled);
    if (stalled && stalled != before)
        log_event(LOG_LEVEL_ERROR, NULL, stalled, NULL,
                  "it has stalled, so this agent takes no more work and lets its lease run out");
    else if (!stalled && before)
        log_event(LOG_LEVEL_INFO, NULL, before, NULL, "it makes progress again");
}

/* Once the scans of a single run are over, and the registries have been told of their changes. */
static void deliver_after_scanning(struct services *services)
{
    const struct recorder *recorder = &services->dispatchers[0].recorder;
    registry_workers_finish(services->registry_workers);
    if (!registry_has_ended(services))
        return;
    if (!services->plan.only_names)
        log_info("%zu scanned, %zu changed", recorder->verdict_count, recorder->change_count);
    services->scanned = true;
    start_service(services, 0);
}

/* Called whenever a thread has registered or ended. */
static void on_wakeup(uv_async_t *wakeup)
{
    struct services *services = wakeup->data;
    const bool scans_are_over = services->dispatcher_count && dispatcher_has_ended(services);
    bool failed = registry_workers_have_failed(services->registry_workers);
    bool registered = true;
    for (size_t i = 0; i < services->dispatcher_count; i++) {
        registered = registered && services->dispatchers[i].registered;
        failed = failed || worker_has_failed(&services->dispatchers[i].worker);
    }
    if (failed)
        services_stop(services);
    if (services->stopping)
        return;
    if (services->ready_line && registered) {
        log_info("%s", services->ready_line);
        services->ready_line = NULL;
    }
    if (scans_are_over && !services->scanned)
        deliver_after_scanning(services);
}

static void alert(void *context)
{
    uv_async_send(((struct services *)context)->wakeup);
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
    services->env = (struct worker_env){store, settings, plan.daemon, alert, services, &services->stalled};
    services->plan = plan;
    services->wakeup = loop_async(loop, services, on_wakeup);
    services->monitor = loop_timer(loop, services);
    bool ok = true;
    for (size_t i = 0; ok && i < DAEMON_SERVICES; i++) {
        services->progress[i].name = table[i].name;
        progress_collect(&services->progress[i]);
        ok = !is_wanted(services, i) || !table[i].prepare || table[i].prepare(services, error);
        progress_collect(NULL);
    }
    if (ok && adopt_label_rules(services, error))
        return services;
    services_free(services, error);
    return NULL;
}

void services_start(struct services *services, const char *ready_line)
{
    services->ready_line = ready_line;
    for (size_t i = 0; i < DAEMON_SERVICES; i++)
        start_service(services, i);
    uv_timer_start(services->monitor, check_progress, PROGRESS_TICK_MS, PROGRESS_TICK_MS);
}

bool services_are_ready(const struct services *services)
{
    return !services->ready_line && !services->stopping;
}

bool services_have_stalled(const struct services *services)
{
    return services->stalled != NULL;
}

void services_stop(struct services *services)
{
    services->stopping = true;
    for (size_t i = DAEMON_SERVICES; i--;)
        table[i].stop(services);
}

bool services_have_ended(const struct services *services)
{
    bool ended = services->stopping || services->scanned;
    for (size_t i = 0; ended && i < DAEMON_SERVICES; i++)
        ended = !table[i].has_ended || table[i].has_ended(services);
    return ended;
}

bool services_free(struct services *services, struct error *error)
{
    services_stop(services);
    for (size_t i = DAEMON_SERVICES; i--;) {
        if (table[i].free)
            table[i].free(services);
        progress_clear(&services->progress[i]);
    }
    const bool ok = !services->failed;
    if (!ok)
        *error = services->error;
    loop_close_handle(services->monitor);
    loop_close_handle(services->wakeup);
    free(services);
    return ok;
}
