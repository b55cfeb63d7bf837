/* Whether the child validates under a DS set: the wanted one, or the present one. */
#include "base/memory.h"
#include "dns/ds.h"
#include "dns/key.h"
#include "policy/validation.h"

static enum check_result refuse_entry(struct inquiry *inquiry, struct witness *witness, int algorithm,
                                      struct validation validation, struct rrset keys)
{
    const struct rrset wanted = inquiry->verdict.wanted;
    const char *doubt = validation_doubt(inquiry, witness, wanted, validation);
    if (doubt)
        return inquiry_defer(inquiry, doubt);
    if (!keys.count)
        return inquiry_stop(
            inquiry, REASON_WOULD_BREAK,
            "%s serves no usable key%s that the new DS set names (%s), so the zone would stop validating. "
            "Publish the key and sign the DNSKEY RRset with it on every server first.",
            witness_label(inquiry, witness),
            algorithm == ANY_ALGORITHM ? "" : arena_printf(inquiry->arena, " of algorithm %d", algorithm),
            inquiry_key_tags(inquiry, TOPIC_CDS, wanted));
    return validation_stop(
        inquiry, validation, REASON_WOULD_BREAK,
        arena_printf(inquiry->arena,
                     "On %s the DNSKEY RRset %s, so the zone would not validate under the new DS set. Sign "
                     "it with a key that the new set names, on every server, first.",
                     witness_label(inquiry, witness), validation_fault(inquiry, validation, keys)));
}

static enum check_result refuse_soa(struct inquiry *inquiry, struct witness *witness,
                                    struct validation validation, struct rrset keys)
{
    if (validation.validity == VALIDITY_MISSING)
        return inquiry_stop(
            inquiry, REASON_WOULD_BREAK,
            "%s serves no SOA record, so nothing shows that the zone would validate under the "
            "new DS set. Make it answer the SOA query.",
            witness_label(inquiry, witness));
    return validation_stop(
        inquiry, validation, REASON_WOULD_BREAK,
        arena_printf(inquiry->arena,
                     "On %s the SOA record %s, so the zone would not validate under the new DS set. Sign "
                     "the whole zone with each algorithm of that set first (RFC 4035 section 2.2).",
                     witness_label(inquiry, witness), validation_fault(inquiry, validation, keys)));
}

/* It turns a zone that resolves everywhere into one that can fail, so it must suit the strictest resolver. */
static bool is_first_set(const struct inquiry *inquiry)
{
    return !inquiry->delegation->ds.count && inquiry_has_rules(inquiry, RULES_SECOND);
}

static enum check_result refuse_twins(struct inquiry *inquiry, const struct witness *witness,
                                      struct rdata key)
{
    return inquiry_stop(
        inquiry, REASON_WOULD_BREAK,
        "%s serves two keys with tag %u and algorithm %u, and some resolvers give up when they "
        "try the wrong one first. Replace one of them.",
        witness_label(inquiry, witness), key_tag(key), key_algorithm(key));
}

/* A resolver may have the keys from one server and the data from another (RFC 8901 §3). */
static enum check_result check_under_others(struct inquiry *inquiry, struct witness *witness, int algorithm,
                                            struct rdata signer)
{
    for (const struct witness *other = inquiry->witnesses;
         other < inquiry->witnesses + inquiry->witness_count; other++) {
        const struct rrset published = witness_records(other, TOPIC_DNSKEY);
        if (rrset_equal(published, witness_records(witness, TOPIC_DNSKEY)))
            continue;
        if (key_has_twin(signer, published) && rrset_contains(published, signer))
            return refuse_twins(inquiry, other, signer);
        if (rrset_contains(published, signer))
            continue;
        struct validation validation =
            validate_answer(inquiry, witness, TOPIC_SOA, validation_keys(inquiry, other, NULL, algorithm));
        if (validation.validity != VALIDITY_VALID)
            return validation_stop(
                inquiry, validation, REASON_WOULD_BREAK,
                arena_printf(
                    inquiry->arena,
                    "On %s the SOA record is signed by key %u, which the DNSKEY RRset of %s lacks, so a "
                    "resolver that asks both would fail. Publish every signer's keys on every server "
                    "(RFC 8901 section 3).",
                    witness_label(inquiry, witness), key_tag(signer), witness_label(inquiry, other)));
    }
    return CHECK_PASSED;
}

/* Since CVE-2023-50387, BIND gives up at the first signature that fails, and Unbound after a few. */
static enum check_result check_signatures_by(struct inquiry *inquiry, struct witness *witness,
                                             enum topic topic, struct rrset keys)
{
    const struct validation validation = validate_every_signature(inquiry, witness, topic, keys);
    if (validation.validity == VALIDITY_VALID)
        return CHECK_PASSED;
    if (validation.validity == VALIDITY_UNSIGNED)
        return refuse_twins(inquiry, witness, validation.key);
    return validation_stop(inquiry, validation, REASON_WOULD_BREAK,
                           arena_printf(inquiry->arena,
                                        "On %s the %s RRset %s, and some resolvers give up at that even "
                                        "beside a good one. Sign the zone again.",
                                        witness_label(inquiry, witness), topic_name(topic),
                                        validation_fault(inquiry, validation, (struct rrset){0})));
}

/* DNSKEY comes with its own keys, but a resolver may check the SOA against those of any server. */
static enum check_result check_every_signature(struct inquiry *inquiry, struct witness *witness)
{
    const struct rrset own = witness_records(witness, TOPIC_DNSKEY);
    enum check_result result = CHECK_PASSED;
    for (enum topic topic = TOPIC_DNSKEY; topic <= TOPIC_SOA && result == CHECK_PASSED; topic++)
        result = check_signatures_by(inquiry, witness, topic, own);
    for (size_t i = 0; i < inquiry->witness_count && result == CHECK_PASSED; i++)
        result = check_signatures_by(
            inquiry, witness, TOPIC_SOA,
            rrset_difference(inquiry->arena, witness_records(&inquiry->witnesses[i], TOPIC_DNSKEY), own));
    return result;
}

static enum check_result check_path(struct inquiry *inquiry, struct witness *witness, int algorithm)
{
    struct rrset keys = validation_keys(inquiry, witness, &inquiry->verdict.wanted, algorithm);
    struct validation validation = validate_answer(inquiry, witness, TOPIC_DNSKEY, keys);
    if (validation.validity != VALIDITY_VALID)
        return refuse_entry(inquiry, witness, algorithm, validation, keys);
    if (witness->server->unheard && !witness->server->answers[TOPIC_SOA].received)
        return CHECK_PASSED;
    keys = validation_keys(inquiry, witness, NULL, algorithm);
    validation = validate_answer(inquiry, witness, TOPIC_SOA, keys);
    if (validation.validity != VALIDITY_VALID)
        return refuse_soa(inquiry, witness, validation, keys);
    return is_first_set(inquiry) ? check_under_others(inquiry, witness, algorithm, validation.key)
                                 : CHECK_PASSED;
}

static enum check_result check_paths(struct inquiry *inquiry, struct witness *witness)
{
    if (!inquiry->policy->require_all_algorithms)
        return check_path(inquiry, witness, ANY_ALGORITHM);
    bool checked[UINT8_MAX + 1] = {false};
    struct rrset wanted = inquiry->verdict.wanted;
    for (size_t i = 0; i < wanted.count; i++) {
        uint8_t algorithm = ds_algorithm(wanted.records[i]);
        if (!checked[algorithm] && check_path(inquiry, witness, algorithm) == CHECK_STOPPED)
            return CHECK_STOPPED;
        checked[algorithm] = true;
    }
    return CHECK_PASSED;
}

enum check_result check_continuity_on(struct inquiry *inquiry, struct witness *witness)
{
    inquiry->needs_lasting_signatures = is_first_set(inquiry);
    enum check_result result = check_paths(inquiry, witness);
    inquiry->needs_lasting_signatures = false;
    if (result == CHECK_PASSED && is_first_set(inquiry))
        result = check_every_signature(inquiry, witness);
    if (result == CHECK_PASSED || !inquiry->verdict.our_fault)
        witness->finding->continuity = result;
    return result;
}

/* A validator may read only the records of one digest type (RFC 4509 §3), so each type must do alone. */
static enum check_result check_proposed(struct inquiry *inquiry)
{
    if (inquiry->evidence->incomplete)
        return check_form(inquiry);
    struct rrset whole = inquiry->delegation->proposed;
    struct rrset parts[] = {ds_set_of_digest(inquiry->arena, whole, DIGEST_SHA256),
                            ds_set_of_digest(inquiry->arena, whole, DIGEST_SHA384)};
    inquiry->verdict.wanted = whole;
    enum check_result result = inquiry_check_each(inquiry, check_continuity_on);
    for (size_t i = 0; i < COUNT_OF(parts) && result == CHECK_PASSED; i++) {
        inquiry->verdict.wanted = parts[i];
        if (parts[i].count && parts[i].count < whole.count &&
            (result = inquiry_check_each(inquiry, check_continuity_on)) == CHECK_STOPPED)
            inquiry_stop(inquiry, inquiry->verdict.reason, "By the records of digest type %u alone: %s",
                         ds_digest_type(parts[i].records[0]), inquiry->verdict.detail);
    }
    inquiry->verdict.wanted = whole;
    return result;
}

enum check_result check_continuity(struct inquiry *inquiry)
{
    if (inquiry->delegation->proposed.count)
        return check_proposed(inquiry);
    return inquiry->deleting ? CHECK_WAIVED : inquiry_check_each(inquiry, check_continuity_on);
}

/* RFC 4509 §3. */
static struct rrset without_weak_digests(const struct inquiry *inquiry, struct rrset ds)
{
    const struct rrset sha1 = ds_set_of_digest(inquiry->arena, ds, DIGEST_SHA1);
    return sha1.count && ds_set_of_digest(inquiry->arena, ds, DIGEST_SHA256).count &&
                   inquiry_has_rules(inquiry, RULES_SECOND)
               ? rrset_difference(inquiry->arena, ds, sha1)
               : ds;
}

/* A resolver that can follow no record of a set takes the zone for unsigned (RFC 4035 §5.2). */
static const char *lacking_for_all(const struct inquiry *inquiry, struct rrset ds)
{
    const char *lacking = lacking_text(inquiry, ds.records[0]);
    for (size_t i = 1; lacking && i < ds.count; i++)
        lacking = lacking_text(inquiry, ds.records[i]);
    return lacking;
}

static struct validation validate_keys(struct inquiry *inquiry, struct witness *witness, struct rrset ds)
{
    witness->signature_checks = 0;
    return validate_answer(inquiry, witness, TOPIC_DNSKEY,
                           validation_keys(inquiry, witness, &ds, ANY_ALGORITHM));
}

static void note_validation(const struct inquiry *inquiry, const struct witness *witness,
                            struct validation validation)
{
    if ((witness->finding->validates = validation.validity == VALIDITY_VALID))
        witness->finding->expires = signature_expiration(validation.signature, inquiry->now);
}

static void report_broken(struct inquiry *inquiry, const struct witness *witness, struct rrset counted,
                          struct validation validation)
{
    const bool quiet = verdict_is_quiet(&inquiry->verdict);
    inquiry->verdict.ds_broken |= quiet || validation.validity != VALIDITY_OVER_LIMIT;
    if (!quiet)
        return;
    inquiry_stop(
        inquiry, REASON_DS_BROKEN,
        "The present DS set (%s%s) does not validate the zone on %s: the DNSKEY RRset %s. Sign it "
        "with a key that the DS set names, or have the registrar replace or remove the DS set.",
        inquiry_key_tags(inquiry, TOPIC_CDS, counted),
        counted.count < inquiry->delegation->ds.count
            ? ", since SHA-1 records do not count beside SHA-256 ones"
            : "",
        witness_label(inquiry, witness),
        validation_fault(inquiry, validation, validation_keys(inquiry, witness, &counted, ANY_ALGORITHM)));
}

void check_present_ds(struct inquiry *inquiry)
{
    struct verdict *verdict = &inquiry->verdict;
    const struct rrset counted = without_weak_digests(inquiry, inquiry->delegation->ds);
    const char *doubt = NULL;
    for (size_t i = 0; counted.count && i < inquiry->witness_count; i++) {
        struct witness *witness = &inquiry->witnesses[i];
        const struct validation validation = validate_keys(inquiry, witness, counted);
        note_validation(inquiry, witness, validation);
        if (witness->finding->validates)
            continue;
        const char *lacking = lacking_for_all(inquiry, counted);
        if (lacking || (lacking = validation_doubt(inquiry, witness, counted, validation)))
            doubt = lacking;
        else
            report_broken(inquiry, witness, counted, validation);
    }
    for (size_t i = 0; outcome_is_change(verdict->outcome) && i < inquiry->witness_count; i++)
        note_validation(inquiry, &inquiry->witnesses[i],
                        validate_keys(inquiry, &inquiry->witnesses[i], verdict->ds));
    if (!doubt || !verdict_is_quiet(verdict))
        return;
    verdict->our_fault = true;
    verdict->detail = arena_printf(inquiry->arena, "%s The present DS set was not checked, because %s.",
                                   verdict->detail, doubt);
}
