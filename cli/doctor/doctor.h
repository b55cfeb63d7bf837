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

struct checkup {
    const struct settings *settings;
    bool json;
    struct arena arena;
    size_t failures;
    const char *state_dir; /* NULL if there is none, for the reason in `no_state_dir` */
    struct error no_state_dir;

    /* Some of the database's zones, after checkup_database. */
    struct name_list parents; /* that are not followed */
    json_t *members;          /* of catalogs, in the form of a plan's named zones */
};

/* Prints one line. `fix` says what to do, and is left out when all is well. */
void checkup_report(struct checkup *checkup, const char *check, enum health health, const char *fix,
                    const char *format, ...) __attribute__((format(printf, 5, 6)));

#define checkup_ok(checkup, check, ...) checkup_report((checkup), (check), HEALTH_OK, NULL, __VA_ARGS__)
#define checkup_warn(checkup, check, fix, ...) \
    checkup_report((checkup), (check), HEALTH_WARNING, (fix), __VA_ARGS__)
#define checkup_fail(checkup, check, fix, ...) \
    checkup_report((checkup), (check), HEALTH_FAILED, (fix), __VA_ARGS__)

/* False if OpenSSL lacks so much that nothing else can be tried. */
bool checkup_algorithms(struct checkup *checkup);

/* Call it before changing user, as the daemon does, since the default state-dir goes by the user. */
void checkup_locate_database(struct checkup *checkup);

void checkup_database(struct checkup *checkup);
void checkup_resolver(struct checkup *checkup);
void checkup_ipv6(struct checkup *checkup);
void checkup_primaries(struct checkup *checkup);
void checkup_receivers(struct checkup *checkup);
