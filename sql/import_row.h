/* What an imported file says about one delegation. What it does not mention stays as it is stored. */
#pragma once

#include "policy/delegation.h"

enum import_switch {
    IMPORT_KEEP,
    IMPORT_OFF,
    IMPORT_ON,
};

struct import_row {
    size_t line;                  /* 0 if the file has no one line for it */
    struct delegation delegation; /* no hosts: not mentioned */
    bool has_glue;                /* whether the file can give addresses for these hosts at all */
    bool has_ds;
    bool has_ds_ttl;
    uint32_t ds_ttl;
    enum import_switch automation;
    bool has_statuses;
    const char *const *statuses;
    size_t status_count;
    const char *registrar, *tech, *registrant; /* NULL: not mentioned */
};
