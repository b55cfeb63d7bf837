/* What the zone server says: to NOTIFY, to SOA and DS queries, and to requests for transfers. Calls block. */
#pragma once

#include "registry/follow/directory.h"
#include "registry/follow/query.h"
#include "sql/connections.h"
#include "sql/worker.h"

struct answerer {
    const struct key_ring *keys;
    struct directory *directory;
    struct worker *zone_sync; /* to wake for a notification */
    struct connections *for_queries, *for_transfers;
};

/* False if the connection is to be closed. For a NOTIFY or a faulty request it never waits for
 * the database. */
bool answer_query(const struct answerer *answerer, struct query *query);
