/* Whether a request comes from the holder of a key that the parent already trusts (RFC 7344 §4.1). */
#include "dns/ds.h"
#include "dns/signature.h"
#include "dns/wire.h"
#include "policy/validation.h"

/* A date of 0 means none, and would exempt a signature that starts in 1970 from the replay check. */
static void note_inception(struct judgement *judgement, struct validation validation)
{
    int64_t inception = signature_inception(validation.signature, judgement->now);
    if (inception < 1)
        inception = 1;
    if (!judgement->verdict.signed_at || inception < judgement->verdict.signed_at)
        judgement->verdict.signed_at = inception;
}

/* A key that a record of a digest type that we lack may name could have made any of the signatures. */
static enum check_result refuse_signed(struct judgement *judgement, struct heard_server *heard,
                                       struct validation validation, const char *detail)
{
    const char *doubt = validation_doubt(judgement, heard, judgement->delegation->ds, validation);
    return doubt ? judgement_defer(judgement, doubt)
                 : validation_stop(judgement, validation, REASON_NOT_AUTHENTICATED, detail);
}

static enum check_result check_signed(struct judgement *judgement, struct heard_server *heard,
                                      enum qtype qtype, struct rrset trusted)
{
    struct validation validation = validate_answer(judgement, heard, qtype, trusted);
    if (validation.validity != VALIDITY_VALID)
        return refuse_signed(judgement, heard, validation,
                             arena_printf(judgement->arena,
                                          "On %s the %s RRset %s. Sign it with a key that the present DS set "
                                          "names (RFC 7344 section 4.1).",
                                          heard_label(judgement, heard), qtype_name(qtype),
                                          validation_fault(judgement, validation, trusted)));
    if (qtype != QTYPE_DNSKEY)
        note_inception(judgement, validation);
    return CHECK_PASSED;
}

/* Without this proof, whoever is on the path could hide a type that contradicts the other. */
static enum check_result check_denied(struct judgement *judgement, struct heard_server *heard,
                                      enum qtype qtype)
{
    const struct answer *answer = &heard->server->answers[qtype];
    struct rrset keys = validation_keys(judgement, heard, NULL, ANY_ALGORITHM);
    struct validation best = {0};
    for (size_t i = 0; i < answer->denial_count; i++) {
        if (answer->denials[i].type == DNS_TYPE_NSEC3 && judgement->policy->lacking_digests[DIGEST_SHA1])
            return judgement_defer(judgement, lacking_digest_text(judgement, DIGEST_SHA1));
        if (!denial_covers_apex_type(&answer->denials[i], judgement->delegation->name, qtype_code(qtype)))
            continue;
        struct validation validation = validate_rrset(judgement, heard, &answer->denials[i], keys);
        if (validation.validity == VALIDITY_VALID)
            return CHECK_PASSED;
        if (validation.validity > best.validity)
            best = validation;
    }
    return validation_stop(
        judgement, best, REASON_NOT_AUTHENTICATED,
        arena_printf(judgement->arena,
                     "%s serves no %s record, and no validly signed NSEC or NSEC3 record "
                     "proves that there is none. Sign the zone again, or publish both types.",
                     heard_label(judgement, heard), qtype_name(qtype)));
}

static enum check_result check_server(struct judgement *judgement, struct heard_server *heard)
{
    const struct rrset *ds = &judgement->delegation->ds;
    struct rrset trusted = validation_keys(judgement, heard, ds, ANY_ALGORITHM);
    if (!trusted.count)
        return refuse_signed(
            judgement, heard, (struct validation){0},
            arena_printf(judgement->arena,
                         "%s serves no usable key that the present DS set names (%s). Publish and sign with "
                         "such a key or, if it is lost, have the registrar replace the DS set.",
                         heard_label(judgement, heard), judgement_key_tags(judgement, QTYPE_CDS, *ds)));
    enum check_result result = check_signed(judgement, heard, QTYPE_DNSKEY, trusted);
    for (enum qtype qtype = QTYPE_CDS; qtype <= QTYPE_CDNSKEY && result == CHECK_PASSED; qtype++)
        result = heard_records(heard, qtype).count ? check_signed(judgement, heard, qtype, trusted)
                                                   : check_denied(judgement, heard, qtype);
    return result;
}

/* The child's own signatures do not authenticate a bootstrap, but they date it. */
static void date_bootstrap(struct judgement *judgement, struct heard_server *heard)
{
    struct rrset keys = validation_keys(judgement, heard, NULL, ANY_ALGORITHM);
    for (enum qtype qtype = QTYPE_CDS; qtype <= QTYPE_CDNSKEY; qtype++) {
        struct validation validation = validate_answer(judgement, heard, qtype, keys);
        if (validation.validity == VALIDITY_VALID)
            note_inception(judgement, validation);
    }
}

static enum check_result check_bootstrap(struct judgement *judgement)
{
    enum check_result result = check_host_signals(judgement);
    for (size_t i = 0; i < judgement->heard_count && result != CHECK_STOPPED; i++)
        date_bootstrap(judgement, &judgement->heard[i]);
    return result;
}

enum check_result check_authentication(struct judgement *judgement)
{
    enum check_result result = judgement->delegation->ds.count ? judgement_check_each(judgement, check_server)
                                                               : check_bootstrap(judgement);
    if (result == CHECK_STOPPED)
        judgement->verdict.signed_at = 0;
    return result;
}
