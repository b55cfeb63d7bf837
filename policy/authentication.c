/* Whether a request comes from the holder of a key that the parent already trusts (RFC 7344 §4.1). */
#include "dns/denial.h"
#include "dns/ds.h"
#include "dns/wire.h"
#include "policy/validation.h"

/* A date of 0 means none, and would exempt a signature that starts in 1970 from the replay check. */
static void note_inception(struct inquiry *inquiry, struct validation validation)
{
    int64_t inception = signature_inception(validation.signature, inquiry->now);
    if (inception < 1)
        inception = 1;
    if (!inquiry->verdict.signed_at || inception < inquiry->verdict.signed_at)
        inquiry->verdict.signed_at = inception;
}

/* A key that a record of a digest type that we lack may name could have made any of the signatures. */
static enum check_result refuse_signed(struct inquiry *inquiry, struct witness *witness,
                                       struct validation validation, const char *detail)
{
    const char *doubt = validation_doubt(inquiry, witness, inquiry->delegation->ds, validation);
    return doubt ? inquiry_defer(inquiry, doubt)
                 : validation_stop(inquiry, validation, REASON_NOT_AUTHENTICATED, detail);
}

static enum check_result check_signed(struct inquiry *inquiry, struct witness *witness, enum topic topic,
                                      struct rrset trusted)
{
    struct validation validation = validate_answer(inquiry, witness, topic, trusted);
    if (validation.validity != VALIDITY_VALID)
        return refuse_signed(inquiry, witness, validation,
                             arena_printf(inquiry->arena,
                                          "On %s the %s RRset %s. Sign it with a key that the present DS set "
                                          "names (RFC 7344 section 4.1).",
                                          witness_label(inquiry, witness), topic_name(topic),
                                          validation_fault(inquiry, validation, trusted)));
    if (topic != TOPIC_DNSKEY)
        note_inception(inquiry, validation);
    return CHECK_PASSED;
}

/* Without this proof, whoever is on the path could hide a type that contradicts the other. */
static enum check_result check_denied(struct inquiry *inquiry, struct witness *witness, enum topic topic)
{
    const struct answer *answer = &witness->server->answers[topic];
    struct rrset keys = validation_keys(inquiry, witness, NULL, ANY_ALGORITHM);
    struct validation best = {0};
    for (size_t i = 0; i < answer->denial_count; i++) {
        if (answer->denials[i].type == DNS_TYPE_NSEC3 && inquiry->policy->lacking_digests[DIGEST_SHA1])
            return inquiry_defer(inquiry, lacking_digest_text(inquiry, DIGEST_SHA1));
        if (!denial_covers_apex_type(&answer->denials[i], inquiry->delegation->name, topic_type(topic)))
            continue;
        struct validation validation = validate_rrset(inquiry, witness, &answer->denials[i], keys);
        if (validation.validity == VALIDITY_VALID)
            return CHECK_PASSED;
        if (validation.validity > best.validity)
            best = validation;
    }
    return validation_stop(
        inquiry, best, REASON_NOT_AUTHENTICATED,
        arena_printf(inquiry->arena,
                     "%s serves no %s record, and no validly signed NSEC or NSEC3 record "
                     "proves that there is none. Sign the zone again, or publish both types.",
                     witness_label(inquiry, witness), topic_name(topic)));
}

static enum check_result check_server(struct inquiry *inquiry, struct witness *witness)
{
    const struct rrset *ds = &inquiry->delegation->ds;
    struct rrset trusted = validation_keys(inquiry, witness, ds, ANY_ALGORITHM);
    if (!trusted.count)
        return refuse_signed(
            inquiry, witness, (struct validation){0},
            arena_printf(inquiry->arena,
                         "%s serves no usable key that the present DS set names (%s). Publish and sign with "
                         "such a key or, if it is lost, have the registrar replace the DS set.",
                         witness_label(inquiry, witness), inquiry_key_tags(inquiry, TOPIC_CDS, *ds)));
    enum check_result result = check_signed(inquiry, witness, TOPIC_DNSKEY, trusted);
    for (enum topic topic = TOPIC_CDS; topic <= TOPIC_CDNSKEY && result == CHECK_PASSED; topic++)
        result = witness_records(witness, topic).count ? check_signed(inquiry, witness, topic, trusted)
                                                       : check_denied(inquiry, witness, topic);
    return result;
}

/* The child's own signatures do not authenticate a bootstrap, but they date it. */
static void date_bootstrap(struct inquiry *inquiry, struct witness *witness)
{
    struct rrset keys = validation_keys(inquiry, witness, NULL, ANY_ALGORITHM);
    for (enum topic topic = TOPIC_CDS; topic <= TOPIC_CDNSKEY; topic++) {
        struct validation validation = validate_answer(inquiry, witness, topic, keys);
        if (validation.validity == VALIDITY_VALID)
            note_inception(inquiry, validation);
    }
}

static enum check_result check_bootstrap(struct inquiry *inquiry)
{
    enum check_result result = check_host_signals(inquiry);
    for (size_t i = 0; i < inquiry->witness_count && result != CHECK_STOPPED; i++)
        date_bootstrap(inquiry, &inquiry->witnesses[i]);
    return result;
}

enum check_result check_authentication(struct inquiry *inquiry)
{
    enum check_result result =
        inquiry->delegation->ds.count ? inquiry_check_each(inquiry, check_server) : check_bootstrap(inquiry);
    if (result == CHECK_STOPPED)
        inquiry->verdict.signed_at = 0;
    return result;
}
