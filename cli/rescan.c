#include "base/clock.h"
#include "base/member.h"
#include "cli/commands.h"
#include "cli/output.h"

enum {
    FIRST_WAIT_MS = 5,
    LONGEST_WAIT_MS = 200,
};

static void print_verdict(const json_t *verdict, struct arena *scratch)
{
    const char *domain = output_text(verdict, "domain", scratch);
    printf("%s  %s\n", domain, output_summary(verdict, scratch));
    output_wrapped(4, output_text(verdict, "detail", scratch));
    output_ds("    ", domain, json_object_get(verdict, "ds"));
}

/* Scans by itself whenever no daemon is there, which may become so while it waits. */
static bool await_verdicts(struct call *call, const char *names)
{
    for (unsigned wait_ms = FIRST_WAIT_MS;; wait_ms += wait_ms < LONGEST_WAIT_MS ? FIRST_WAIT_MS : 0) {
        json_t *state = call_json(call, "SELECT rescan_state($1)", PARAMETERS(names));
        if (!state)
            return false;
        bool pending = member_is_true(state, "pending");
        bool paused = member_is_true(state, "paused");
        bool served = member_is_true(state, "served");
        json_decref(state);
        if (!pending)
            return true;
        if (paused)
            return error_set(&call->error, "automation is paused; the rescan follows \"cdsagent resume\"");
        if (served)
            clock_sleep_ms(wait_ms);
        else if (!call_run_agent(call, (struct services_plan){.only_names = names}))
            return false;
    }
}

bool command_rescan(struct call *call)
{
    const char *names = call_domains(call);
    json_t *started = names ? call_json(call, "SELECT to_json(start_rescans($1))", PARAMETERS(names)) : NULL;
    if (!started)
        return false;
    struct number_text mark = sql_number(json_integer_value(started));
    json_decref(started);
    return !call_option(call, "wait") ||
           (await_verdicts(call, names) &&
            output_rows(call, &(struct listing){.print = print_verdict}, "SELECT rescan_verdicts($1, $2)",
                        PARAMETERS(names, mark.text)));
}
