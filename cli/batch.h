/* Scans a fixed number of delegations to the end, with no database. */
#pragma once

#include "base/settings.h"
#include "policy/policy.h"

struct batch {
    size_t count;
    void *context;
    /* May be called on several threads at once. */
    struct delegation (*describe)(void *context, size_t index, struct arena *arena);
    /* False ends the batch early. */
    bool (*finished)(void *context, const struct evidence *evidence, const struct verdict *verdict);
    /* About ten times a second. May be NULL. */
    void (*tick)(void *context);
};

bool batch_scan(const struct batch *batch, const struct settings *settings, struct error *error);
