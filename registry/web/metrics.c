/* What monitoring reads: Prometheus's text format, and a health check. docs/reference/monitoring.md lists
 * both. */
#include "base/clock.h"
#include "base/memory.h"
#include "policy/verdict.h"
#include "registry/web/request.h"

#include <string.h>

static void add_header(struct buffer *out, const char *name, const char *help)
{
    buffer_printf(out, "# HELP cdsagent_%s %s\n# TYPE cdsagent_%s gauge\n", name, help, name);
}

static void add_gauge(struct buffer *out, const char *name, const char *help, json_int_t value)
{
    add_header(out, name, help);
    buffer_printf(out, "cdsagent_%s %lld\n", name, value);
}

static json_int_t count_verdicts(const json_t *verdicts, enum outcome outcome, const char *reason)
{
    for (size_t i = 0; i < json_array_size(verdicts); i++) {
        const json_t *verdict = json_array_get(verdicts, i);
        if (member_equals(verdict, "outcome", outcome_name(outcome)) &&
            strcmp(member_text(verdict, "reason"), reason) == 0)
            return member_number(verdict, "count");
    }
    return 0;
}

/* Every series is always there, so that a rule sees 0 and not a gap. */
static void add_verdicts(struct buffer *out, const json_t *overview)
{
    const json_t *verdicts = json_object_get(overview, "verdicts");
    add_header(out, "verdicts", "Delegations by their last verdict.");
    for (enum outcome outcome = 0; outcome < OUTCOME_COUNT; outcome++) {
        for (enum reason reason = 0; reason < REASON_COUNT; reason++) {
            const char *name = reason == REASON_NONE ? "" : reason_name(reason);
            if (reason == REASON_NONE ? outcome_is_change(outcome) : reason_outcome(reason) == outcome)
                buffer_printf(out, "cdsagent_verdicts{outcome=\"%s\",reason=\"%s\"} %lld\n",
                              outcome_name(outcome), name, count_verdicts(verdicts, outcome, name));
        }
    }
    add_header(out, "recent_changes", "DS changes of the last 24 hours, from any channel.");
    for (enum outcome outcome = 0; outcome_is_change(outcome); outcome++)
        buffer_printf(out, "cdsagent_recent_changes{change=\"%s\"} %lld\n", outcome_name(outcome),
                      member_number(json_object_get(overview, "last_day"), outcome_name(outcome)));
}

static void add_outbox(struct buffer *out, const json_t *outbox)
{
    static const char *const gauges[][3] = {
        {"outbox_pending", "pending", "Changes and messages that are not delivered yet."},
        {"outbox_failing", "failing", "Those of them that have been tried."},
        {"outbox_oldest_seconds", "seconds", "How long the oldest of them has waited."},
    };
    for (size_t g = 0; g < COUNT_OF(gauges); g++) {
        add_header(out, gauges[g][0], gauges[g][2]);
        for (size_t i = 0; i < json_array_size(outbox); i++) {
            const json_t *queue = json_array_get(outbox, i);
            const char *receiver = member_text(queue, "receiver");
            buffer_printf(out, "cdsagent_%s{receiver=\"%.*s\"} %lld\n", gauges[g][0],
                          (int)strcspn(receiver, "\"\\\n"), receiver, member_number(queue, gauges[g][1]));
        }
    }
}

void route_metrics(struct web_request *request)
{
    struct buffer *out = &request->call->body;
    uint64_t age_ms = 0;
    const json_t *agent_status = web_try(request, "SELECT agent_status()", NULL);
    const json_t *overview =
        agent_status ? web_keep(request, stats_cache_get(request->overview, NULL, &age_ms)) : NULL;
    request->call->type = "text/plain; version=0.0.4; charset=utf-8";
    add_header(out, "build_info", "The version of this agent.");
    buffer_add_text(out, "cdsagent_build_info{version=\"" VERSION "\"} 1\n");
    add_gauge(out, "database_up", "Whether this agent reaches the database.", agent_status != NULL);
    add_gauge(out, "scan_interval_seconds", "The setting scan-interval.",
              (json_int_t)request->settings->scan_interval_ms / 1000);
    const json_t *time =
        agent_status ? web_try(request, "SELECT date_part('epoch', now())::bigint", NULL) : NULL;
    if (time)
        add_gauge(out, "clock_skew_seconds", "How far this agent's clock is ahead of the database's.",
                  clock_now() - json_integer_value(time));
    if (!overview)
        return;
    add_gauge(out, "census_age_seconds", "How old the figures below are.", (json_int_t)age_ms / 1000);
    add_gauge(out, "paused", "Whether automation is paused.", member_is_true(agent_status, "paused"));
    add_gauge(out, "agents", "Agents alive on this database.",
              (json_int_t)json_array_size(json_object_get(agent_status, "agents")));
    add_gauge(out, "delegations", "Delegations stored.", member_number(overview, "delegations"));
    add_gauge(out, "delegations_swept", "Those scanned within the last scan-interval.",
              member_number(overview, "swept"));
    add_gauge(out, "delegations_due", "Those whose scan is due.", member_number(overview, "due"));
    add_gauge(out, "oldest_due_seconds", "How long the oldest due scan has waited.",
              member_number(overview, "due_seconds"));
    add_gauge(out, "lifted_locks", "Locks that a registrar's agent has been unable to put back.",
              member_number(overview, "lifted_locks"));
    add_gauge(out, "failing_zones", "Followed zones whose last refresh failed, and broken catalogs.",
              member_number(overview, "failing_zones"));
    add_verdicts(out, overview);
    add_outbox(out, json_object_get(overview, "outbox"));
}

void route_health(struct web_request *request)
{
    struct http_call *call = request->call;
    call->type = "text/plain; charset=utf-8";
    call->status = HTTP_UNAVAILABLE;
    if (request->stalled) {
        buffer_printf(&call->body, "the %s service has stalled\n", request->stalled);
        return;
    }
    const json_t *agent_status = web_try(request, "SELECT agent_status()", NULL);
    const bool sweeping = member_is_true(agent_status, "sweeping");
    if (sweeping)
        call->status = HTTP_OK;
    buffer_add_text(&call->body, sweeping       ? "ok\n"
                                 : agent_status ? "no agent is sweeping\n"
                                                : "the database is out of reach\n");
}
