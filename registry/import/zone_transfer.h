/* The delegations of a parent zone, fetched by AXFR. */
#pragma once

#include "dns/xfr/primary.h"
#include "registry/import/zone.h"

/* All of the zone or nothing. `label` stands for the transfer in warnings. */
struct zone *zone_transfer(const struct primary *primary, const uint8_t *apex, const char *label,
                           struct error *error);
