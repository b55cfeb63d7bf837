/* Finds a delegation in the DNS: the DS set by validation, and the NS set and glue at the
 * parent's servers. */
#pragma once

#include "base/settings.h"
#include "policy/delegation.h"

struct finder;

struct finder *finder_new(const struct settings *settings, struct error *error);
void finder_free(struct finder *finder);

/* Blocks until it knows. */
bool finder_find(struct finder *finder, const uint8_t *name, struct delegation *delegation,
                 struct arena *arena, struct error *error);
