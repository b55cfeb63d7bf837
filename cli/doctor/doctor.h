/* The checks of `doctor`, and how they report. None changes or delivers anything, or waits without bound. */
#pragma once

#include "base/settings.h"
#include "dns/name.h"

#include <jansson.h>

enum health {
    HEALTH_OK,
    HEALTH_WARNING,
    HEALTH_FAILED,
};

struct doctor {
    const struct settings *settings;
    bool json;
    struct arena arena;
    size_t failures;
    const char *state_dir; /* NULL if there is none, for the reason in `no_state_dir` */
    struct error no_state_dir;

    /* Some of the database's zones, after doctor_database. */
    struct name_list parents; /* that are not followed */
    json_t *members;          /* of catalogs, in the form of a plan's named zones */
};

/* Prints one line. `fix` says what to do, and is left out when all is well. */
void doctor_report(struct doctor *doctor, const char *check, enum health health, const char *fix,
                   const char *format, ...) __attribute__((format(printf, 5, 6)));

#define doctor_ok(doctor, check, ...) doctor_report((doctor), (check), HEALTH_OK, NULL, __VA_ARGS__)
#define doctor_warn(doctor, check, fix, ...) \
    doctor_report((doctor), (check), HEALTH_WARNING, (fix), __VA_ARGS__)
#define doctor_fail(doctor, check, fix, ...) \
    doctor_report((doctor), (check), HEALTH_FAILED, (fix), __VA_ARGS__)

/* Call it before changing user, as the daemon does, since the default state-dir goes by the user. */
void doctor_locate_database(struct doctor *doctor);

void doctor_database(struct doctor *doctor);
void doctor_resolver(struct doctor *doctor);
void doctor_primaries(struct doctor *doctor);
