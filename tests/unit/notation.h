/*
 * Records and signatures of the child zone, written as words. KEY is a name from keyring.h.
 *
 * Records
 *   KEY            the key itself, or in a DS or CDS set its SHA-256 digest
 *   KEY/N          its digest of type N
 *   KEY!wrong      with a bit changed; also !short and !long, by one octet
 *   filler*N       N records for keys that nobody holds
 *   delete         the delete request; delete!short lacks the last octet
 *   #HEX           those octets
 *
 * Signatures
 *   KEY            valid from a day before NOW until a day after
 *   KEY!older      valid since two days; !just-begun and !last-second are valid too, just
 *   KEY!last-hour  valid for just an hour more; !last-minute for a minute, and it is newer than a plain KEY
 *   KEY!epoch      valid since 1970, with an inception of 0
 *   KEY!expired    a second ago; !early is valid a second from now
 *   KEY!wrong      with a bit changed
 *   KEY!wrong*N    N different ones of those, all newer than a plain KEY
 *   KEY!labels     with another count of labels
 *   KEY!parent     with the parent's name as the signer's
 */
#pragma once

#include "dns/signature.h"

#define CHILD "child.example."

enum {
    NOW = 1800000000,
    DAY = 86400,
};

struct rrset notation_records(uint16_t type, const char *words);
struct rrset notation_signatures(const struct signed_rrset *set, const char *words);
