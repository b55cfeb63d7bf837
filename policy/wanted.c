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
static bool may_join(const struct inquiry *inquiry, struct rrset sha256, struct rrset sha384)
{
    if (sha256.count != sha384.count || inquiry->policy->lacking_digests[DIGEST_SHA384])
        return false;
    for (size_t i = 0; i < sha256.count; i++)
        if (!same_tag_and_algorithm(sha256.records[i], sha384.records[i]))
            return false;
    for (size_t i = 0; i < inquiry->witness_count; i++) {
        const struct witness *witness = &inquiry->witnesses[i];
        const uint8_t *owner = inquiry->delegation->name;
        struct rrset served = witness_records(witness, TOPIC_CDS);
        if (!rrset_equal(sha384, ds_set_of_digest(inquiry->arena, served, DIGEST_SHA384)) ||
            !agree_on_keys(owner, sha256, sha384, witness_records(witness, TOPIC_CDNSKEY)) ||
            !agree_on_keys(owner, sha256, sha384, witness_records(witness, TOPIC_DNSKEY)))
            return false;
    }
    return true;
}

static struct rrset wanted_by_cds(const struct inquiry *inquiry, const struct witness *witness)
{
    struct rrset sha384 =
        ds_set_of_digest(inquiry->arena, witness_records(witness, TOPIC_CDS), DIGEST_SHA384);
    return may_join(inquiry, witness->counted_cds, sha384)
               ? rrset_union(inquiry->arena, witness->counted_cds, sha384)
               : witness->counted_cds;
}

static struct rrset wanted_by_keys(const struct inquiry *inquiry, struct rrset keys)
{
    struct rdata *records = ARENA_ARRAY(inquiry->arena, struct rdata, keys.count);
    for (size_t i = 0; i < keys.count; i++)
        records[i] = ds_from_key(inquiry->arena, inquiry->delegation->name, keys.records[i], DIGEST_SHA256);
    return rrset_from(records, keys.count);
}

struct rrset requested_ds(const struct inquiry *inquiry, const struct server *server)
{
    const struct rrset cds = counted_signal(inquiry->arena, server, TOPIC_CDS);
    const struct rrset keys = server->answers[TOPIC_CDNSKEY].records;
    if (signal_is_delete(TOPIC_CDS, cds) || signal_is_delete(TOPIC_CDNSKEY, keys))
        return (struct rrset){0};
    return cds.count ? cds : wanted_by_keys(inquiry, keys);
}

enum check_result check_wanted_set(struct inquiry *inquiry)
{
    if (inquiry->deleting)
        return CHECK_PASSED;
    const struct witness *first = inquiry->witnesses;
    inquiry->verdict.wanted = first->counted_cds.count
                                  ? wanted_by_cds(inquiry, first)
                                  : wanted_by_keys(inquiry, witness_records(first, TOPIC_CDNSKEY));
    if (inquiry->verdict.wanted.count)
        return CHECK_PASSED;
    return inquiry_stop(inquiry, REASON_UNACCEPTABLE_ALGORITHM,
                        "No CDS record has a digest type that the parent publishes. Publish CDS records with "
                        "SHA-256 (type 2), or CDNSKEY records.");
}

/* Of a digest that we cannot compute, only the tag and algorithm can be compared. */
static bool is_about_one_of(const struct inquiry *inquiry, struct rdata ds, struct rrset keys)
{
    const uint8_t type = ds_digest_type(ds);
    for (size_t i = 0; i < keys.count; i++) {
        struct rdata key = keys.records[i];
        if (ds_digest_size(type) && !inquiry->policy->lacking_digests[type]
                ? ds_names_key(ds, inquiry->delegation->name, key)
                : ds_key_tag(ds) == key_tag(key) && ds_algorithm(ds) == key_algorithm(key))
            return true;
    }
    return false;
}

static bool names_just(const struct inquiry *inquiry, struct rrset keys)
{
    const struct delegation *delegation = inquiry->delegation;
    for (size_t i = 0; i < keys.count; i++)
        if (!ds_set_names_key(delegation->ds, delegation->name, keys.records[i]))
            return false;
    for (size_t i = 0; i < delegation->ds.count; i++)
        if (!is_about_one_of(inquiry, delegation->ds.records[i], keys))
            return false;
    return true;
}

static bool is_in_sync(const struct inquiry *inquiry)
{
    struct rrset ds = inquiry->delegation->ds;
    if (rrset_equal(inquiry->verdict.wanted, ds))
        return true;
    if (inquiry->deleting || !ds.count)
        return false;
    for (size_t i = 0; i < inquiry->witness_count; i++)
        if (rrset_equal(witness_records(&inquiry->witnesses[i], TOPIC_CDS), ds))
            return true;
    return !inquiry->witnesses->counted_cds.count &&
           names_just(inquiry, witness_records(inquiry->witnesses, TOPIC_CDNSKEY));
}

enum check_result check_change(struct inquiry *inquiry)
{
    if (!is_in_sync(inquiry))
        return CHECK_PASSED;
    if (inquiry->deleting)
        return inquiry_stop(inquiry, REASON_IN_SYNC, "The child asks for no DS set, and there is none.");
    return inquiry_stop(inquiry, REASON_IN_SYNC, "The DS set is already what the child asks for.");
}

static const char *acceptable_algorithms(const struct inquiry *inquiry)
{
    const char *list = "";
    for (unsigned algorithm = 0; algorithm <= UINT8_MAX; algorithm++)
        if (inquiry->policy->algorithms[algorithm])
            list = arena_printf(inquiry->arena, "%s%s%u", list, *list ? ", " : "", algorithm);
    return list;
}

/* A record that is there may stay, so that a zone can leave a retired algorithm in two steps (RFC 9905). */
static bool is_acceptable(const struct inquiry *inquiry, struct rdata ds)
{
    return inquiry->policy->algorithms[ds_algorithm(ds)] ||
           (inquiry_has_rules(inquiry, RULES_SECOND) && rrset_contains(inquiry->delegation->ds, ds));
}

enum check_result check_algorithms(struct inquiry *inquiry)
{
    struct rrset wanted = inquiry->verdict.wanted;
    for (size_t i = 0; i < wanted.count; i++)
        if (!is_acceptable(inquiry, wanted.records[i]))
            return inquiry_stop(
                inquiry, REASON_UNACCEPTABLE_ALGORITHM,
                "Key %u has algorithm %u, which the parent does not accept. Ask only for keys "
                "of these algorithms: %s.",
                ds_key_tag(wanted.records[i]), ds_algorithm(wanted.records[i]),
                acceptable_algorithms(inquiry));
    return CHECK_PASSED;
}
