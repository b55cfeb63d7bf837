#include "cli/commands.h"
#include "cli/doctor/doctor.h"
#include "daemon/config_check.h"
#include "daemon/privileges.h"

#include <unistd.h>

/* Root can read keys that the daemon cannot, and a database would see another user log in. */
static bool check_user(struct checkup *checkup, struct call *call)
{
    const bool changes = geteuid() == 0 && call->settings->user;
    if (!privileges_drop(call)) {
        checkup_fail(checkup, "user", "create that user, or correct the setting user", "%s",
                     call->error.text);
        return false;
    }
    if (changes)
        checkup_ok(checkup, "user", "all else is tried as %s", call->settings->user);
    return true;
}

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
    checkup_locate_database(&checkup);
    if (check_user(&checkup, call) && checkup_algorithms(&checkup)) {
        check_settings(&checkup);
        checkup_database(&checkup);
        checkup_resolver(&checkup);
        checkup_ipv6(&checkup);
        checkup_primaries(&checkup);
        checkup_receivers(&checkup);
    }
    json_decref(checkup.members);
    arena_clear(&checkup.arena);
    return !checkup.failures || error_set(&call->error, "%zu %s failed", checkup.failures,
                                          checkup.failures == 1 ? "check" : "checks");
}
