/* Our values as ldns has them, so that ldns can make test data and give a second opinion. */
#pragma once

#include "dns/signature.h"

#include <ldns/ldns.h>

/* The caller frees these three. */
ldns_rdf *oracle_name(const uint8_t *name);
ldns_rr *oracle_record(const uint8_t *owner, uint16_t type, struct rdata rdata);
ldns_rr_list *oracle_records(const uint8_t *owner, uint16_t type, struct rrset records);

/* In canonical form. */
struct rdata oracle_rdata(const ldns_rr *record);

/* The data of a record written as in a zone file, from its type on. */
struct rdata oracle_parse(const char *text);

struct rdata oracle_ds(const uint8_t *owner, struct rdata key, uint8_t digest_type);
const uint8_t *oracle_nsec3_owner(const uint8_t *name, const uint8_t *zone, struct rdata salt,
                                  uint16_t iterations);

/* Whether one of the set's signatures is by `key` of the set's owner, and valid at `now`. */
bool oracle_validates(const struct signed_rrset *set, struct rdata key, int64_t now);
