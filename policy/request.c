/* Whether the servers make one well-formed request. */
#include "base/limits.h"
#include "dns/ds.h"
#include "dns/key.h"
#include "policy/validation.h"

static enum check_result check_size(struct inquiry *inquiry, const struct witness *witness, enum topic topic)
{
    struct signed_rrset set =
        answer_rrset(&witness->server->answers[topic], inquiry->delegation->name, topic);
    size_t most = topic == TOPIC_DNSKEY ? LIMIT_KEYS : LIMIT_SIGNAL_RECORDS;
    if (set.records.count > most)
        return inquiry_stop(
            inquiry, REASON_OVER_LIMIT,
            "%s serves %zu %s records, and the limit is %zu. Remove those that are not needed.",
            witness_label(inquiry, witness), set.records.count, topic_name(topic), most);
    if (validation_cost(inquiry, &set, witness_records(witness, TOPIC_DNSKEY)) > LIMIT_SIGNATURE_CHECKS)
        return inquiry_stop(inquiry, REASON_OVER_LIMIT,
                            "On %s the %s RRset could take more than %d signature checks. Remove spare "
                            "signatures, and keys whose tags collide.",
                            witness_label(inquiry, witness), topic_name(topic), LIMIT_SIGNATURE_CHECKS);
    return CHECK_PASSED;
}

static enum check_result check_shape(struct inquiry *inquiry, const struct witness *witness, enum topic topic)
{
    struct rrset records = witness_records(witness, topic);
    if (signal_is_delete(topic, records))
        return CHECK_PASSED;
    for (size_t i = 0; i < records.count; i++) {
        struct rdata record = records.records[i];
        if ((topic == TOPIC_CDS ? ds_algorithm : key_algorithm)(record) == ALGORITHM_DELETE)
            return inquiry_stop(
                inquiry, REASON_MALFORMED_SIGNAL,
                "%s serves a %s record with algorithm 0 that is no delete request. To ask for "
                "deletion, publish \"%s\" and nothing beside it (RFC 8078 section 4).",
                witness_label(inquiry, witness), topic_name(topic),
                topic == TOPIC_CDS ? "CDS 0 0 0 00" : "CDNSKEY 0 3 0 AA==");
        if (topic == TOPIC_CDS && !ds_has_right_length(record))
            return inquiry_stop(
                inquiry, REASON_MALFORMED_SIGNAL,
                "%s serves a CDS record for key %u whose digest of type %u has %zu octets, not "
                "%zu. Generate the record again.",
                witness_label(inquiry, witness), ds_key_tag(record), ds_digest_type(record),
                record.size - DS_FIXED_SIZE, ds_digest_size(ds_digest_type(record)));
    }
    return CHECK_PASSED;
}

static size_t count_addresses(const struct evidence *evidence)
{
    size_t count = 0;
    for (size_t i = 0; i < evidence->server_count; i++)
        count += evidence->servers[i].address.family != ADDRESS_NONE;
    return count;
}

/* All sizes come before any shape, so that the order of the servers cannot change the reason. */
enum check_result check_form(struct inquiry *inquiry)
{
    const char *incomplete = inquiry->evidence->incomplete;
    if (incomplete || count_addresses(inquiry->evidence) > LIMIT_ADDRESSES)
        return inquiry_stop(inquiry, REASON_OVER_LIMIT,
                            "The delegation has %s, so not all of it can be checked. Make it smaller.",
                            incomplete ? incomplete : "too many addresses");
    for (size_t i = 0; i < inquiry->witness_count; i++)
        for (enum topic topic = TOPIC_CDS; topic <= TOPIC_DNSKEY; topic++)
            if (check_size(inquiry, &inquiry->witnesses[i], topic) == CHECK_STOPPED)
                return CHECK_STOPPED;
    for (size_t i = 0; i < inquiry->witness_count; i++)
        for (enum topic topic = TOPIC_CDS; topic <= TOPIC_CDNSKEY; topic++)
            if (check_shape(inquiry, &inquiry->witnesses[i], topic) == CHECK_STOPPED)
                return CHECK_STOPPED;
    return CHECK_PASSED;
}

struct rrset counted_signal(struct arena *arena, const struct server *server, enum topic topic)
{
    const struct rrset records = server->answers[topic].records;
    if (topic != TOPIC_CDS || signal_is_delete(TOPIC_CDS, records))
        return records;
    struct rrset counted = ds_set_of_digest(arena, records, DIGEST_SHA256);
    return counted.count ? counted : ds_set_of_digest(arena, records, DIGEST_SHA384);
}

static struct rrset counted_records(const struct witness *witness, enum topic topic)
{
    return topic == TOPIC_CDS ? witness->counted_cds : witness_records(witness, topic);
}

/* The two spellings of a delete request mean the same. */
bool signals_agree(enum topic topic, struct rrset ones, struct rrset others)
{
    return rrset_equal(ones, others) || (signal_is_delete(topic, ones) && signal_is_delete(topic, others));
}

static enum check_result compare_servers(struct inquiry *inquiry, const struct witness *one,
                                         const struct witness *other, enum topic topic)
{
    struct rrset ones = counted_records(one, topic);
    struct rrset others = counted_records(other, topic);
    if (signals_agree(topic, ones, others))
        return CHECK_PASSED;
    return inquiry_stop(inquiry, REASON_INCONSISTENT_NAMESERVERS,
                        "The servers' records differ: %s serves %s, and %s serves %s. Publish the same "
                        "records on every server of the delegation (RFC 9975 section 3).",
                        witness_label(inquiry, one), inquiry_signal_text(inquiry, topic, ones),
                        witness_label(inquiry, other), inquiry_signal_text(inquiry, topic, others));
}

static bool name_same_keys(const uint8_t *owner, struct rrset cds, struct rrset keys)
{
    /* The records are of one digest type and free of repeats, so each key accounts for one of them. */
    for (size_t i = 0; i < keys.count; i++)
        if (!ds_set_names_key(cds, owner, keys.records[i]))
            return false;
    return cds.count == keys.count;
}

bool types_agree(const struct inquiry *inquiry, const struct server *server)
{
    const struct rrset cds = server->answers[TOPIC_CDS].records;
    const struct rrset keys = server->answers[TOPIC_CDNSKEY].records;
    if (!cds.count || !keys.count)
        return true;
    /* Even CDS records that do not count show that deletion is not what the child clearly wants. */
    if (signal_is_delete(TOPIC_CDS, cds) || signal_is_delete(TOPIC_CDNSKEY, keys))
        return signal_is_delete(TOPIC_CDS, cds) && signal_is_delete(TOPIC_CDNSKEY, keys);
    const struct rrset counted = counted_signal(inquiry->arena, server, TOPIC_CDS);
    return !counted.count || name_same_keys(inquiry->delegation->name, counted, keys);
}

static enum check_result compare_types(struct inquiry *inquiry, const struct witness *witness)
{
    struct rrset cds = witness_records(witness, TOPIC_CDS);
    struct rrset keys = witness_records(witness, TOPIC_CDNSKEY);
    inquiry->deleting = signal_is_delete(TOPIC_CDS, cds) || signal_is_delete(TOPIC_CDNSKEY, keys);
    if (types_agree(inquiry, witness->server))
        return CHECK_PASSED;
    if (!inquiry->deleting &&
        inquiry->policy->lacking_digests[ds_digest_type(witness->counted_cds.records[0])])
        return inquiry_defer(inquiry, lacking_digest_text(inquiry, DIGEST_SHA384));
    return inquiry_stop(inquiry, REASON_INCONSISTENT_TYPES,
                        "%s serves %s and %s, which do not match. Make both types name the same keys, or "
                        "publish only one (RFC 9975 section 3.1).",
                        witness_label(inquiry, witness), inquiry_signal_text(inquiry, TOPIC_CDS, cds),
                        inquiry_signal_text(inquiry, TOPIC_CDNSKEY, keys));
}

enum check_result check_consistency(struct inquiry *inquiry)
{
    struct witness *witnesses = inquiry->witnesses;
    for (size_t i = 0; i < inquiry->witness_count; i++) {
        witnesses[i].counted_cds = counted_signal(inquiry->arena, witnesses[i].server, TOPIC_CDS);
        for (enum topic topic = TOPIC_CDS; topic <= TOPIC_CDNSKEY; topic++)
            if (compare_servers(inquiry, witnesses, &witnesses[i], topic) == CHECK_STOPPED)
                return CHECK_STOPPED;
    }
    for (size_t i = 0; i < inquiry->witness_count; i++)
        if (compare_types(inquiry, &witnesses[i]) == CHECK_STOPPED)
            return CHECK_STOPPED;
    return CHECK_PASSED;
}
