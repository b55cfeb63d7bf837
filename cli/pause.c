#include "base/member.h"
#include "cli/commands.h"
#include "cli/output.h"

static void print_state(const json_t *state, struct arena *arena)
{
    (void)arena;
    puts(member_is_true(state, "paused")
             ? "Paused: no agent scans or changes anything. Manual changes and the outbox go on."
             : "Automation is running.");
}

static bool set_paused(struct call *call, bool paused)
{
    return output_rows(call, &(struct listing){.print = print_state},
                       "SELECT json_build_object('paused', $1::boolean, 'changed', set_paused($1))",
                       PARAMETERS(sql_boolean(paused)));
}

bool command_pause(struct call *call)
{
    return set_paused(call, true);
}

bool command_resume(struct call *call)
{
    return set_paused(call, false);
}
