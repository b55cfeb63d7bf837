/* Whether the child validates under a DS set: the wanted one, or the present one. */
#include "base/memory.h"
#include "dns/ds.h"
#include "dns/key.h"
#include "policy/validation.h"

static enum check_result refuse_entry(struct judgement *judgement, struct heard_server *heard, int algorithm,
                                      struct validation validation, struct rrset keys)
{
    const struct rrset wanted = judgement->verdict.wanted;
    const char *doubt = validation_doubt(judgement, heard, wanted, validation);
    if (doubt)
        return judgement_defer(judgement, doubt);
    if (!keys.count)
        return judgement_stop(
            judgement, REASON_WOULD_BREAK,
            "%s serves no usable key%s that the new DS set names (%s), so the zone would stop validating. "
            "Publish the key and sign the DNSKEY RRset with it on every server first.",
            heard_label(judgement, heard),
            algorithm == ANY_ALGORITHM ? "" : arena_printf(judgement->arena, " of algorithm %d", algorithm),
            judgement_key_tags(judgement, QTYPE_CDS, wanted));
    return validation_stop(
        judgement, validation, REASON_WOULD_BREAK,
        arena_printf(judgement->arena,
                     "On %s the DNSKEY RRset %s, so the zone would not validate under the new DS set. Sign "
                     "it with a key that the new set names, on every server, first.",
                     heard_label(judgement, heard), validation_fault(judgement, validation, keys)));
}

static enum check_result refuse_soa(struct judgement *judgement, struct heard_server *heard,
                                    struct validation validation, struct rrset keys)
{
    if (validation.validity == VALIDITY_MISSING)
        return judgement_stop(
            judgement, REASON_WOULD_BREAK,
            "%s serves no SOA record, so nothing shows that the zone would validate under the "
            "new DS set. Make it answer the SOA query.",
            heard_label(judgement, heard));
    return validation_stop(
        judgement, validation, REASON_WOULD_BREAK,
        arena_printf(judgement->arena,
                     "On %s the SOA record %s, so the zone would not validate under the new DS set. Sign "
                     "the whole zone with each algorithm of that set first (RFC 4035 section 2.2).",
                     heard_label(judgement, heard), validation_fault(judgement, validation, keys)));
}

/* It turns a zone that resolves everywhere into one that can fail, so it must suit the strictest resolver. */
static bool is_first_set(const struct judgement *judgement)
{
    return !judgement->delegation->ds.count && judgement_has_rules(judgement, RULES_SECOND);
}

static enum check_result refuse_twins(struct judgement *judgement, const struct heard_server *heard,
                                      struct rdata key)
{
    return judgement_stop(
        judgement, REASON_WOULD_BREAK,
        "%s serves two keys with tag %u and algorithm %u, and some resolvers give up when they "
        "try the wrong one first. Replace one of them.",
        heard_label(judgement, heard), key_tag(key), key_algorithm(key));
}

/* A resolver may have the keys from one server and the data from another (RFC 8901 §3). */
static enum check_result check_under_others(struct judgement *judgement, struct heard_server *heard,
                                            int algorithm, struct rdata signer)
{
    for (const struct heard_server *other = judgement->heard;
         other < judgement->heard + judgement->heard_count; other++) {
        const struct rrset published = heard_records(other, QTYPE_DNSKEY);
        if (rrset_equal(published, heard_records(heard, QTYPE_DNSKEY)))
            continue;
        if (key_has_twin(signer, published) && rrset_contains(published, signer))
            return refuse_twins(judgement, other, signer);
        if (rrset_contains(published, signer))
            continue;
        struct validation validation =
            validate_answer(judgement, heard, QTYPE_SOA, validation_keys(judgement, other, NULL, algorithm));
        if (validation.validity != VALIDITY_VALID)
            return validation_stop(
                judgement, validation, REASON_WOULD_BREAK,
                arena_printf(
                    judgement->arena,
                    "On %s the SOA record is signed by key %u, which the DNSKEY RRset of %s lacks, so a "
                    "resolver that asks both would fail. Publish every signer's keys on every server "
                    "(RFC 8901 section 3).",
                    heard_label(judgement, heard), key_tag(signer), heard_label(judgement, other)));
    }
    return CHECK_PASSED;
}

/* Since CVE-2023-50387, BIND gives up at the first signature that fails, and Unbound after a few. */
static enum check_result check_signatures_by(struct judgement *judgement, struct heard_server *heard,
                                             enum qtype qtype, struct rrset keys)
{
    const struct validation validation = validate_every_signature(judgement, heard, qtype, keys);
    if (validation.validity == VALIDITY_VALID)
        return CHECK_PASSED;
    if (validation.validity == VALIDITY_UNSIGNED)
        return refuse_twins(judgement, heard, validation.key);
    return validation_stop(judgement, validation, REASON_WOULD_BREAK,
                           arena_printf(judgement->arena,
                                        "On %s the %s RRset %s, and some resolvers give up at that even "
                                        "beside a good one. Sign the zone again.",
                                        heard_label(judgement, heard), qtype_name(qtype),
                                        validation_fault(judgement, validation, (struct rrset){0})));
}

/* DNSKEY comes with its own keys, but a resolver may check the SOA against those of any server. */
static enum check_result check_every_signature(struct judgement *judgement, struct heard_server *heard)
{
    const struct rrset own = heard_records(heard, QTYPE_DNSKEY);
    enum check_result result = CHECK_PASSED;
    for (enum qtype qtype = QTYPE_DNSKEY; qtype <= QTYPE_SOA && result == CHECK_PASSED; qtype++)
        result = check_signatures_by(judgement, heard, qtype, own);
    for (size_t i = 0; i < judgement->heard_count && result == CHECK_PASSED; i++)
        result = check_signatures_by(
            judgement, heard, QTYPE_SOA,
            rrset_difference(judgement->arena, heard_records(&judgement->heard[i], QTYPE_DNSKEY), own));
    return result;
}

static enum check_result check_path(struct judgement *judgement, struct heard_server *heard, int algorithm)
{
    struct rrset keys = validation_keys(judgement, heard, &judgement->verdict.wanted, algorithm);
    struct validation validation = validate_answer(judgement, heard, QTYPE_DNSKEY, keys);
    if (validation.validity != VALIDITY_VALID)
        return refuse_entry(judgement, heard, algorithm, validation, keys);
    if (heard->server->unheard && !heard->server->answers[QTYPE_SOA].received)
        return CHECK_PASSED;
    keys = validation_keys(judgement, heard, NULL, algorithm);
    validation = validate_answer(judgement, heard, QTYPE_SOA, keys);
    if (validation.validity != VALIDITY_VALID)
        return refuse_soa(judgement, heard, validation, keys);
    return is_first_set(judgement) ? check_under_others(judgement, heard, algorithm, validation.key)
                                   : CHECK_PASSED;
}

static enum check_result check_paths(struct judgement *judgement, struct heard_server *heard)
{
    if (!judgement->policy->require_all_algorithms)
        return check_path(judgement, heard, ANY_ALGORITHM);
    bool checked[UINT8_MAX + 1] = {false};
    struct rrset wanted = judgement->verdict.wanted;
    for (size_t i = 0; i < wanted.count; i++) {
        uint8_t algorithm = ds_algorithm(wanted.records[i]);
        if (!checked[algorithm] && check_path(judgement, heard, algorithm) == CHECK_STOPPED)
            return CHECK_STOPPED;
        checked[algorithm] = true;
    }
    return CHECK_PASSED;
}

enum check_result check_continuity_on(struct judgement *judgement, struct heard_server *heard)
{
    judgement->needs_lasting_signatures = is_first_set(judgement);
    enum check_result result = check_paths(judgement, heard);
    judgement->needs_lasting_signatures = false;
    if (result == CHECK_PASSED && is_first_set(judgement))
        result = check_every_signature(judgement, heard);
    if (result == CHECK_PASSED || !judgement->verdict.our_fault)
        heard->finding->continuity = result;
    return result;
}

/* A validator may read only the records of one digest type (RFC 4509 §3), so each type must do alone. */
static enum check_result check_proposed(struct judgement *judgement)
{
    if (judgement->evidence->incomplete)
        return check_form(judgement);
    struct rrset whole = judgement->delegation->proposed;
    struct rrset parts[] = {ds_set_of_digest(judgement->arena, whole, DIGEST_SHA256),
                            ds_set_of_digest(judgement->arena, whole, DIGEST_SHA384)};
    judgement->verdict.wanted = whole;
    enum check_result result = judgement_check_each(judgement, check_continuity_on);
    for (size_t i = 0; i < COUNT_OF(parts) && result == CHECK_PASSED; i++) {
        judgement->verdict.wanted = parts[i];
        if (parts[i].count && parts[i].count < whole.count &&
            (result = judgement_check_each(judgement, check_continuity_on)) == CHECK_STOPPED)
            judgement_stop(judgement, judgement->verdict.reason, "By the records of digest type %u alone: %s",
                           ds_digest_type(parts[i].records[0]), judgement->verdict.detail);
    }
    judgement->verdict.wanted = whole;
    return result;
}

enum check_result check_continuity(struct judgement *judgement)
{
    if (judgement->delegation->proposed.count)
        return check_proposed(judgement);
    return judgement->deleting ? CHECK_WAIVED : judgement_check_each(judgement, check_continuity_on);
}

/* RFC 4509 §3. */
static struct rrset without_weak_digests(const struct judgement *judgement, struct rrset ds)
{
    const struct rrset sha1 = ds_set_of_digest(judgement->arena, ds, DIGEST_SHA1);
    return sha1.count && ds_set_of_digest(judgement->arena, ds, DIGEST_SHA256).count &&
                   judgement_has_rules(judgement, RULES_SECOND)
               ? rrset_difference(judgement->arena, ds, sha1)
               : ds;
}

/* A resolver that can follow no record of a set takes the zone for unsigned (RFC 4035 §5.2). */
static const char *lacking_for_all(const struct judgement *judgement, struct rrset ds)
{
    const char *lacking = lacking_text(judgement, ds.records[0]);
    for (size_t i = 1; lacking && i < ds.count; i++)
        lacking = lacking_text(judgement, ds.records[i]);
    return lacking;
}

static struct validation validate_keys(struct judgement *judgement, struct heard_server *heard,
                                       struct rrset ds)
{
    heard->signature_checks = 0;
    return validate_answer(judgement, heard, QTYPE_DNSKEY,
                           validation_keys(judgement, heard, &ds, ANY_ALGORITHM));
}

static void note_validation(const struct judgement *judgement, const struct heard_server *heard,
                            struct validation validation)
{
    if ((heard->finding->validates = validation.validity == VALIDITY_VALID))
        heard->finding->expires = signature_expiration(validation.signature, judgement->now);
}

static void report_broken(struct judgement *judgement, const struct heard_server *heard, struct rrset counted,
                          struct validation validation)
{
    const bool quiet = verdict_is_quiet(&judgement->verdict);
    judgement->verdict.ds_broken |= quiet || validation.validity != VALIDITY_OVER_LIMIT;
    if (!quiet)
        return;
    judgement_stop(
        judgement, REASON_DS_BROKEN,
        "The present DS set (%s%s) does not validate the zone on %s: the DNSKEY RRset %s. Sign it "
        "with a key that the DS set names, or have the registrar replace or remove the DS set.",
        judgement_key_tags(judgement, QTYPE_CDS, counted),
        counted.count < judgement->delegation->ds.count
            ? ", since SHA-1 records do not count beside SHA-256 ones"
            : "",
        heard_label(judgement, heard),
        validation_fault(judgement, validation, validation_keys(judgement, heard, &counted, ANY_ALGORITHM)));
}

void check_present_ds(struct judgement *judgement)
{
    struct verdict *verdict = &judgement->verdict;
    const struct rrset counted = without_weak_digests(judgement, judgement->delegation->ds);
    const char *doubt = NULL;
    for (size_t i = 0; counted.count && i < judgement->heard_count; i++) {
        struct heard_server *heard = &judgement->heard[i];
        const struct validation validation = validate_keys(judgement, heard, counted);
        note_validation(judgement, heard, validation);
        if (heard->finding->validates)
            continue;
        const char *lacking = lacking_for_all(judgement, counted);
        if (lacking || (lacking = validation_doubt(judgement, heard, counted, validation)))
            doubt = lacking;
        else
            report_broken(judgement, heard, counted, validation);
    }
    for (size_t i = 0; outcome_is_change(verdict->outcome) && i < judgement->heard_count; i++)
        note_validation(judgement, &judgement->heard[i],
                        validate_keys(judgement, &judgement->heard[i], verdict->ds));
    if (!doubt || !verdict_is_quiet(verdict))
        return;
    verdict->our_fault = true;
    verdict->detail = arena_printf(judgement->arena, "%s The present DS set was not checked, because %s.",
                                   verdict->detail, doubt);
}
