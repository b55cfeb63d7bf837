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

struct shift {
    struct crew crew;
    struct shift_plan plan;
    struct policy policy;
    uv_async_t *alarm;
    struct pool *scanners;
    struct dispatcher dispatchers[2]; /* the second is a daemon's urgent one */
    size_t dispatcher_count;
    struct liaisons *liaisons; /* in the registrar's role */
    struct listener *listener;
    struct epp_server *epp;
    struct acceptor *epp_door;
    struct sites *sites;
    struct follower *follower;
    struct courier couriers[RECEIVER_COUNT];
    const char *greeting;
    bool delivering, stopping;
};

struct task {
    struct scan_request request;
    struct liaison_job job;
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

static void scan(void *context, struct liaison_job *job)
{
    pool_submit(((struct shift *)context)->scanners, &CONTAINER_OF(job, struct task, job)->request);
}

static void hand_back(void *context, struct liaison_job *job)
{
    (void)context;
    dispatcher_return(CONTAINER_OF(job, struct task, job)->dispatcher, job->assignment);
}

static void finished(void *context, struct scan_request *request, const struct evidence *evidence,
                     const struct verdict *verdict)
{
    struct shift *shift = context;
    struct liaison_job *job = &task_of(request)->job;
    assignment_conclude(job->assignment, &shift->policy, evidence, verdict, shift->crew.settings->dry_run);
    if (shift->liaisons && job->assignment->changes_ds)
        liaisons_send(shift->liaisons, job, evidence, verdict);
    else
        hand_back(shift, job);
}

static void postponed(void *context, struct scan_request *request, uint64_t delay_ms)
{
    assignment_postpone(task_of(request)->job.assignment, delay_ms);
    hand_back(context, &task_of(request)->job);
}

static void notified(void *context, const struct notification *notification, struct admission admission)
{
    struct dispatcher *urgent = &((struct shift *)context)->dispatchers[1];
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
    struct follower *follower = ((struct shift *)context)->follower;
    return follower && follower_take_notify(follower, from, wire, reply);
}

static void submit(void *context, struct dispatcher *dispatcher, struct assignment *assignment)
{
    struct shift *shift = context;
    struct task *task = arena_new(&assignment->arena, sizeof(*task));
    *task = (struct task){{.urgent = assignment->urgent}, {.assignment = assignment}, dispatcher};
    if (shift->liaisons)
        liaisons_refresh(shift->liaisons, &task->job);
    else
        scan(shift, &task->job);
}

static void share(void *context, unsigned agents)
{
    struct shift *shift = context;
    pool_set_agents(shift->scanners, agents);
    if (shift->liaisons)
        liaisons_share_rate(shift->liaisons, agents);
}

static void start_couriers(struct shift *shift)
{
    shift->delivering = true;
    for (size_t i = 0; i < RECEIVER_COUNT; i++)
        courier_start(&shift->couriers[i], &shift->crew);
}

static void look_around(uv_async_t *alarm)
{
    struct shift *shift = alarm->data;
    bool registered = true;
    for (size_t i = 0; i < shift->dispatcher_count && !shift->stopping; i++) {
        struct dispatcher *dispatcher = &shift->dispatchers[i];
        registered = registered && dispatcher->registered;
        if (worker_has_ended(&dispatcher->worker) && dispatcher->worker.failed)
            shift_stop(shift);
    }
    if (!shift->stopping && liaisons_have_failed(shift->liaisons))
        shift_stop(shift);
    if (shift->stopping)
        return;
    if (shift->greeting && registered) {
        log_info("%s", shift->greeting);
        shift->greeting = NULL;
    }
    const struct dispatcher *first = shift->dispatchers;
    if (shift->delivering || !worker_has_ended(&first->worker) || first->worker.failed)
        return;
    liaisons_finish(shift->liaisons);
    if (liaisons_have_ended(shift->liaisons)) {
        if (!shift->plan.only_names)
            log_info("%zu scanned, %zu changed", first->recorder.verdict_count, first->recorder.change_count);
        start_couriers(shift);
    }
}

static void alert(void *context)
{
    uv_async_send(((struct shift *)context)->alarm);
}

static bool prepare_services(struct shift *shift, struct error *error)
{
    struct store *store = shift->crew.store;
    const struct settings *settings = shift->crew.settings;
    if (settings->listen[DOOR_TRANSFER].count && !settings_follow_zones(settings))
        return error_set(error, "transfer-listen has nothing to serve; name a parent or a catalog");
    return (!settings->listen[DOOR_EPP].count || (shift->epp = epp_server_new(store, settings, error))) &&
           (!settings_follow_zones(settings) || (shift->follower = follower_new(store, settings, error))) &&
           (shift->sites = sites_new(store, settings, error));
}

/* Last of all, so that settings that are refused change nothing. */
static bool adopt_label_rules(struct shift *shift, struct error *error)
{
    const struct settings *settings = shift->crew.settings;
    struct groups *groups = NULL;
    if (!shift->epp && !groups_load(settings, &groups, error))
        return false;
    bool ok = true;
    if (shift->epp || (groups && !settings->dry_run && !shift->plan.only_names)) {
        PGconn *connection = store_connect(shift->crew.store, settings, &(bool){false}, error);
        ok = connection && (shift->epp ? epp_server_prepare(shift->epp, connection, error)
                                       : group_index_adopt(groups, connection, error));
        PQfinish(connection);
    }
    groups_free(groups);
    return ok;
}

struct shift *shift_new(uv_loop_t *loop, struct store *store, const struct settings *settings,
                        struct shift_plan plan, struct error *error)
{
    struct shift *shift = memory_new(sizeof(*shift));
    shift->crew = (struct crew){store, settings, plan.daemon, alert, shift};
    shift->plan = plan;
    shift->policy = policy_from_settings(settings);
    shift->alarm = loop_async(loop, shift, look_around);
    shift->scanners =
        pool_new(settings, (struct scanner_client){shift, describe, finished, postponed}, error);
    bool ok = shift->scanners != NULL;
    for (size_t i = 0; ok && i < RECEIVER_COUNT; i++)
        ok = courier_prepare(&shift->couriers[i], i, settings, error);
    if (ok && settings->role == ROLE_REGISTRAR)
        ok = (shift->liaisons = liaisons_new(settings, (struct liaison_client){scan, hand_back}, error));
    else if (ok && settings->registry_count)
        ok = error_set(error, "registry.%s is for role = registrar", settings->registries[0].name);
    if (ok && (!plan.daemon || prepare_services(shift, error)) && adopt_label_rules(shift, error))
        return shift;
    shift_free(shift, error);
    return NULL;
}

/* A single run delivers after it has scanned, so that its own changes go out too. */
void shift_start(struct shift *shift, const char *greeting)
{
    static const struct dispatch_client client = {submit, share};
    shift->greeting = greeting;
    shift->dispatcher_count = shift->plan.daemon ? 2 : 1;
    if (shift->liaisons)
        liaisons_start(shift->liaisons, &shift->crew);
    if (!shift->plan.daemon) {
        dispatcher_start(&shift->dispatchers[0], &shift->crew, client, DISPATCH_ALL, shift->plan.only_names);
        return;
    }
    dispatcher_start(&shift->dispatchers[0], &shift->crew, client, DISPATCH_SWEEP, NULL);
    dispatcher_start(&shift->dispatchers[1], &shift->crew, client, DISPATCH_URGENT, NULL);
    if (shift->follower)
        follower_start(shift->follower, &shift->plan.doors[DOOR_TRANSFER], &shift->crew);
    if (shift->plan.doors[DOOR_NOTIFY].count)
        shift->listener = listener_start(&shift->plan.doors[DOOR_NOTIFY], shift->crew.settings,
                                         (struct listener_client){notified, notified_of_zone, shift});
    if (shift->epp)
        shift->epp_door = epp_server_start(shift->epp, &shift->plan.doors[DOOR_EPP], &shift->crew);
    sites_start(shift->sites, shift->plan.doors, &shift->crew);
    start_couriers(shift);
}

bool shift_is_ready(const struct shift *shift)
{
    return !shift->greeting && !shift->stopping;
}

void shift_stop(struct shift *shift)
{
    shift->stopping = true;
    listener_stop(shift->listener);
    shift->listener = NULL;
    acceptor_stop(shift->epp_door);
    sites_stop(shift->sites);
    follower_stop(shift->follower);
    liaisons_stop(shift->liaisons);
    if (shift->scanners)
        pool_stop(shift->scanners);
    for (size_t i = 0; i < shift->dispatcher_count; i++)
        worker_stop(&shift->dispatchers[i].worker);
    for (size_t i = 0; i < RECEIVER_COUNT; i++)
        worker_stop(&shift->couriers[i].worker);
}

bool shift_has_ended(const struct shift *shift)
{
    bool ended = shift->stopping || (shift->delivering && !shift->plan.daemon);
    for (size_t i = 0; i < shift->dispatcher_count; i++)
        ended = ended && worker_has_ended(&shift->dispatchers[i].worker);
    for (size_t i = 0; i < RECEIVER_COUNT; i++)
        ended = ended && worker_has_ended(&shift->couriers[i].worker);
    return ended && liaisons_have_ended(shift->liaisons) && acceptor_has_ended(shift->epp_door) &&
           sites_have_ended(shift->sites) && follower_has_ended(shift->follower);
}

bool shift_free(struct shift *shift, struct error *error)
{
    shift_stop(shift);
    bool ok = liaisons_join(shift->liaisons, error);
    for (size_t i = 0; i < shift->dispatcher_count; i++) {
        ok = worker_join(&shift->dispatchers[i].worker, error) && ok;
        dispatcher_clear(&shift->dispatchers[i]);
    }
    for (size_t i = 0; i < RECEIVER_COUNT; i++) {
        ok = worker_join(&shift->couriers[i].worker, error) && ok;
        courier_clear(&shift->couriers[i]);
    }
    follower_free(shift->follower);
    sites_free(shift->sites);
    acceptor_free(shift->epp_door);
    epp_server_free(shift->epp);
    liaisons_free(shift->liaisons);
    pool_free(shift->scanners);
    loop_close_handle(shift->alarm);
    free(shift);
    return ok;
}
