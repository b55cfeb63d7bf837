/* Proof by NSEC (RFC 4034 §4) or NSEC3 (RFC 5155) that a zone's apex lacks a type. */
#pragma once

#include "dns/signature.h"

/* Whether the NSEC or NSEC3 RRset is the apex's own and lacks `type`. Its signature is not checked. */
bool denial_covers_apex_type(const struct signed_rrset *denial, const uint8_t *apex, uint16_t type);
