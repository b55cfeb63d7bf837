/* The names of RFC 9567 report queries. docs/reference/alerts.md lists the codes. */
#pragma once

#include "dns/name.h"

/* The extended DNS error (RFC 8914) for a verdict's reason, or for "rate-limited". */
unsigned report_code(const char *reason);

/* False if it would be over 255 octets, and so must not be sent (RFC 9567 §6.1.1). */
bool report_name(const uint8_t *child, unsigned code, const uint8_t *agent_domain,
                 uint8_t out[NAME_SIZE_MAX]);
