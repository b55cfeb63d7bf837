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

static const char *find_difference(const struct inquiry *inquiry, struct rrset records, enum topic topic)
{
    for (size_t i = 0; i < inquiry->witness_count; i++) {
        const struct witness *witness = &inquiry->witnesses[i];
        if (!rrset_equal(records, witness_records(witness, topic)))
            return arena_printf(inquiry->arena, "has %s, which differs from what %s serves: %s",
                                inquiry_signal_text(inquiry, topic, records), witness_label(inquiry, witness),
                                inquiry_signal_text(inquiry, topic, witness_records(witness, topic)));
    }
    return NULL;
}

static struct finding examine_host(const struct inquiry *inquiry, const uint8_t *host)
{
    const struct host_signal *signal = find_signal(inquiry->evidence, host);
    if (!signal)
        return (struct finding){VOUCHING_DOUBTFUL, host, "was not looked up"};
    const struct lookup_result *results = signal->results;
    const bool ours = inquiry_has_rules(inquiry, RULES_SECOND) &&
                      (results[TOPIC_CDS].our_fault || results[TOPIC_CDNSKEY].our_fault);
    bool silent = !results[TOPIC_CDS].records.count && !results[TOPIC_CDNSKEY].records.count;
    for (enum topic topic = TOPIC_CDS; topic <= TOPIC_CDNSKEY; topic++) {
        const char *fault = silent ? NULL : find_difference(inquiry, results[topic].records, topic);
        if (results[topic].security < SECURITY_INSECURE)
            fault = arena_printf(inquiry->arena, "has no validated %s answer (%s)", topic_name(topic),
                                 results[topic].problem ? results[topic].problem
                                                        : security_name(results[topic].security));
        if (fault)
            return (struct finding){ours ? VOUCHING_UNKNOWN : VOUCHING_DOUBTFUL, host, fault};
    }
    if (silent)
        return (struct finding){VOUCHING_LACKING, host, "has no CDS or CDNSKEY record"};
    if (results[TOPIC_CDS].security != SECURITY_SECURE || results[TOPIC_CDNSKEY].security != SECURITY_SECURE)
        return (struct finding){VOUCHING_LACKING, host, "is not protected by DNSSEC"};
    return (struct finding){VOUCHING_GIVEN, host, NULL};
}

/* It names no host if none is outside the child. */
static struct finding examine_hosts(const struct inquiry *inquiry)
{
    const struct delegation *delegation = inquiry->delegation;
    struct finding worst = {.vouching = VOUCHING_LACKING};
    for (size_t i = 0; i < delegation->host_count; i++) {
        if (name_within(delegation->hosts[i].name, delegation->name))
            continue;
        struct finding finding = examine_host(inquiry, delegation->hosts[i].name);
        if (!worst.host || finding.vouching > worst.vouching)
            worst = finding;
    }
    return worst;
}

bool bootstrap_must_wait(const struct inquiry *inquiry)
{
    return inquiry->policy->bootstrap_delay && examine_hosts(inquiry).vouching == VOUCHING_LACKING;
}

static void note_early_signals(struct inquiry *inquiry)
{
    const struct evidence *evidence = inquiry->evidence;
    for (size_t i = 0; i < evidence->host_signal_count; i++)
        for (enum topic topic = TOPIC_CDS; topic <= TOPIC_CDNSKEY; topic++) {
            const int64_t from = evidence->host_signals[i].results[topic].signed_from;
            if (from > inquiry->now && from > inquiry->verdict.retry_at)
                inquiry->verdict.retry_at = from;
        }
}

enum check_result check_host_signals(struct inquiry *inquiry)
{
    if (bootstrap_must_wait(inquiry))
        return CHECK_WAIVED;
    struct finding finding = examine_hosts(inquiry);
    if (finding.vouching == VOUCHING_GIVEN)
        return CHECK_PASSED;
    if (finding.vouching == VOUCHING_UNKNOWN)
        return inquiry_defer(inquiry,
                             arena_printf(inquiry->arena,
                                          "the agent's resolver does not work: _dsboot.%s_signal.%s %s",
                                          name_text(inquiry->delegation->name).text,
                                          name_text(finding.host).text, finding.fault));
    note_early_signals(inquiry);
    if (!finding.host)
        return inquiry_stop(inquiry, REASON_BOOTSTRAP_UNAUTHENTICATED,
                            "Every name server is named inside the child, so none can vouch for it (RFC 9615 "
                            "section 4.4). Add one outside it, or give the first DS set to the registrar.");
    return inquiry_stop(inquiry, REASON_BOOTSTRAP_UNAUTHENTICATED,
                        "_dsboot.%s_signal.%s %s. The DNS operator must publish the child's CDS and CDNSKEY "
                        "records there, in a signed zone (RFC 9615 section 4.1).",
                        name_text(inquiry->delegation->name).text, name_text(finding.host).text,
                        finding.fault);
}
