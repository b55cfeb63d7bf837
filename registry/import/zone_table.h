/* Building a `struct zone`. Records come in any order, and the apex comes last. */
#pragma once

#include "registry/import/zone.h"

struct zone *zone_table_new(struct error *error);

/* Ignores types that delegations do not need. A DS record has passed ds_check. A TTL may be ZONE_NO_TTL. */
bool zone_table_add(struct zone *zone, const struct resource *record, struct error *error);

/* Decides which names are delegations of `apex`, with warnings about `file_name`. `serial` may be NULL. */
void zone_table_finish(struct zone *zone, const uint8_t *apex, const uint32_t *serial, const char *file_name);

/* Once finished: whether the name is a delegation, or has DS records where one could be. */
bool zone_table_is_cut(const struct zone *zone, const uint8_t *name);
