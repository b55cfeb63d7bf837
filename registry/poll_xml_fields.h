/* The values of a change-poll record, each within what EPP's schemas allow in its place. */
#pragma once

#include "base/clock.h"
#include "base/error.h"
#include "dns/rrset.h"

#include <jansson.h>

enum {
    POLL_STATUSES_MAX = 11 /* RFC 5731 §4, infDataType */
};

struct poll_fields {
    json_int_t id;
    const char *registrar, *domain, *roid, *reason, *message;
    struct clock_text time;
    const char *statuses[POLL_STATUSES_MAX];
    size_t status_count;
    struct rrset ds;
};

/* The fields point into `record` and `arena`. */
bool poll_fields_read(const json_t *record, struct poll_fields *fields, struct arena *arena,
                      struct error *error);
