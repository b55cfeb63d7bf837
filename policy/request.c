/* Whether the servers make one well-formed request. */
#include "base/limits.h"
#include "dns/ds.h"
#include "dns/key.h"
#include "policy/validation.h"

static enum check_result check_size(struct judgement *judgement, const struct heard_server *heard,
                                    enum qtype qtype)
{
    struct signed_rrset set =
        answer_rrset(&heard->server->answers[qtype], judgement->delegation->name, qtype);
    size_t most = qtype == QTYPE_DNSKEY ? LIMIT_KEYS : LIMIT_SIGNAL_RECORDS;
    if (set.records.count > most)
        return judgement_stop(
            judgement, REASON_OVER_LIMIT,
            "%s serves %zu %s records, and the limit is %zu. Remove those that are not needed.",
            heard_label(judgement, heard), set.records.count, qtype_name(qtype), most);
    if (validation_cost(judgement, &set, heard_records(heard, QTYPE_DNSKEY)) > LIMIT_SIGNATURE_CHECKS)
        return judgement_stop(judgement, REASON_OVER_LIMIT,
                              "On %s the %s RRset could take more than %d signature checks. Remove spare "
                              "signatures, and keys whose tags collide.",
                              heard_label(judgement, heard), qtype_name(qtype), LIMIT_SIGNATURE_CHECKS);
    return CHECK_PASSED;
}

static enum check_result check_shape(struct judgement *judgement, const struct heard_server *heard,
                                     enum qtype qtype)
{
    struct rrset records = heard_records(heard, qtype);
    if (signal_is_delete(qtype, records))
        return CHECK_PASSED;
    for (size_t i = 0; i < records.count; i++) {
        struct rdata record = records.records[i];
        if ((qtype == QTYPE_CDS ? ds_algorithm : key_algorithm)(record) == ALGORITHM_DELETE)
            return judgement_stop(
                judgement, REASON_MALFORMED_SIGNAL,
                "%s serves a %s record with algorithm 0 that is no delete request. To ask for "
                "deletion, publish \"%s\" and nothing beside it (RFC 8078 section 4).",
                heard_label(judgement, heard), qtype_name(qtype),
                qtype == QTYPE_CDS ? "CDS 0 0 0 00" : "CDNSKEY 0 3 0 AA==");
        if (qtype == QTYPE_CDS && !ds_has_right_length(record))
            return judgement_stop(
                judgement, REASON_MALFORMED_SIGNAL,
                "%s serves a CDS record for key %u whose digest of type %u has %zu octets, not "
                "%zu. Generate the record again.",
                heard_label(judgement, heard), ds_key_tag(record), ds_digest_type(record),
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
enum check_result check_form(struct judgement *judgement)
{
    const char *incomplete = judgement->evidence->incomplete;
    if (incomplete || count_addresses(judgement->evidence) > LIMIT_ADDRESSES)
        return judgement_stop(judgement, REASON_OVER_LIMIT,
                              "The delegation has %s, so not all of it can be checked. Make it smaller.",
                              incomplete ? incomplete : "too many addresses");
    for (size_t i = 0; i < judgement->heard_count; i++)
        for (enum qtype qtype = QTYPE_CDS; qtype <= QTYPE_DNSKEY; qtype++)
            if (check_size(judgement, &judgement->heard[i], qtype) == CHECK_STOPPED)
                return CHECK_STOPPED;
    for (size_t i = 0; i < judgement->heard_count; i++)
        for (enum qtype qtype = QTYPE_CDS; qtype <= QTYPE_CDNSKEY; qtype++)
            if (check_shape(judgement, &judgement->heard[i], qtype) == CHECK_STOPPED)
                return CHECK_STOPPED;
    return CHECK_PASSED;
}

struct rrset counted_signal(struct arena *arena, const struct server *server, enum qtype qtype)
{
    const struct rrset records = server->answers[qtype].records;
    if (qtype != QTYPE_CDS || signal_is_delete(QTYPE_CDS, records))
        return records;
    struct rrset counted = ds_set_of_digest(arena, records, DIGEST_SHA256);
    return counted.count ? counted : ds_set_of_digest(arena, records, DIGEST_SHA384);
}

static struct rrset counted_records(const struct heard_server *heard, enum qtype qtype)
{
    return qtype == QTYPE_CDS ? heard->counted_cds : heard_records(heard, qtype);
}

/* The two spellings of a delete request mean the same. */
bool signals_agree(enum qtype qtype, struct rrset ones, struct rrset others)
{
    return rrset_equal(ones, others) || (signal_is_delete(qtype, ones) && signal_is_delete(qtype, others));
}

static enum check_result compare_servers(struct judgement *judgement, const struct heard_server *one,
                                         const struct heard_server *other, enum qtype qtype)
{
    struct rrset ones = counted_records(one, qtype);
    struct rrset others = counted_records(other, qtype);
    if (signals_agree(qtype, ones, others))
        return CHECK_PASSED;
    return judgement_stop(judgement, REASON_INCONSISTENT_NAMESERVERS,
                          "The servers' records differ: %s serves %s, and %s serves %s. Publish the same "
                          "records on every server of the delegation (RFC 9975 section 3).",
                          heard_label(judgement, one), judgement_signal_text(judgement, qtype, ones),
                          heard_label(judgement, other), judgement_signal_text(judgement, qtype, others));
}

static bool name_same_keys(const uint8_t *owner, struct rrset cds, struct rrset keys)
{
    /* The records are of one digest type and free of repeats, so each key accounts for one of them. */
    for (size_t i = 0; i < keys.count; i++)
        if (!ds_set_names_key(cds, owner, keys.records[i]))
            return false;
    return cds.count == keys.count;
}

bool types_agree(const struct judgement *judgement, const struct server *server)
{
    const struct rrset cds = server->answers[QTYPE_CDS].records;
    const struct rrset keys = server->answers[QTYPE_CDNSKEY].records;
    if (!cds.count || !keys.count)
        return true;
    /* Even CDS records that do not count show that deletion is not what the child clearly wants. */
    if (signal_is_delete(QTYPE_CDS, cds) || signal_is_delete(QTYPE_CDNSKEY, keys))
        return signal_is_delete(QTYPE_CDS, cds) && signal_is_delete(QTYPE_CDNSKEY, keys);
    const struct rrset counted = counted_signal(judgement->arena, server, QTYPE_CDS);
    return !counted.count || name_same_keys(judgement->delegation->name, counted, keys);
}

static enum check_result compare_types(struct judgement *judgement, const struct heard_server *heard)
{
    struct rrset cds = heard_records(heard, QTYPE_CDS);
    struct rrset keys = heard_records(heard, QTYPE_CDNSKEY);
    judgement->deleting = signal_is_delete(QTYPE_CDS, cds) || signal_is_delete(QTYPE_CDNSKEY, keys);
    if (types_agree(judgement, heard->server))
        return CHECK_PASSED;
    if (!judgement->deleting &&
        judgement->policy->lacking_digests[ds_digest_type(heard->counted_cds.records[0])])
        return judgement_defer(judgement, lacking_digest_text(judgement, DIGEST_SHA384));
    return judgement_stop(judgement, REASON_INCONSISTENT_TYPES,
                          "%s serves %s and %s, which do not match. Make both types name the same keys, or "
                          "publish only one (RFC 9975 section 3.1).",
                          heard_label(judgement, heard), judgement_signal_text(judgement, QTYPE_CDS, cds),
                          judgement_signal_text(judgement, QTYPE_CDNSKEY, keys));
}

enum check_result check_consistency(struct judgement *judgement)
{
    struct heard_server *heard = judgement->heard;
    for (size_t i = 0; i < judgement->heard_count; i++) {
        heard[i].counted_cds = counted_signal(judgement->arena, heard[i].server, QTYPE_CDS);
        for (enum qtype qtype = QTYPE_CDS; qtype <= QTYPE_CDNSKEY; qtype++)
            if (compare_servers(judgement, heard, &heard[i], qtype) == CHECK_STOPPED)
                return CHECK_STOPPED;
    }
    for (size_t i = 0; i < judgement->heard_count; i++)
        if (compare_types(judgement, &heard[i]) == CHECK_STOPPED)
            return CHECK_STOPPED;
    return CHECK_PASSED;
}
