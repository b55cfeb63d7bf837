#include "scanner/answer.h"

#include "base/limits.h"
#include "dns/wire.h"

/* Only the apex's own NSEC record, or an NSEC3 record, can say which types the apex has. */
static bool may_deny(const struct record *record, const uint8_t *child)
{
    return record->type == DNS_TYPE_NSEC
               ? name_equal(record->owner, child)
               : record->type == DNS_TYPE_NSEC3 && name_equal(name_parent(record->owner), child);
}

static bool is_listed(const struct signed_rrset *denials, size_t count, const struct record *record)
{
    for (size_t i = 0; i < count; i++)
        if (denials[i].type == record->type && name_equal(denials[i].owner, record->owner))
            return true;
    return false;
}

static void read_denials(const struct message *reply, const uint8_t *child, struct answer *answer,
                         struct arena *arena)
{
    struct signed_rrset denials[LIMIT_DENIAL_RECORDS];
    size_t count = 0;
    struct record record;
    struct record_cursor cursor = message_records(reply, SECTION_AUTHORITY);
    while (count < LIMIT_DENIAL_RECORDS && message_next(&cursor, &record)) {
        if (!may_deny(&record, child) || is_listed(denials, count, &record))
            continue;
        struct question what = {name_copy(arena, record.owner), record.type};
        denials[count++] = (struct signed_rrset){what.name, what.type,
                                                 message_rrset(reply, SECTION_AUTHORITY, what, false, arena),
                                                 message_rrset(reply, SECTION_AUTHORITY, what, true, arena)};
    }
    answer->denials = count ? arena_copy(arena, denials, count * sizeof(*denials)) : NULL;
    answer->denial_count = count;
}

/* The later ones are rare, and not all have a name. */
static const char *rcode_text(unsigned rcode, struct arena *arena)
{
    return rcode <= RCODE_REFUSED ? arena_printf(arena, "answered %s", message_rcode_name(rcode))
                                  : arena_printf(arena, "answered %s (%u)", message_rcode_name(rcode), rcode);
}

const char *answer_read(const struct message *reply, const uint8_t *child, enum qtype qtype,
                        struct answer *answer, struct arena *arena)
{
    if (reply->rcode != RCODE_NOERROR)
        return rcode_text(reply->rcode, arena);
    if (!reply->authoritative)
        return "is not authoritative for the zone";
    if (message_rrset(reply, SECTION_ANSWER, (struct question){child, DNS_TYPE_CNAME}, false, arena).count)
        return "has a CNAME record at the zone's apex";

    struct question what = {child, qtype_code(qtype)};
    *answer = (struct answer){.received = true,
                              .records = message_rrset(reply, SECTION_ANSWER, what, false, arena)};
    if (answer->records.count)
        answer->signatures = message_rrset(reply, SECTION_ANSWER, what, true, arena);
    else if (qtype <= QTYPE_CDNSKEY)
        read_denials(reply, child, answer, arena);
    return NULL;
}
