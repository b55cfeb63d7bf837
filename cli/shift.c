#include "cli/shift.h"

#include "base/log.h"
#include "notify/courier.h"
#include "scanner/scanner.h"
#include "sql/dispatcher.h"

#include <stdlib.h>

struct shift {
    struct crew crew;
    struct shift_plan plan;
    struct policy policy;
    uv_async_t *alarm;
    struct scanner *scanner;
    struct list scanning;
    struct dispatcher dispatcher;
    struct courier couriers[RECEIVER_COUNT];
    const char *greeting;
    bool started, delivering, stopping;
};

struct task {
    struct scan_request request;
    struct assignment *assignment;
};

static struct assignment *assignment_of(struct scan_request *request)
{
    return CONTAINER_OF(request, struct task, request)->assignment;
}

static struct delegation describe(void *context, struct scan_request *request, struct arena *arena)
{
    (void)context;
    (void)arena;
    return assignment_of(request)->delegation;
}

static void finished(void *context, struct scan_request *request, const struct evidence *evidence,
                     const struct verdict *verdict)
{
    struct shift *shift = context;
    assignment_conclude(assignment_of(request), &shift->policy, evidence, verdict,
                        shift->crew.settings->dry_run);
    dispatcher_return(&shift->dispatcher, assignment_of(request));
}

static void postponed(void *context, struct scan_request *request, uint64_t delay_ms)
{
    struct shift *shift = context;
    assignment_postpone(assignment_of(request), delay_ms);
    dispatcher_return(&shift->dispatcher, assignment_of(request));
}

static void submit_claimed(struct shift *shift)
{
    struct list claimed;
    list_init(&claimed);
    dispatcher_take(&shift->dispatcher, &claimed);
    for (struct list *link = claimed.next; link != &claimed; link = link->next) {
        struct assignment *assignment = CONTAINER_OF(link, struct assignment, link);
        struct task *task = arena_new(&assignment->arena, sizeof(*task));
        *task = (struct task){{.urgent = assignment->urgent}, assignment};
        scanner_submit(shift->scanner, &task->request);
    }
    list_take_all(&shift->scanning, &claimed);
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
    const struct dispatcher *dispatcher = &shift->dispatcher;
    if (shift->stopping)
        return;
    if (shift->greeting && dispatcher->registered) {
        log_info("%s", shift->greeting);
        shift->greeting = NULL;
    }
    submit_claimed(shift);
    if (!worker_has_ended(&dispatcher->worker))
        return;
    if (dispatcher->worker.failed) {
        shift_stop(shift);
    } else if (!shift->delivering) {
        if (!shift->plan.only_names)
            log_info("%zu scanned, %zu changed", dispatcher->verdict_count, dispatcher->change_count);
        start_couriers(shift);
    }
}

static void alert(void *context)
{
    uv_async_send(((struct shift *)context)->alarm);
}

struct shift *shift_new(uv_loop_t *loop, struct store *store, const struct settings *settings,
                        struct shift_plan plan, struct error *error)
{
    struct shift *shift = memory_new(sizeof(*shift));
    shift->crew = (struct crew){store, settings, plan.daemon, alert, shift};
    shift->plan = plan;
    shift->policy = policy_from_settings(settings);
    shift->alarm = loop_async(loop, shift, look_around);
    list_init(&shift->scanning);
    shift->scanner =
        scanner_new(loop, settings, (struct scanner_client){shift, describe, finished, postponed}, error);
    bool ok = shift->scanner != NULL;
    for (enum receiver receiver = 0; ok && receiver < RECEIVER_COUNT; receiver++)
        ok = courier_prepare(&shift->couriers[receiver], receiver, settings, error);
    if (ok)
        return shift;
    shift_free(shift, error);
    return NULL;
}

/* A single run delivers after it has scanned, so that its own changes go out too. */
void shift_start(struct shift *shift, const char *greeting)
{
    shift->greeting = greeting;
    shift->started = true;
    dispatcher_start(&shift->dispatcher, &shift->crew, shift->plan.only_names);
    if (shift->plan.daemon)
        start_couriers(shift);
}

void shift_stop(struct shift *shift)
{
    shift->stopping = true;
    scanner_free(shift->scanner);
    shift->scanner = NULL;
    assignment_free_all(&shift->scanning);
    worker_stop(&shift->dispatcher.worker);
    for (size_t i = 0; i < RECEIVER_COUNT; i++)
        worker_stop(&shift->couriers[i].worker);
}

bool shift_has_ended(const struct shift *shift)
{
    bool ended = (shift->stopping || (shift->delivering && !shift->plan.daemon)) &&
                 worker_has_ended(&shift->dispatcher.worker);
    for (size_t i = 0; i < RECEIVER_COUNT; i++)
        ended = ended && worker_has_ended(&shift->couriers[i].worker);
    return ended;
}

bool shift_free(struct shift *shift, struct error *error)
{
    shift_stop(shift);
    bool ok = worker_join(&shift->dispatcher.worker, error);
    if (shift->started)
        dispatcher_clear(&shift->dispatcher);
    for (size_t i = 0; i < RECEIVER_COUNT; i++) {
        ok = worker_join(&shift->couriers[i].worker, error) && ok;
        courier_clear(&shift->couriers[i]);
    }
    loop_close_handle(shift->alarm);
    free(shift);
    return ok;
}
