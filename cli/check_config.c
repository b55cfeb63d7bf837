#include "cli/commands.h"
#include "cli/rehearsal.h"

bool command_check_config(struct call *call)
{
    if (!rehearse_start(call->settings, &call->error))
        return false;
    puts(call->json ? "{\"valid\":true}" : "The settings are valid.");
    return true;
}
