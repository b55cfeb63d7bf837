/* The messages that go to the parent's primary, not yet signed. The caller frees each. */
#pragma once

#include "dns/packet.h"
#include "notify/update.h"

/* Changes nothing, and succeeds only if `zone` has NS records at `name`. */
ldns_pkt *update_message_require_delegation(const uint8_t *zone, const uint8_t *name);

/* Changes nothing, and succeeds only if the NS set is `hosts` (RFC 2136 §2.4.2). */
ldns_pkt *update_message_require_hosts(const uint8_t *zone, const struct ds_change *change);

/* Replaces the DS set if it is `before`, and if the NS set is `hosts`. Without those, the name must be
 * delegated unless the new set is empty. */
ldns_pkt *update_message_replace(const uint8_t *zone, const struct ds_change *change);
