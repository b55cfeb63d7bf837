/* Signature checks within one judgement: bounded for each server, and made once for identical answers. */
#pragma once

#include "policy/inquiry.h"

/* Of several failures, the later one here is reported. */
enum validity {
    VALIDITY_UNSIGNED,
    VALIDITY_NOT_YET,
    VALIDITY_EXPIRED,
    VALIDITY_FORGED,
    VALIDITY_OVER_LIMIT,
    VALIDITY_VALID,
};

struct validation {
    enum validity validity;
    struct rdata signature; /* the newest valid one, or the one that failed */
};

enum {
    ANY_ALGORITHM = -1
};

/* The server's usable keys of that algorithm; with `ds`, only those that it names. */
struct rrset validation_keys(const struct inquiry *inquiry, const struct witness *witness,
                             const struct rrset *ds, int algorithm);

struct validation validate_rrset(struct inquiry *inquiry, struct witness *witness,
                                 const struct signed_rrset *set, struct rrset keys);
struct validation validate_answer(struct inquiry *inquiry, struct witness *witness, enum topic topic,
                                  struct rrset keys);

/* How many checks it could take to validate the RRset with these keys. */
size_t validation_cost(const struct inquiry *inquiry, const struct signed_rrset *set, struct rrset keys);

/* What is wrong, to follow "the SOA RRset": "has no signature by key 12345". */
const char *validation_fault(const struct inquiry *inquiry, struct validation validation, struct rrset keys);

/* `reason`, or `over-limit` if the check was not made. */
enum reason validation_reason(struct validation validation, enum reason reason);
