/* One DNS message and its reply, on a TCP connection of their own. */
#pragma once

#include "base/address.h"
#include "base/error.h"
#include "dns/rrset.h"

/* Blocks for `timeout_ms` at most, from connecting to the reply's last octet. Raises no SIGPIPE. */
bool update_tcp_exchange(const struct endpoint *server, struct rdata request, uint64_t timeout_ms,
                         struct rdata *reply, struct arena *arena, struct error *error);
