/* Signature checks within one judgement: bounded for each server, and made once for identical answers. */
#pragma once

#include "policy/judgement.h"

/* Of several failures, the later one here is reported. */
enum validity {
    VALIDITY_MISSING,
    VALIDITY_UNSIGNED,
    VALIDITY_NOT_YET,
    VALIDITY_EXPIRED,
    VALIDITY_EXPIRING, /* only where the judgement needs lasting signatures */
    VALIDITY_FORGED,
    VALIDITY_UNKNOWN, /* we cannot tell, for lack of the algorithm or of the time */
    VALIDITY_OVER_LIMIT,
    VALIDITY_VALID,
};

struct validation {
    enum validity validity;
    struct rdata signature; /* the newest valid one, or the one that failed */
    struct rdata key;
};

enum {
    ANY_ALGORITHM = -1
};

/* The server's usable keys of that algorithm; with `ds`, only those that it names. */
struct rrset validation_keys(const struct judgement *judgement, const struct heard_server *heard,
                             const struct rrset *ds, int algorithm);

struct validation validate_rrset(struct judgement *judgement, struct heard_server *heard,
                                 const struct signed_rrset *set, struct rrset keys);
struct validation validate_answer(struct judgement *judgement, struct heard_server *heard, enum qtype qtype,
                                  struct rrset keys);

/* How many checks it could take to validate the RRset with these keys. */
size_t validation_cost(const struct judgement *judgement, const struct signed_rrset *set, struct rrset keys);

/* What is wrong, to follow "the SOA RRset": "has no signature by key 12345". */
const char *validation_fault(const struct judgement *judgement, struct validation validation,
                             struct rrset keys);

/* Refuses for that reason and with that detail, unless the check was over the limit or beyond us. */
enum check_result validation_stop(struct judgement *judgement, struct validation validation,
                                  enum reason reason, const char *detail);

/*
 * After DNSKEY has failed under a DS set: what we lack to check a record of that set that may be for a key of
 * this server, or to make that validation. It follows "because". NULL if the failure is certain.
 */
const char *validation_doubt(const struct judgement *judgement, const struct heard_server *heard,
                             struct rrset ds, struct validation validation);

/* What we lack to follow that DS record, or NULL. */
const char *lacking_text(const struct judgement *judgement, struct rdata ds);
const char *lacking_digest_text(const struct judgement *judgement, uint8_t digest_type);

/* The first current signature that names one of the keys and fails to verify, or that two keys could have
 * made. It is VALIDITY_VALID if there is none, and VALIDITY_UNSIGNED for the two keys. */
struct validation validate_every_signature(struct judgement *judgement, struct heard_server *heard,
                                           enum qtype qtype, struct rrset keys);

/* Whether another of the keys has this one's tag and algorithm. */
bool key_has_twin(struct rdata key, struct rrset keys);
