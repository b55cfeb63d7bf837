#include "policy/validation.h"

#include "base/clock.h"
#include "base/limits.h"
#include "dns/ds.h"
#include "dns/key.h"

#include <stdlib.h>

struct candidate {
    struct rdata signature, key;
    int64_t inception;
};

struct remembered_check {
    struct remembered_check *next;
    struct candidate candidate;
    struct signed_rrset set;
    bool valid;
};

struct rrset validation_keys(const struct inquiry *inquiry, const struct witness *witness,
                             const struct rrset *ds, int algorithm)
{
    struct rrset all = witness_records(witness, TOPIC_DNSKEY);
    struct rdata *keys = ARENA_ARRAY(inquiry->arena, struct rdata, all.count);
    size_t count = 0;
    for (size_t i = 0; i < all.count; i++) {
        struct rdata key = all.records[i];
        if (key_is_usable(key) && (algorithm == ANY_ALGORITHM || algorithm == key_algorithm(key)) &&
            (!ds || ds_set_names_key(*ds, inquiry->delegation->name, key)))
            keys[count++] = key;
    }
    return (struct rrset){keys, count};
}

/* Pairs each signature with each key that it may be by. Stops one past the limit. */
static size_t find_candidates(const struct inquiry *inquiry, const struct signed_rrset *set,
                              struct rrset keys, struct candidate found[LIMIT_SIGNATURE_CHECKS + 1])
{
    size_t count = 0;
    for (size_t k = 0; k < keys.count; k++) {
        uint16_t tag = key_tag(keys.records[k]);
        for (size_t s = 0; s < set->signatures.count && count <= LIMIT_SIGNATURE_CHECKS; s++) {
            struct rdata signature = set->signatures.records[s];
            if (signature_key_tag(signature) == tag &&
                signature_claims(signature, set, inquiry->delegation->name, keys.records[k]))
                found[count++] = (struct candidate){signature, keys.records[k],
                                                    signature_inception(signature, inquiry->now)};
        }
    }
    return count;
}

size_t validation_cost(const struct inquiry *inquiry, const struct signed_rrset *set, struct rrset keys)
{
    struct candidate candidates[LIMIT_SIGNATURE_CHECKS + 1];
    return find_candidates(inquiry, set, keys, candidates);
}

static int newest_first(const void *left, const void *right)
{
    const struct candidate *a = left;
    const struct candidate *b = right;
    if (a->inception != b->inception)
        return a->inception > b->inception ? -1 : 1;
    int order = rdata_compare(a->signature, b->signature);
    return order ? order : rdata_compare(a->key, b->key);
}

static bool verify_once(struct inquiry *inquiry, const struct candidate *candidate,
                        const struct signed_rrset *set)
{
    for (const struct remembered_check *known = inquiry->remembered; known; known = known->next)
        if (rdata_equal(known->candidate.signature, candidate->signature) &&
            rdata_equal(known->candidate.key, candidate->key) && name_equal(known->set.owner, set->owner) &&
            rrset_equal(known->set.records, set->records))
            return known->valid;
    struct remembered_check check = {inquiry->remembered, *candidate, *set,
                                     signature_verify(candidate->signature, set, candidate->key)};
    inquiry->remembered = arena_copy(inquiry->arena, &check, sizeof(check));
    return check.valid;
}

/* A remembered check is charged too, so that the order of the servers cannot matter. */
static enum validity try_candidate(struct inquiry *inquiry, struct witness *witness,
                                   const struct candidate *candidate, const struct signed_rrset *set)
{
    if (candidate->inception > inquiry->now)
        return VALIDITY_NOT_YET;
    if (signature_expiration(candidate->signature, inquiry->now) < inquiry->now)
        return VALIDITY_EXPIRED;
    if (++witness->signature_checks > LIMIT_SIGNATURE_CHECKS)
        return VALIDITY_OVER_LIMIT;
    return verify_once(inquiry, candidate, set) ? VALIDITY_VALID : VALIDITY_FORGED;
}

struct validation validate_rrset(struct inquiry *inquiry, struct witness *witness,
                                 const struct signed_rrset *set, struct rrset keys)
{
    struct validation best = {.validity = VALIDITY_UNSIGNED};
    struct candidate candidates[LIMIT_SIGNATURE_CHECKS + 1];
    size_t count = set->records.count ? find_candidates(inquiry, set, keys, candidates) : 0;
    if (count > LIMIT_SIGNATURE_CHECKS)
        return (struct validation){.validity = VALIDITY_OVER_LIMIT};
    qsort(candidates, count, sizeof(*candidates), newest_first);
    for (size_t i = 0; i < count && best.validity < VALIDITY_OVER_LIMIT; i++) {
        enum validity validity = try_candidate(inquiry, witness, &candidates[i], set);
        if (validity > best.validity)
            best = (struct validation){validity, candidates[i].signature};
    }
    return best;
}

struct validation validate_answer(struct inquiry *inquiry, struct witness *witness, enum topic topic,
                                  struct rrset keys)
{
    struct signed_rrset set =
        answer_rrset(&witness->server->answers[topic], inquiry->delegation->name, topic);
    return validate_rrset(inquiry, witness, &set, keys);
}

const char *validation_fault(const struct inquiry *inquiry, struct validation validation, struct rrset keys)
{
    struct arena *arena = inquiry->arena;
    struct rdata signature = validation.signature;
    switch (validation.validity) {
    case VALIDITY_NOT_YET:
        return arena_printf(arena, "has a signature by key %u that is not valid before %s",
                            signature_key_tag(signature),
                            clock_text(signature_inception(signature, inquiry->now)).text);
    case VALIDITY_EXPIRED:
        return arena_printf(arena, "has a signature by key %u that expired at %s",
                            signature_key_tag(signature),
                            clock_text(signature_expiration(signature, inquiry->now)).text);
    case VALIDITY_FORGED:
        return arena_printf(arena, "has a signature by key %u that does not verify",
                            signature_key_tag(signature));
    case VALIDITY_OVER_LIMIT:
        return arena_printf(arena, "takes more than %d signature checks", LIMIT_SIGNATURE_CHECKS);
    default:
        return keys.count ? arena_printf(arena, "has no signature by %s",
                                         inquiry_key_tags(inquiry, TOPIC_DNSKEY, keys))
                          : "has no such key that is usable";
    }
}

enum reason validation_reason(struct validation validation, enum reason reason)
{
    return validation.validity == VALIDITY_OVER_LIMIT ? REASON_OVER_LIMIT : reason;
}
