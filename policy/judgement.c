#include "policy/judgement.h"

#include "dns/ds.h"
#include "dns/key.h"

#include <string.h>

enum {
    TAGS_SHOWN = 8
};

enum check_result inquiry_stop(struct inquiry *inquiry, enum reason reason, const char *format, ...)
{
    struct verdict *verdict = &inquiry->verdict;
    verdict->outcome = reason_outcome(reason);
    verdict->reason = reason;
    verdict->our_fault = false;
    verdict->ds = inquiry->delegation->ds;
    va_list values;
    va_start(values, format);
    verdict->detail = strchr(format, '%') ? arena_vprintf(inquiry->arena, format, values) : format;
    va_end(values);
    return CHECK_STOPPED;
}

enum check_result inquiry_defer(struct inquiry *inquiry, const char *cause)
{
    inquiry_stop(
        inquiry, REASON_UNREACHABLE,
        "The request cannot be checked, because %s. That is a fault on the parent's side, and nothing "
        "changes until its operator has mended it.",
        cause);
    inquiry->verdict.our_fault = true;
    return CHECK_STOPPED;
}

enum check_result inquiry_check_each(struct inquiry *inquiry,
                                     enum check_result (*check)(struct inquiry *, struct witness *))
{
    enum check_result result = CHECK_PASSED;
    for (size_t i = 0; i < inquiry->witness_count && inquiry->verdict.reason != REASON_OVER_LIMIT; i++) {
        const struct verdict earlier = inquiry->verdict;
        if (check(inquiry, &inquiry->witnesses[i]) != CHECK_STOPPED)
            continue;
        inquiry->witnesses[i].finding->at_fault = !inquiry->verdict.our_fault;
        if (inquiry->verdict.our_fault && result == CHECK_STOPPED)
            inquiry->verdict = earlier;
        result = CHECK_STOPPED;
    }
    return result;
}

bool inquiry_has_rules(const struct inquiry *inquiry, enum rules edition)
{
    return !inquiry->policy->rules || inquiry->policy->rules >= edition;
}

struct rrset witness_records(const struct witness *witness, enum topic topic)
{
    return witness->server->answers[topic].records;
}

const char *witness_label(const struct inquiry *inquiry, const struct witness *witness)
{
    return server_label(inquiry->arena, witness->server);
}

static uint16_t tag_of(enum topic topic, struct rdata record)
{
    return topic == TOPIC_CDS ? ds_key_tag(record) : key_tag(record);
}

const char *inquiry_key_tags(const struct inquiry *inquiry, enum topic topic, struct rrset records)
{
    struct buffer list = {0};
    size_t count = 0;
    for (size_t i = 0; i < records.count && count <= TAGS_SHOWN; i++) {
        uint16_t tag = tag_of(topic, records.records[i]);
        if (topic == TOPIC_CDS && i && tag == tag_of(topic, records.records[i - 1]))
            continue;
        if (count++ == TAGS_SHOWN)
            buffer_add_text(&list, " and more");
        else
            buffer_printf(&list, "%s%u", list.size ? ", " : "", tag);
    }
    const char *text =
        count ? arena_printf(inquiry->arena, "key%s %s", count > 1 ? "s" : "", list.data) : "no key";
    buffer_free(&list);
    return text;
}

const char *inquiry_signal_text(const struct inquiry *inquiry, enum topic topic, struct rrset records)
{
    if (!records.count)
        return arena_printf(inquiry->arena, "no %s record", topic_name(topic));
    if (signal_is_delete(topic, records))
        return arena_printf(inquiry->arena, "a %s delete request", topic_name(topic));
    return arena_printf(inquiry->arena, "%s for %s", topic_name(topic),
                        inquiry_key_tags(inquiry, topic, records));
}

bool signal_is_delete(enum topic topic, struct rrset records)
{
    return records.count == 1 && (topic == TOPIC_CDS ? ds_is_delete : key_is_delete)(records.records[0]);
}
