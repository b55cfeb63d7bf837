/* Building a `struct zone`. Records come in any order, and the apex comes last. */
#pragma once

#include "registry/import/zone.h"

struct zone *zone_table_new(struct error *error);

/* Whether 32-bit ids leave room for another record. To be asked before each is added. */
bool zone_table_has_room(const struct zone *zone);

void zone_table_add_host(struct zone *zone, const uint8_t *owner, const uint8_t *host);
void zone_table_add_address(struct zone *zone, const uint8_t *owner, const struct address *address);
void zone_table_add_dname(struct zone *zone, const uint8_t *owner);

/* `ttl` may be ZONE_NO_TTL. */
void zone_table_add_ds(struct zone *zone, const uint8_t *owner, struct rdata ds, uint32_t ttl);

void zone_table_set_serial(struct zone *zone, uint32_t serial);

/* Settles which names are delegations of `apex`, and logs warnings about `file_name`. */
void zone_table_finish(struct zone *zone, const uint8_t *apex, const char *file_name);

/* Once finished: whether the name is a delegation, or has DS records where one could be. */
bool zone_table_is_cut(const struct zone *zone, const uint8_t *name);
