/* Refreshes one followed zone from its primaries, all or nothing. Calls block. */
#pragma once

#include "registry/follow/plan.h"

/* `claim` is from claim_zone(). False only if the connection is no longer of use; the zone's own failure is
 * stored and logged. */
bool refresh_zone(const struct plan *plan, PGconn *connection, const json_t *claim, int cancel,
                  struct error *error);
