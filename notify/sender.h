/* The sender's side of RFC 9859: finds the parent's endpoint, and notifies it. */
#pragma once

#include "dns/dsync.h"
#include "dns/notify.h"
#include "scanner/finder.h"
#include "scanner/lookup.h"

/* Section 4.1. */
bool sender_discover(struct lookups *lookups, const uint8_t *child, struct dsync *dsync, struct arena *arena,
                     struct error *error);

/* Section 4.2.1: whether the parent's NS set for the zone allows the agent domain. */
bool sender_check_agent(struct finder *finder, const struct notification *notification, struct arena *arena,
                        struct error *error);

/* Tries each address of the target until one acknowledges, and leaves that one in `reached`. */
bool sender_notify(struct lookups *lookups, const struct settings *settings, const struct dsync *dsync,
                   const struct notification *notification, struct endpoint *reached, struct error *error);
