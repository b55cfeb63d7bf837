/* Whether the child's DNS operators vouch for a first DS set (RFC 9615 §4.2). */
#include "policy/judgement.h"

/* Of several hosts' findings, the later one here decides. */
enum vouching {
    VOUCHING_GIVEN,
    VOUCHING_LACKING, /* nothing validated is said, and nothing against the request */
    VOUCHING_UNKNOWN, /* our own resolver failed */
    VOUCHING_DOUBTFUL,
};

struct finding {
    enum vouching vouching;
    const uint8_t *host;
    const char *fault;
};

static const struct host_signal *find_signal(const struct evidence *evidence, const uint8_t *host)
{
    for (size_t i = 0; i < evidence->host_signal_count; i++)
        if (name_equal(evidence->host_signals[i].host, host))
            return &evidence->host_signals[i];
    return NULL;
}

static const char *find_difference(const struct judgement *judgement, struct rrset records, enum qtype qtype)
{
    for (size_t i = 0; i < judgement->heard_count; i++) {
        const struct heard_server *heard = &judgement->heard[i];
        if (!rrset_equal(records, heard_records(heard, qtype)))
            return arena_printf(judgement->arena, "has %s, which differs from what %s serves: %s",
                                judgement_signal_text(judgement, qtype, records),
                                heard_label(judgement, heard),
                                judgement_signal_text(judgement, qtype, heard_records(heard, qtype)));
    }
    return NULL;
}

static struct finding examine_host(const struct judgement *judgement, const uint8_t *host)
{
    const struct host_signal *signal = find_signal(judgement->evidence, host);
    if (!signal)
        return (struct finding){VOUCHING_DOUBTFUL, host, "was not looked up"};
    const struct lookup_result *results = signal->results;
    const bool ours = judgement_has_rules(judgement, RULES_SECOND) &&
                      (results[QTYPE_CDS].our_fault || results[QTYPE_CDNSKEY].our_fault);
    bool silent = !results[QTYPE_CDS].records.count && !results[QTYPE_CDNSKEY].records.count;
    for (enum qtype qtype = QTYPE_CDS; qtype <= QTYPE_CDNSKEY; qtype++) {
        const char *fault = silent ? NULL : find_difference(judgement, results[qtype].records, qtype);
        if (results[qtype].security < SECURITY_INSECURE)
            fault = arena_printf(judgement->arena, "has no validated %s answer (%s)", qtype_name(qtype),
                                 results[qtype].problem ? results[qtype].problem
                                                        : security_name(results[qtype].security));
        if (fault)
            return (struct finding){ours ? VOUCHING_UNKNOWN : VOUCHING_DOUBTFUL, host, fault};
    }
    if (silent)
        return (struct finding){VOUCHING_LACKING, host, "has no CDS or CDNSKEY record"};
    if (results[QTYPE_CDS].security != SECURITY_SECURE || results[QTYPE_CDNSKEY].security != SECURITY_SECURE)
        return (struct finding){VOUCHING_LACKING, host, "is not protected by DNSSEC"};
    return (struct finding){VOUCHING_GIVEN, host, NULL};
}

/* It names no host if none is outside the child. */
static struct finding examine_hosts(const struct judgement *judgement)
{
    const struct delegation *delegation = judgement->delegation;
    struct finding worst = {.vouching = VOUCHING_LACKING};
    for (size_t i = 0; i < delegation->host_count; i++) {
        if (name_within(delegation->hosts[i].name, delegation->name))
            continue;
        struct finding finding = examine_host(judgement, delegation->hosts[i].name);
        if (!worst.host || finding.vouching > worst.vouching)
            worst = finding;
    }
    return worst;
}

bool bootstrap_must_wait(const struct judgement *judgement)
{
    return judgement->policy->bootstrap_delay && examine_hosts(judgement).vouching == VOUCHING_LACKING;
}

static void note_early_signals(struct judgement *judgement)
{
    const struct evidence *evidence = judgement->evidence;
    for (size_t i = 0; i < evidence->host_signal_count; i++)
        for (enum qtype qtype = QTYPE_CDS; qtype <= QTYPE_CDNSKEY; qtype++) {
            const int64_t from = evidence->host_signals[i].results[qtype].signed_from;
            if (from > judgement->now && from > judgement->verdict.retry_at)
                judgement->verdict.retry_at = from;
        }
}

enum check_result check_host_signals(struct judgement *judgement)
{
    if (bootstrap_must_wait(judgement))
        return CHECK_WAIVED;
    struct finding finding = examine_hosts(judgement);
    if (finding.vouching == VOUCHING_GIVEN)
        return CHECK_PASSED;
    if (finding.vouching == VOUCHING_UNKNOWN)
        return judgement_defer(judgement,
                               arena_printf(judgement->arena,
                                            "the agent's resolver does not work: _dsboot.%s_signal.%s %s",
                                            name_text(judgement->delegation->name).text,
                                            name_text(finding.host).text, finding.fault));
    note_early_signals(judgement);
    if (!finding.host)
        return judgement_stop(
            judgement, REASON_BOOTSTRAP_UNAUTHENTICATED,
            "Every name server is named inside the child, so none can vouch for it (RFC 9615 "
            "section 4.4). Add one outside it, or give the first DS set to the registrar.");
    return judgement_stop(
        judgement, REASON_BOOTSTRAP_UNAUTHENTICATED,
        "_dsboot.%s_signal.%s %s. The DNS operator must publish the child's CDS and CDNSKEY "
        "records there, in a signed zone (RFC 9615 section 4.1).",
        name_text(judgement->delegation->name).text, name_text(finding.host).text, finding.fault);
}
