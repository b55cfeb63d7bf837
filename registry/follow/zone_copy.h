/* The stored copy of a followed zone: reading its records, and refreshing it. Calls block. */
#pragma once

#include "dns/name.h"
#include "dns/rrset.h"
#include "registry/follow/plan.h"
#include "sql/database.h"

/* The record lasts only for the call. */
typedef bool row_callback(void *context, const struct resource *record, struct error *error);

/* `sql` gives the owner, type, TTL and data. After a failure the connection is good only for closing. */
bool rows_stream(PGconn *connection, const char *sql, int count, const char *const *values,
                 row_callback *callback, void *context, struct error *error);

/* From the members `soa`, in hex, and `soa_ttl`. */
struct resource rows_soa(const uint8_t *zone, const json_t *state, struct arena *arena);
struct rdata rows_data(const char *hex, struct arena *arena);

/* Refreshes the zone from its primaries, all or nothing. `claim` is from claim_zone(). False only if the
 * connection is no longer of use; the zone's own failure is stored and logged. */
bool refresh_zone(const struct plan *plan, PGconn *connection, const json_t *claim, int cancel,
                  struct error *error);
