#include "policy/judgement.h"

#include "dns/ds.h"
#include "dns/key.h"

#include <string.h>

enum {
    TAGS_SHOWN = 8
};

enum check_result judgement_stop(struct judgement *judgement, enum reason reason, const char *format, ...)
{
    struct verdict *verdict = &judgement->verdict;
    verdict->outcome = reason_outcome(reason);
    verdict->reason = reason;
    verdict->our_fault = false;
    verdict->ds = judgement->delegation->ds;
    va_list values;
    va_start(values, format);
    verdict->detail = strchr(format, '%') ? arena_vprintf(judgement->arena, format, values) : format;
    va_end(values);
    return CHECK_STOPPED;
}

enum check_result judgement_defer(struct judgement *judgement, const char *cause)
{
    judgement_stop(
        judgement, REASON_UNREACHABLE,
        "The request cannot be checked, because %s. That is a fault on the parent's side, and nothing "
        "changes until its operator has mended it.",
        cause);
    judgement->verdict.our_fault = true;
    return CHECK_STOPPED;
}

enum check_result judgement_check_each(struct judgement *judgement,
                                       enum check_result (*check)(struct judgement *, struct heard_server *))
{
    enum check_result result = CHECK_PASSED;
    for (size_t i = 0; i < judgement->heard_count && judgement->verdict.reason != REASON_OVER_LIMIT; i++) {
        const struct verdict earlier = judgement->verdict;
        if (check(judgement, &judgement->heard[i]) != CHECK_STOPPED)
            continue;
        judgement->heard[i].finding->at_fault = !judgement->verdict.our_fault;
        if (judgement->verdict.our_fault && result == CHECK_STOPPED)
            judgement->verdict = earlier;
        result = CHECK_STOPPED;
    }
    return result;
}

bool judgement_has_rules(const struct judgement *judgement, enum rules edition)
{
    return !judgement->policy->rules || judgement->policy->rules >= edition;
}

struct rrset heard_records(const struct heard_server *heard, enum qtype qtype)
{
    return heard->server->answers[qtype].records;
}

const char *heard_label(const struct judgement *judgement, const struct heard_server *heard)
{
    return server_label(judgement->arena, heard->server);
}

static uint16_t tag_of(enum qtype qtype, struct rdata record)
{
    return qtype == QTYPE_CDS ? ds_key_tag(record) : key_tag(record);
}

const char *judgement_key_tags(const struct judgement *judgement, enum qtype qtype, struct rrset records)
{
    struct buffer list = {0};
    size_t count = 0;
    for (size_t i = 0; i < records.count && count <= TAGS_SHOWN; i++) {
        uint16_t tag = tag_of(qtype, records.records[i]);
        if (qtype == QTYPE_CDS && i && tag == tag_of(qtype, records.records[i - 1]))
            continue;
        if (count++ == TAGS_SHOWN)
            buffer_add_text(&list, " and more");
        else
            buffer_printf(&list, "%s%u", list.size ? ", " : "", tag);
    }
    const char *text =
        count ? arena_printf(judgement->arena, "key%s %s", count > 1 ? "s" : "", list.data) : "no key";
    buffer_free(&list);
    return text;
}

const char *judgement_signal_text(const struct judgement *judgement, enum qtype qtype, struct rrset records)
{
    if (!records.count)
        return arena_printf(judgement->arena, "no %s record", qtype_name(qtype));
    if (signal_is_delete(qtype, records))
        return arena_printf(judgement->arena, "a %s delete request", qtype_name(qtype));
    return arena_printf(judgement->arena, "%s for %s", qtype_name(qtype),
                        judgement_key_tags(judgement, qtype, records));
}

bool signal_is_delete(enum qtype qtype, struct rrset records)
{
    return records.count == 1 && (qtype == QTYPE_CDS ? ds_is_delete : key_is_delete)(records.records[0]);
}
