/* Which DS set a consistent request stands for, and whether that is a change we can make. */
#include "dns/ds.h"
#include "dns/key.h"
#include "policy/judgement.h"

static bool same_tag_and_algorithm(struct rdata a, struct rdata b)
{
    return ds_key_tag(a) == ds_key_tag(b) && ds_algorithm(a) == ds_algorithm(b);
}

static bool agree_on_keys(const uint8_t *owner, struct rrset one, struct rrset other, struct rrset keys)
{
    for (size_t i = 0; i < keys.count; i++)
        if (ds_set_names_key(one, owner, keys.records[i]) != ds_set_names_key(other, owner, keys.records[i]))
            return false;
    return true;
}

/* A validator may trust only the stronger digest, so a wrong or missing SHA-384 record breaks the zone. */
static bool may_join(const struct judgement *judgement, struct rrset sha256, struct rrset sha384)
{
    if (sha256.count != sha384.count || judgement->policy->lacking_digests[DIGEST_SHA384])
        return false;
    for (size_t i = 0; i < sha256.count; i++)
        if (!same_tag_and_algorithm(sha256.records[i], sha384.records[i]))
            return false;
    for (size_t i = 0; i < judgement->heard_count; i++) {
        const struct heard_server *heard = &judgement->heard[i];
        const uint8_t *owner = judgement->delegation->name;
        struct rrset served = heard_records(heard, QTYPE_CDS);
        if (!rrset_equal(sha384, ds_set_of_digest(judgement->arena, served, DIGEST_SHA384)) ||
            !agree_on_keys(owner, sha256, sha384, heard_records(heard, QTYPE_CDNSKEY)) ||
            !agree_on_keys(owner, sha256, sha384, heard_records(heard, QTYPE_DNSKEY)))
            return false;
    }
    return true;
}

static struct rrset wanted_by_cds(const struct judgement *judgement, const struct heard_server *heard)
{
    struct rrset sha384 = ds_set_of_digest(judgement->arena, heard_records(heard, QTYPE_CDS), DIGEST_SHA384);
    return may_join(judgement, heard->counted_cds, sha384)
               ? rrset_union(judgement->arena, heard->counted_cds, sha384)
               : heard->counted_cds;
}

static struct rrset wanted_by_keys(const struct judgement *judgement, struct rrset keys)
{
    struct rdata *records = ARENA_ARRAY(judgement->arena, struct rdata, keys.count);
    for (size_t i = 0; i < keys.count; i++)
        records[i] =
            ds_from_key(judgement->arena, judgement->delegation->name, keys.records[i], DIGEST_SHA256);
    return rrset_from(records, keys.count);
}

struct rrset requested_ds(const struct judgement *judgement, const struct server *server)
{
    const struct rrset cds = counted_signal(judgement->arena, server, QTYPE_CDS);
    const struct rrset keys = server->answers[QTYPE_CDNSKEY].records;
    if (signal_is_delete(QTYPE_CDS, cds) || signal_is_delete(QTYPE_CDNSKEY, keys))
        return (struct rrset){0};
    return cds.count ? cds : wanted_by_keys(judgement, keys);
}

enum check_result check_wanted_set(struct judgement *judgement)
{
    if (judgement->deleting)
        return CHECK_PASSED;
    const struct heard_server *first = judgement->heard;
    judgement->verdict.wanted = first->counted_cds.count
                                    ? wanted_by_cds(judgement, first)
                                    : wanted_by_keys(judgement, heard_records(first, QTYPE_CDNSKEY));
    if (judgement->verdict.wanted.count)
        return CHECK_PASSED;
    return judgement_stop(
        judgement, REASON_UNACCEPTABLE_ALGORITHM,
        "No CDS record has a digest type that the parent publishes. Publish CDS records with "
        "SHA-256 (type 2), or CDNSKEY records.");
}

/* Of a digest that we cannot compute, only the tag and algorithm can be compared. */
static bool is_about_one_of(const struct judgement *judgement, struct rdata ds, struct rrset keys)
{
    const uint8_t type = ds_digest_type(ds);
    for (size_t i = 0; i < keys.count; i++) {
        struct rdata key = keys.records[i];
        if (ds_digest_size(type) && !judgement->policy->lacking_digests[type]
                ? ds_names_key(ds, judgement->delegation->name, key)
                : ds_key_tag(ds) == key_tag(key) && ds_algorithm(ds) == key_algorithm(key))
            return true;
    }
    return false;
}

static bool names_just(const struct judgement *judgement, struct rrset keys)
{
    const struct delegation *delegation = judgement->delegation;
    for (size_t i = 0; i < keys.count; i++)
        if (!ds_set_names_key(delegation->ds, delegation->name, keys.records[i]))
            return false;
    for (size_t i = 0; i < delegation->ds.count; i++)
        if (!is_about_one_of(judgement, delegation->ds.records[i], keys))
            return false;
    return true;
}

static bool is_in_sync(const struct judgement *judgement)
{
    struct rrset ds = judgement->delegation->ds;
    if (rrset_equal(judgement->verdict.wanted, ds))
        return true;
    if (judgement->deleting || !ds.count)
        return false;
    for (size_t i = 0; i < judgement->heard_count; i++)
        if (rrset_equal(heard_records(&judgement->heard[i], QTYPE_CDS), ds))
            return true;
    return !judgement->heard->counted_cds.count &&
           names_just(judgement, heard_records(judgement->heard, QTYPE_CDNSKEY));
}

enum check_result check_change(struct judgement *judgement)
{
    if (!is_in_sync(judgement))
        return CHECK_PASSED;
    if (judgement->deleting)
        return judgement_stop(judgement, REASON_IN_SYNC, "The child asks for no DS set, and there is none.");
    return judgement_stop(judgement, REASON_IN_SYNC, "The DS set is already what the child asks for.");
}

static const char *acceptable_algorithms(const struct judgement *judgement)
{
    const char *list = "";
    for (unsigned algorithm = 0; algorithm <= UINT8_MAX; algorithm++)
        if (judgement->policy->algorithms[algorithm])
            list = arena_printf(judgement->arena, "%s%s%u", list, *list ? ", " : "", algorithm);
    return list;
}

/* A record that is there may stay, so that a zone can leave a retired algorithm in two steps (RFC 9905). */
static bool is_acceptable(const struct judgement *judgement, struct rdata ds)
{
    return judgement->policy->algorithms[ds_algorithm(ds)] ||
           (judgement_has_rules(judgement, RULES_SECOND) && rrset_contains(judgement->delegation->ds, ds));
}

enum check_result check_algorithms(struct judgement *judgement)
{
    struct rrset wanted = judgement->verdict.wanted;
    for (size_t i = 0; i < wanted.count; i++)
        if (!is_acceptable(judgement, wanted.records[i]))
            return judgement_stop(
                judgement, REASON_UNACCEPTABLE_ALGORITHM,
                "Key %u has algorithm %u, which the parent does not accept. Ask only for keys "
                "of these algorithms: %s.",
                ds_key_tag(wanted.records[i]), ds_algorithm(wanted.records[i]),
                acceptable_algorithms(judgement));
    return CHECK_PASSED;
}
