#include "daemon/agent.h"

#include "base/log.h"
#include "base/member.h"
#include "daemon/sd_notify.h"
#include "daemon/stop_timeout.h"

#include <signal.h>
#include <string.h>

struct agent {
    struct store *store;
    const struct settings_source *source;
    struct settings *settings;
    struct error *error;
    struct services_plan plan;
    uv_loop_t *loop;
    struct services *services;
    struct sd_notify *sd_notify;
    bool terminating, reload_wanted, announced;

    /* What a reload has prepared, while the present services end. */
    struct services *next_services;
    struct settings *next_settings;
};

static void on_signal(uv_signal_t *handle, int number)
{
    struct agent *agent = handle->data;
    if (number == SIGHUP && agent->plan.daemon) {
        agent->reload_wanted = true;
    } else if (!agent->terminating) {
        agent->terminating = true;
        sd_notify_send(agent->sd_notify, "STOPPING=1");
    }
}

static bool same_text(const char *a, const char *b)
{
    return a && b ? strcmp(a, b) == 0 : a == b;
}

static bool same_endpoints(const struct endpoints *a, const struct endpoints *b)
{
    for (unsigned i = 0; i < a->count && i < b->count; i++)
        if (a->items[i].port != b->items[i].port ||
            address_compare(&a->items[i].address, &b->items[i].address) != 0)
            return false;
    return a->count == b->count;
}

static bool same_listeners(const struct settings *a, const struct settings *b)
{
    bool same = true;
    for (enum listener_kind listener = 0; listener < LISTENER_COUNT; listener++)
        same = same && same_endpoints(&a->listen[listener], &b->listen[listener]);
    return same;
}

static void prepare_reload(struct agent *agent)
{
    struct error error;
    agent->reload_wanted = agent->announced = false;
    sd_notify_send(agent->sd_notify, "RELOADING=1");
    struct settings *settings = settings_load(agent->source, &error);
    if (settings &&
        (!same_text(settings->database, agent->settings->database) ||
         !same_text(settings->state_dir, agent->settings->state_dir) ||
         !same_text(settings->user, agent->settings->user) || !same_listeners(settings, agent->settings)))
        error_format(&error, "a new user, database, state-dir or endpoint to listen on needs a restart");
    else if (settings)
        agent->next_services = services_new(agent->loop, agent->store, settings, agent->plan, &error);
    if (agent->next_services) {
        agent->next_settings = settings;
        return;
    }
    log_error("the settings stay as they were: %s", error.text);
    settings_free(settings);
}

/* Also after a reload that was refused, since the old services work on. */
static void announce_readiness(struct agent *agent)
{
    if (agent->announced || !services_are_ready(agent->services))
        return;
    agent->announced = true;
    sd_notify_send(agent->sd_notify, "READY=1");
}

static bool run_services(struct agent *agent, const char *ready_line)
{
    services_start(agent->services, ready_line);
    while (!services_have_ended(agent->services)) {
        uv_run(agent->loop, UV_RUN_ONCE);
        if (agent->reload_wanted && !agent->next_services && !agent->terminating)
            prepare_reload(agent);
        if (agent->terminating || agent->next_services)
            services_stop(agent->services);
        announce_readiness(agent);
        sd_notify_set_stalled(agent->sd_notify, services_have_stalled(agent->services));
    }
    return services_free(agent->services, agent->error);
}

/* With the last zone setting goes the follower, which would otherwise note that a zone has left. */
static void leave_zones(struct agent *agent)
{
    if (settings_follow_zones(agent->settings) || agent->settings->dry_run || agent->plan.only_names)
        return;
    struct error error;
    PGconn *connection = store_connect(agent->store, agent->settings, &error);
    json_t *ended =
        connection ? database_json(connection, "SELECT leave_all_zones()", NO_PARAMETERS, &error) : NULL;
    PQfinish(connection);
    if (!ended)
        log_warning("cannot tell whether any zone is still followed: %s", error.text);
    else if (json_is_null(ended))
        log_warning("the settings name no zone, but another agent follows some; give all the same settings");
    else if (json_array_size(ended))
        log_warning("the settings name no zone, so %s%s no longer followed, nor scanned", texts_at(ended, 0),
                    json_array_size(ended) > 1 ? " and the others are" : " is");
    json_decref(ended);
}

static bool work(struct agent *agent)
{
    const char *ready_line = agent->settings->dry_run ? "started, as a dry run" : "started";
    bool ok = run_services(agent, agent->plan.daemon ? ready_line : NULL);
    while (agent->next_services) {
        const bool may_have_zones = settings_follow_zones(agent->settings) || agent->settings->dry_run;
        settings_free(agent->settings);
        agent->settings = agent->next_settings;
        log_set_level(agent->settings->log_level);
        if (ok && !agent->terminating && may_have_zones)
            leave_zones(agent);
        agent->services = agent->next_services;
        agent->next_services = NULL;
        if (ok && !agent->terminating)
            ok = run_services(agent, agent->settings->dry_run ? "reloaded, as a dry run" : "reloaded");
        else
            services_free(agent->services, agent->error);
    }
    if (ok && agent->terminating && !agent->plan.daemon)
        return error_set(agent->error, "interrupted; what is left stays due");
    return ok;
}

/* As under nohup. A daemon still takes the signal for a reload. */
static bool outlives_hangup(struct services_plan plan)
{
    struct sigaction action;
    return !plan.daemon && sigaction(SIGHUP, NULL, &action) == 0 && action.sa_handler == SIG_IGN;
}

bool agent_run(struct store *store, const struct settings_source *source, struct settings **settings,
               struct services_plan plan, struct error *error)
{
    static const int numbers[] = {SIGTERM, SIGINT, SIGHUP};
    struct agent agent = {.store = store,
                          .source = source,
                          .settings = *settings,
                          .error = error,
                          .plan = plan,
                          .loop = loop_new()};
    agent.sd_notify = plan.daemon ? sd_notify_new(agent.loop) : NULL;
    const bool outlives = outlives_hangup(plan);
    uv_signal_t *signals[COUNT_OF(numbers)] = {NULL};
    for (size_t i = 0; i < COUNT_OF(numbers); i++)
        if (numbers[i] != SIGHUP || !outlives)
            signals[i] = loop_signal(agent.loop, &agent, numbers[i], on_signal);
    struct stop_timeout *stop_timeout = stop_timeout_start(!plan.daemon && !outlives);
    agent.services = services_new(agent.loop, store, *settings, plan, error);
    if (agent.services)
        leave_zones(&agent);
    bool ok = agent.services && work(&agent);
    *settings = agent.settings;
    stop_timeout_end(stop_timeout);
    for (size_t i = 0; i < COUNT_OF(numbers); i++)
        loop_close_handle(signals[i]);
    sd_notify_free(agent.sd_notify);
    loop_free(agent.loop);
    return ok;
}
