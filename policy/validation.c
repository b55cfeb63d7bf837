#include "policy/validation.h"

#include "base/clock.h"
#include "base/limits.h"
#include "dns/ds.h"
#include "dns/key.h"

#include <stdlib.h>
#include <sys/param.h>

enum {
    LASTING_SECONDS = 3600
};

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

struct rrset validation_keys(const struct judgement *judgement, const struct heard_server *heard,
                             const struct rrset *ds, int algorithm)
{
    struct rrset all = heard_records(heard, QTYPE_DNSKEY);
    struct rdata *keys = ARENA_ARRAY(judgement->arena, struct rdata, all.count);
    size_t count = 0;
    for (size_t i = 0; i < all.count; i++) {
        struct rdata key = all.records[i];
        if (key_is_usable(key) && (algorithm == ANY_ALGORITHM || algorithm == key_algorithm(key)) &&
            (!ds || ds_set_names_key(*ds, judgement->delegation->name, key)))
            keys[count++] = key;
    }
    return (struct rrset){keys, count};
}

typedef bool pairing(struct rdata rrsig, const struct signed_rrset *set, const uint8_t *zone,
                     struct rdata key);

/* Pairs each signature with each key that it may be by. Stops one past the limit. */
static size_t find_candidates(const struct judgement *judgement, const struct signed_rrset *set,
                              struct rrset keys, pairing *pairs,
                              struct candidate found[LIMIT_SIGNATURE_CHECKS + 1])
{
    size_t count = 0;
    for (size_t k = 0; k < keys.count; k++) {
        uint16_t tag = key_tag(keys.records[k]);
        for (size_t s = 0; s < set->signatures.count && count <= LIMIT_SIGNATURE_CHECKS; s++) {
            struct rdata signature = set->signatures.records[s];
            if (signature_key_tag(signature) == tag &&
                pairs(signature, set, judgement->delegation->name, keys.records[k]))
                found[count++] = (struct candidate){signature, keys.records[k],
                                                    signature_inception(signature, judgement->now)};
        }
    }
    return count;
}

size_t validation_cost(const struct judgement *judgement, const struct signed_rrset *set, struct rrset keys)
{
    struct candidate candidates[LIMIT_SIGNATURE_CHECKS + 1];
    return find_candidates(judgement, set, keys, signature_claims, candidates);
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

static bool verify_once(struct judgement *judgement, const struct candidate *candidate,
                        const struct signed_rrset *set)
{
    for (const struct remembered_check *known = judgement->remembered; known; known = known->next)
        if (rdata_equal(known->candidate.signature, candidate->signature) &&
            rdata_equal(known->candidate.key, candidate->key) && name_equal(known->set.owner, set->owner) &&
            rrset_equal(known->set.records, set->records))
            return known->valid;
    struct remembered_check check = {judgement->remembered, *candidate, *set,
                                     signature_verify(candidate->signature, set, candidate->key)};
    judgement->remembered = arena_copy(judgement->arena, &check, sizeof(check));
    return check.valid;
}

static enum validity check_dates(const struct judgement *judgement, const struct candidate *candidate)
{
    if (candidate->inception > judgement->now)
        return VALIDITY_NOT_YET;
    return signature_expiration(candidate->signature, judgement->now) < judgement->now ? VALIDITY_EXPIRED
                                                                                       : VALIDITY_VALID;
}

/* A remembered check is charged too, so that the order of the servers cannot matter. */
static enum validity check_value(struct judgement *judgement, struct heard_server *heard,
                                 const struct candidate *candidate, const struct signed_rrset *set)
{
    if (judgement->policy->lacking_algorithms[key_algorithm(candidate->key)])
        return VALIDITY_UNKNOWN;
    if (++heard->signature_checks > LIMIT_SIGNATURE_CHECKS)
        return VALIDITY_OVER_LIMIT;
    return verify_once(judgement, candidate, set) ? VALIDITY_VALID : VALIDITY_FORGED;
}

static enum validity try_candidate(struct judgement *judgement, struct heard_server *heard,
                                   const struct candidate *candidate, const struct signed_rrset *set)
{
    const enum validity dated = check_dates(judgement, candidate);
    if (dated != VALIDITY_VALID)
        return judgement->evidence->wrong_clock ? VALIDITY_UNKNOWN : dated;
    if (judgement->needs_lasting_signatures &&
        signature_expiration(candidate->signature, judgement->now) - judgement->now <
            MIN(signature_original_ttl(candidate->signature), LASTING_SECONDS))
        return VALIDITY_EXPIRING;
    return check_value(judgement, heard, candidate, set);
}

struct validation validate_rrset(struct judgement *judgement, struct heard_server *heard,
                                 const struct signed_rrset *set, struct rrset keys)
{
    if (!set->records.count)
        return (struct validation){.validity = VALIDITY_MISSING};
    struct validation best = {.validity = VALIDITY_UNSIGNED};
    struct candidate candidates[LIMIT_SIGNATURE_CHECKS + 1];
    size_t count = find_candidates(judgement, set, keys, signature_claims, candidates);
    if (count > LIMIT_SIGNATURE_CHECKS)
        return (struct validation){.validity = VALIDITY_OVER_LIMIT};
    qsort(candidates, count, sizeof(*candidates), newest_first);
    bool by_dates = false;
    int64_t valid_from = 0;
    for (size_t i = 0; i < count && best.validity < VALIDITY_OVER_LIMIT; i++) {
        enum validity validity = try_candidate(judgement, heard, &candidates[i], set);
        by_dates |= validity >= VALIDITY_NOT_YET && validity <= VALIDITY_EXPIRING;
        if (validity == VALIDITY_NOT_YET)
            valid_from = candidates[i].inception;
        if (validity > best.validity)
            best = (struct validation){validity, candidates[i].signature, candidates[i].key};
    }
    if (best.validity != VALIDITY_VALID) {
        judgement->verdict.rests_on_clock |= by_dates;
        judgement->verdict.retry_at = MAX(judgement->verdict.retry_at, valid_from);
    }
    return best;
}

bool key_has_twin(struct rdata key, struct rrset keys)
{
    const uint16_t tag = key_tag(key);
    for (size_t i = 0; i < keys.count; i++)
        if (key_algorithm(keys.records[i]) == key_algorithm(key) && key_tag(keys.records[i]) == tag &&
            !rdata_equal(keys.records[i], key))
            return true;
    return false;
}

struct validation validate_every_signature(struct judgement *judgement, struct heard_server *heard,
                                           enum qtype qtype, struct rrset keys)
{
    const struct signed_rrset set =
        answer_rrset(&heard->server->answers[qtype], judgement->delegation->name, qtype);
    struct candidate candidates[LIMIT_SIGNATURE_CHECKS + 1];
    const size_t count = find_candidates(judgement, &set, keys, signature_names_key, candidates);
    if (count > LIMIT_SIGNATURE_CHECKS)
        return (struct validation){.validity = VALIDITY_OVER_LIMIT};
    for (const struct candidate *candidate = candidates; candidate < candidates + count; candidate++) {
        if (check_dates(judgement, candidate) != VALIDITY_VALID)
            continue;
        if (!signature_claims(candidate->signature, &set, judgement->delegation->name, candidate->key))
            return (struct validation){VALIDITY_FORGED, candidate->signature, candidate->key};
        const enum validity validity = key_has_twin(candidate->key, keys)
                                           ? VALIDITY_UNSIGNED
                                           : check_value(judgement, heard, candidate, &set);
        /* No wanted algorithm is unknown by now, and resolvers need not look at any other. */
        if (validity != VALIDITY_VALID && validity != VALIDITY_UNKNOWN)
            return (struct validation){validity, candidate->signature, candidate->key};
    }
    return (struct validation){.validity = VALIDITY_VALID};
}

struct validation validate_answer(struct judgement *judgement, struct heard_server *heard, enum qtype qtype,
                                  struct rrset keys)
{
    struct signed_rrset set =
        answer_rrset(&heard->server->answers[qtype], judgement->delegation->name, qtype);
    return validate_rrset(judgement, heard, &set, keys);
}

const char *validation_fault(const struct judgement *judgement, struct validation validation,
                             struct rrset keys)
{
    struct arena *arena = judgement->arena;
    struct rdata signature = validation.signature;
    switch (validation.validity) {
    case VALIDITY_MISSING:
        return "is missing";
    case VALIDITY_NOT_YET:
        return arena_printf(arena, "has a signature by key %u that is not valid before %s",
                            signature_key_tag(signature),
                            clock_text(signature_inception(signature, judgement->now)).text);
    case VALIDITY_EXPIRED:
        return arena_printf(arena, "has a signature by key %u that expired at %s",
                            signature_key_tag(signature),
                            clock_text(signature_expiration(signature, judgement->now)).text);
    case VALIDITY_EXPIRING:
        return arena_printf(arena, "has a signature by key %u that expires too soon, at %s",
                            signature_key_tag(signature),
                            clock_text(signature_expiration(signature, judgement->now)).text);
    case VALIDITY_FORGED:
        return arena_printf(arena, "has a signature by key %u that does not verify",
                            signature_key_tag(signature));
    case VALIDITY_OVER_LIMIT:
        return arena_printf(arena, "takes more than %d signature checks", LIMIT_SIGNATURE_CHECKS);
    default:
        return keys.count ? arena_printf(arena, "has no signature by %s",
                                         judgement_key_tags(judgement, QTYPE_DNSKEY, keys))
                          : "has no such key that is usable";
    }
}

static const char *lacking_algorithm_text(const struct judgement *judgement, uint8_t algorithm)
{
    const bool sha1 = algorithm == ALGORITHM_RSASHA1 || algorithm == ALGORITHM_RSASHA1_NSEC3;
    return arena_printf(judgement->arena, "the agent's system lacks algorithm %u%s or has turned it off",
                        algorithm, sha1 ? " (RSASHA1, with SHA-1 signatures)" : "");
}

const char *lacking_digest_text(const struct judgement *judgement, uint8_t digest_type)
{
    return arena_printf(judgement->arena, "the agent's system lacks digest type %u%s or has turned it off",
                        digest_type, digest_type == DIGEST_SHA1 ? " (SHA-1)" : "");
}

const char *lacking_text(const struct judgement *judgement, struct rdata ds)
{
    if (judgement->policy->lacking_algorithms[ds_algorithm(ds)])
        return lacking_algorithm_text(judgement, ds_algorithm(ds));
    return judgement->policy->lacking_digests[ds_digest_type(ds)]
               ? lacking_digest_text(judgement, ds_digest_type(ds))
               : NULL;
}

static const char *unknown_text(const struct judgement *judgement, struct validation validation)
{
    const uint8_t algorithm = key_algorithm(validation.key);
    return judgement->policy->lacking_algorithms[algorithm] ? lacking_algorithm_text(judgement, algorithm)
                                                            : judgement->evidence->wrong_clock;
}

const char *validation_doubt(const struct judgement *judgement, const struct heard_server *heard,
                             struct rrset ds, struct validation validation)
{
    if (validation.validity == VALIDITY_UNKNOWN)
        return unknown_text(judgement, validation);
    const struct rrset keys = validation_keys(judgement, heard, NULL, ANY_ALGORITHM);
    /* A key that another record names has been tried already. */
    for (size_t i = 0; i < ds.count; i++)
        for (size_t k = 0;
             judgement->policy->lacking_digests[ds_digest_type(ds.records[i])] && k < keys.count; k++)
            if (ds_algorithm(ds.records[i]) == key_algorithm(keys.records[k]) &&
                ds_key_tag(ds.records[i]) == key_tag(keys.records[k]) &&
                !ds_set_names_key(ds, judgement->delegation->name, keys.records[k]))
                return lacking_text(judgement, ds.records[i]);
    return NULL;
}

enum check_result validation_stop(struct judgement *judgement, struct validation validation,
                                  enum reason reason, const char *detail)
{
    if (validation.validity == VALIDITY_UNKNOWN)
        return judgement_defer(judgement, unknown_text(judgement, validation));
    return judgement_stop(judgement, validation.validity == VALIDITY_OVER_LIMIT ? REASON_OVER_LIMIT : reason,
                          "%s", detail);
}
