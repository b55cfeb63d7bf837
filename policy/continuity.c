/* Whether the child validates under a DS set: the wanted one, or the present one. */
#include "base/memory.h"
#include "dns/ds.h"
#include "policy/validation.h"

static enum check_result check_entry(struct inquiry *inquiry, struct witness *witness, int algorithm)
{
    const struct rrset *wanted = &inquiry->verdict.wanted;
    struct rrset keys = validation_keys(inquiry, witness, wanted, algorithm);
    if (!keys.count)
        return inquiry_stop(
            inquiry, REASON_WOULD_BREAK,
            "%s serves no usable key%s that the new DS set names (%s), so the zone would stop validating. "
            "Publish the key and sign the DNSKEY RRset with it on every server first.",
            witness_label(inquiry, witness),
            algorithm == ANY_ALGORITHM ? "" : arena_printf(inquiry->arena, " of algorithm %d", algorithm),
            inquiry_key_tags(inquiry, TOPIC_CDS, *wanted));
    struct validation validation = validate_answer(inquiry, witness, TOPIC_DNSKEY, keys);
    if (validation.validity == VALIDITY_VALID)
        return CHECK_PASSED;
    return inquiry_stop(
        inquiry, validation_reason(validation, REASON_WOULD_BREAK),
        "On %s the DNSKEY RRset %s, so the zone would not validate under the new DS set. Sign "
        "it with a key that the new set names, on every server, first.",
        witness_label(inquiry, witness), validation_fault(inquiry, validation, keys));
}

static enum check_result check_path(struct inquiry *inquiry, struct witness *witness, int algorithm)
{
    if (check_entry(inquiry, witness, algorithm) == CHECK_STOPPED)
        return CHECK_STOPPED;
    struct rrset keys = validation_keys(inquiry, witness, NULL, algorithm);
    struct validation validation = validate_answer(inquiry, witness, TOPIC_SOA, keys);
    if (validation.validity == VALIDITY_VALID)
        return CHECK_PASSED;
    return inquiry_stop(inquiry, validation_reason(validation, REASON_WOULD_BREAK),
                        "On %s the SOA record %s, so the zone would not validate under the new DS set. Sign "
                        "the whole zone with each algorithm of that set first (RFC 4035 section 2.2).",
                        witness_label(inquiry, witness), validation_fault(inquiry, validation, keys));
}

static enum check_result check_server(struct inquiry *inquiry, struct witness *witness)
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

/* A validator may read only the records of one digest type (RFC 4509 §3), so each type must do alone. */
static enum check_result check_proposed(struct inquiry *inquiry)
{
    if (inquiry->evidence->incomplete)
        return check_form(inquiry);
    struct rrset whole = inquiry->delegation->proposed;
    struct rrset parts[] = {ds_set_of_digest(inquiry->arena, whole, DIGEST_SHA256),
                            ds_set_of_digest(inquiry->arena, whole, DIGEST_SHA384)};
    inquiry->verdict.wanted = whole;
    enum check_result result = inquiry_check_each(inquiry, check_server);
    for (size_t i = 0; i < COUNT_OF(parts) && result == CHECK_PASSED; i++) {
        inquiry->verdict.wanted = parts[i];
        if (parts[i].count && parts[i].count < whole.count &&
            (result = inquiry_check_each(inquiry, check_server)) == CHECK_STOPPED)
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
    return inquiry->deleting ? CHECK_WAIVED : inquiry_check_each(inquiry, check_server);
}

void check_present_ds(struct inquiry *inquiry)
{
    const struct rrset *ds = &inquiry->verdict.ds;
    for (size_t i = 0; ds->count && i < inquiry->witness_count; i++) {
        struct witness *witness = &inquiry->witnesses[i];
        struct rrset keys = validation_keys(inquiry, witness, ds, ANY_ALGORITHM);
        witness->signature_checks = 0;
        struct validation validation = validate_answer(inquiry, witness, TOPIC_DNSKEY, keys);
        if ((witness->finding->validates = validation.validity == VALIDITY_VALID))
            witness->finding->expires = signature_expiration(validation.signature, inquiry->now);
        if (witness->finding->validates || !verdict_is_quiet(&inquiry->verdict))
            continue;
        inquiry_stop(inquiry, REASON_DS_BROKEN,
                     "The present DS set (%s) does not validate the zone on %s: the DNSKEY RRset %s. Sign it "
                     "with a key that the DS set names, or have the registrar replace or remove the DS set.",
                     inquiry_key_tags(inquiry, TOPIC_CDS, *ds), witness_label(inquiry, witness),
                     validation_fault(inquiry, validation, keys));
    }
}
