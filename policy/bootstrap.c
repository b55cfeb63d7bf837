/* Whether the child's DNS operators vouch for a first DS set (RFC 9615 §4.2). */
#include "policy/inquiry.h"

static const struct host_signal *find_signal(const struct evidence *evidence, const uint8_t *host)
{
    for (size_t i = 0; i < evidence->host_signal_count; i++)
        if (name_equal(evidence->host_signals[i].host, host))
            return &evidence->host_signals[i];
    return NULL;
}

static enum check_result refuse(struct inquiry *inquiry, const uint8_t *host, const char *fault)
{
    return inquiry_stop(inquiry, REASON_BOOTSTRAP_UNAUTHENTICATED,
                        "_dsboot.%s_signal.%s %s. The DNS operator must publish the child's CDS and CDNSKEY "
                        "records there, in a signed zone (RFC 9615 section 4.1).",
                        name_text(inquiry->delegation->name).text, name_text(host).text, fault);
}

static enum check_result check_lookup(struct inquiry *inquiry, const struct host_signal *signal,
                                      enum topic topic)
{
    const struct lookup_result *result = &signal->results[topic];
    if (result->security == SECURITY_INSECURE)
        return refuse(inquiry, signal->host, "is not protected by DNSSEC");
    if (result->security != SECURITY_SECURE)
        return refuse(inquiry, signal->host,
                      arena_printf(inquiry->arena, "has no validated %s answer (%s)", topic_name(topic),
                                   result->problem ? result->problem : security_name(result->security)));
    for (size_t i = 0; i < inquiry->witness_count; i++) {
        const struct witness *witness = &inquiry->witnesses[i];
        if (!rrset_equal(result->records, witness_records(witness, topic)))
            return refuse(inquiry, signal->host,
                          arena_printf(inquiry->arena, "has %s, which differs from what %s serves: %s",
                                       inquiry_signal_text(inquiry, topic, result->records),
                                       witness_label(inquiry, witness),
                                       inquiry_signal_text(inquiry, topic, witness_records(witness, topic))));
    }
    return CHECK_PASSED;
}

enum check_result check_host_signals(struct inquiry *inquiry)
{
    const struct delegation *delegation = inquiry->delegation;
    size_t vouching = 0;
    for (size_t i = 0; i < delegation->host_count; i++) {
        const uint8_t *host = delegation->hosts[i].name;
        if (name_within(host, delegation->name))
            continue;
        const struct host_signal *signal = find_signal(inquiry->evidence, host);
        if (!signal)
            return refuse(inquiry, host, "was not looked up");
        for (enum topic topic = TOPIC_CDS; topic <= TOPIC_CDNSKEY; topic++)
            if (check_lookup(inquiry, signal, topic) == CHECK_STOPPED)
                return CHECK_STOPPED;
        vouching++;
    }
    if (vouching)
        return CHECK_PASSED;
    return inquiry_stop(inquiry, REASON_BOOTSTRAP_UNAUTHENTICATED,
                        "Every name server is named inside the child, so none can vouch for it (RFC 9615 "
                        "section 4.4). Add one outside it, or give the first DS set to the registrar.");
}
