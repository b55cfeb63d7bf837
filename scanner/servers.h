/* Which servers a delegation has: every address of every host, glue and resolved (RFC 9975 §3). */
#pragma once

#include "scanner/hosts.h"

/* The hosts that are looked at; a delegation with more is over the limit. */
size_t servers_host_count(const struct delegation *delegation);

/* Why the settings forbid queries to the address, or NULL. */
const char *servers_objection(const struct settings *settings, const struct address *address);

/* Fills in the evidence's servers. `resolved` has an entry for each host that is looked at. */
void servers_list(struct evidence *evidence, const struct host_addresses *resolved,
                  const struct settings *settings, struct arena *arena);
