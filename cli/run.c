#include "base/log.h"
#include "base/memory.h"
#include "cli/commands.h"
#include "registry/follow/follower.h"

/* Key files are read and the database is reached only after this, as they will be on a reload. */
static bool settle(struct call *call)
{
    bool paused = false;
    if (!call_drop_privileges(call) || !call_database(call) ||
        !database_ask(call->connection, "SELECT is_paused()", NO_PARAMETERS, &paused, &call->error))
        return false;
    if (paused)
        log_warning("automation is paused, so nothing is scanned until \"cdsagent resume\"");
    return true;
}

static bool run_once(struct call *call)
{
    return settle(call) &&
           (!settings_follow_zones(call->settings) ||
            follower_refresh_all(call->settings, call->connection, &call->error)) &&
           call_run_agent(call, (struct services_plan){0});
}

static bool run_daemon(struct call *call)
{
    struct sockets listeners[LISTENER_COUNT];
    memory_prepare_to_give_back();
    if (!sockets_open(listeners, call->settings, &call->error))
        return false;
    bool ok =
        settle(call) && call_run_agent(call, (struct services_plan){.daemon = true, .listeners = listeners});
    sockets_close(listeners);
    if (ok)
        log_info("stopped");
    return ok;
}

bool command_run(struct call *call)
{
    bool daemon = !call_option(call, "once");
    log_set_timestamps(daemon);
    /* While we may still be root, to find the private database where root's other commands do. */
    call->store = store_open(call->settings, &call->error);
    return call->store && (daemon ? run_daemon(call) : run_once(call));
}
