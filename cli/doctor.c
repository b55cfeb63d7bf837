#include "cli/checkup.h"
#include "cli/commands.h"
#include "cli/rehearsal.h"

static void check_settings(struct checkup *checkup)
{
    struct error error;
    if (rehearse_start(checkup->settings, &error))
        checkup_ok(checkup, "settings", "they and the files that they name can be loaded");
    else
        checkup_fail(checkup, "settings", "correct that, or the daemon will not start", "%s", error.text);
}

bool command_doctor(struct call *call)
{
    struct checkup checkup = {.settings = call->settings, .json = call->json};
    if (checkup_algorithms(&checkup)) {
        check_settings(&checkup);
        checkup_database(&checkup);
        checkup_resolver(&checkup);
        checkup_ipv6(&checkup);
        checkup_primaries(&checkup);
        checkup_receivers(&checkup);
    }
    arena_clear(&checkup.arena);
    return !checkup.failures || error_set(&call->error, "%zu %s failed", checkup.failures,
                                          checkup.failures == 1 ? "check" : "checks");
}
