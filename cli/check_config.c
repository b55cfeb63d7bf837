#include "cli/commands.h"
#include "daemon/config_check.h"

bool command_check_config(struct call *call)
{
    /* Root can read keys that the daemon cannot. */
    if (!call_drop_privileges(call) || !config_check(call->settings, &call->error))
        return false;
    puts(call->json ? "{\"valid\":true}" : "The settings are valid.");
    return true;
}
