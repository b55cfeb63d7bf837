/* The delegations of a parent zone, held compactly. See docs/reference/zone-files.md. */
#pragma once

#include "base/error.h"
#include "base/text_file.h"
#include "policy/delegation.h"

struct primary;
struct zone;

/* All of the file or nothing. "-" is standard input. `origin` may be NULL: it is then the SOA's owner. */
struct zone *zone_read(const char *path, const uint8_t *origin, struct error *error);

/* The same for a `file` that was opened from `path` and is at its first line. The caller closes it. */
struct zone *zone_read_file(struct text_file *file, const char *path, const uint8_t *origin,
                            struct error *error);

/* The same by AXFR. `label` stands for the transfer in warnings. */
struct zone *zone_transfer(const struct primary *primary, const uint8_t *apex, const char *label,
                           struct error *error);
void zone_free(struct zone *zone);

const uint8_t *zone_apex(const struct zone *zone);

/* NULL if there is no SOA record. */
const uint32_t *zone_serial(const struct zone *zone);

/* Delegations are numbered from 0, in the order in which the file first gives an NS record for them. */
size_t zone_count(const struct zone *zone);
bool zone_find(const struct zone *zone, const uint8_t *name, size_t *index);

/* Hosts are sorted by name_compare and glue by address_compare, without repeats. Points into both owners. */
struct delegation zone_delegation(const struct zone *zone, size_t index, struct arena *arena);

/* The lowest TTL among the delegation's DS records; false if it has none, or the file gives them no TTL. */
bool zone_ds_ttl(const struct zone *zone, size_t index, uint32_t *ttl);
