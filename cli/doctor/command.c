#include "cli/commands.h"
#include "cli/doctor/doctor.h"
#include "daemon/config_check.h"

#include <unistd.h>

/* Root can read keys that the daemon cannot, and a database would see another user log in. */
static bool check_user(struct doctor *doctor, struct call *call)
{
    const bool changes = geteuid() == 0 && call->settings->user;
    if (!call_drop_privileges(call)) {
        doctor_fail(doctor, "user", "create that user, or correct the setting user", "%s", call->error.text);
        return false;
    }
    if (changes)
        doctor_ok(doctor, "user", "all else is tried as %s", call->settings->user);
    return true;
}

static void check_settings(struct doctor *doctor)
{
    struct error error;
    if (config_check(doctor->settings, &error))
        doctor_ok(doctor, "settings", "they and the files that they name can be loaded");
    else
        doctor_fail(doctor, "settings", "correct that, or the daemon will not start", "%s", error.text);
}

bool command_doctor(struct call *call)
{
    struct doctor doctor = {.settings = call->settings, .json = call->json};
    doctor_locate_database(&doctor);
    if (check_user(&doctor, call) && doctor_algorithms(&doctor)) {
        check_settings(&doctor);
        doctor_database(&doctor);
        doctor_resolver(&doctor);
        doctor_ipv6(&doctor);
        doctor_primaries(&doctor);
        doctor_receivers(&doctor);
    }
    json_decref(doctor.members);
    arena_clear(&doctor.arena);
    return !doctor.failures || error_set(&call->error, "%zu %s failed", doctor.failures,
                                         doctor.failures == 1 ? "check" : "checks");
}
