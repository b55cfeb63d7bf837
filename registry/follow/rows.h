/* Records of a zone, as the database hands them out one at a time. */
#pragma once

#include "dns/name.h"
#include "dns/rrset.h"
#include "sql/database.h"

/* The record lasts only for the call. */
typedef bool row_callback(void *context, const struct resource *record, struct error *error);

/* `sql` gives the owner, type, TTL and data. After a failure the connection is good only for closing. */
bool rows_stream(PGconn *connection, const char *sql, int count, const char *const *values,
                 row_callback *callback, void *context, struct error *error);

/* From the members `soa`, in hex, and `soa_ttl`. */
struct resource rows_soa(const uint8_t *zone, const json_t *state, struct arena *arena);
struct rdata rows_data(const char *hex, struct arena *arena);
