#include "base/log.h"
#include "cli/agent.h"
#include "cli/commands.h"
#include "registry/follow/follower.h"

bool command_run(struct call *call)
{
    bool daemon = !call_option(call, "once");
    bool paused = false;
    log_set_timestamps(daemon);
    if (!call_database(call) ||
        !database_ask(call->connection, "SELECT is_paused()", NO_PARAMETERS, &paused, &call->error))
        return false;
    if (paused)
        log_warning("automation is paused, so nothing is scanned until \"cdsagent resume\"");
    if (!daemon)
        return (!settings_follow_zones(call->settings) ||
                follower_refresh_all(call->settings, call->connection, &call->error)) &&
               agent_run(call, (struct shift_plan){0});
    struct sockets doors[DOOR_COUNT];
    if (!sockets_open(doors, call->settings, &call->error))
        return false;
    bool ok = agent_run(call, (struct shift_plan){.daemon = true, .doors = doors});
    sockets_close(doors);
    if (ok)
        log_info("stopped");
    return ok;
}
