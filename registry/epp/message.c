#include "registry/epp/message.h"

#include "dns/wire.h"
#include "policy/json.h"
#include "registry/epp/domain_xml.h"
#include "registry/epp/secdns.h"

#define WHO "cdsagent"

/* Of 32 characters at most. */
static const char *reason_for(const json_t *record)
{
    if (member_equals(record, "change", "bootstrap"))
        return "DS set added by CDS/CDNSKEY";
    if (member_equals(record, "change", "delete"))
        return "DS set removed by CDS/CDNSKEY";
    return "DS set updated by CDS/CDNSKEY";
}

/* RFC 8590 §3.1.2 */
static void add_change(struct reply *reply, const json_t *record, struct arena *arena)
{
    xmlNode *domain = reply_add_data(reply, "infData");
    xml_add(domain, "name", name_without_dot(member_text(record, "domain"), arena));
    xml_add(domain, "roid", member_text(record, "roid"));
    domain_add_statuses(domain, json_object_get(record, "statuses"));
    domain_add_client(domain, "clID", member_text(record, "registrar"));
    struct rrset ds;
    if (json_read_rrset(json_object_get(record, "ds"), DNS_TYPE_DS, &ds, arena) && ds.count)
        secdns_add_ds(reply_add_extension(reply, SERVICE_SECDNS, "infData"), ds);
    xmlNode *change =
        xml_set(reply_add_extension(reply, SERVICE_CHANGE_POLL, "changeData"), "state", "after");
    xml_add(change, "operation", "update");
    xml_add(change, "date", member_text(record, "time"));
    xml_add(change, "svTRID",
            arena_printf(arena, WHO "-change-%" JSON_INTEGER_FORMAT, member_number(record, "id")));
    xml_add(change, "who", WHO);
    xml_add(change, "reason", reason_for(record));
}

static void add_transfer(struct reply *reply, const json_t *transfer, struct arena *arena)
{
    const json_t *members = json_object_get(transfer, "members");
    domain_add_transfer(reply_add_data(reply, "trnData"), transfer, arena);
    if (!json_array_size(members))
        return;
    xml_add_text(reply_add_extension(reply, SERVICE_VARIANTS, "primary"),
                 name_without_dot(texts_at(members, 0), arena));
    xmlNode *list = reply_add_extension(reply, SERVICE_VARIANTS, "members");
    for (size_t i = 0; i < json_array_size(members); i++)
        xml_set(xml_add(list, "member", name_without_dot(texts_at(members, i), arena)), "status",
                "allocated");
}

static const char *text_for(const json_t *message, const json_t *transfer)
{
    if (transfer)
        return member_equals(transfer, "status", "pending") ? "Transfer requested."
                                                            : "Transfer request ended.";
    return *member_text(message, "detail") ? member_text(message, "detail") : reason_for(message);
}

void message_add(struct reply *reply, const json_t *message, struct arena *arena)
{
    const json_t *transfer = json_object_get(message, "transfer");
    reply->code = EPP_MESSAGE;
    reply_set_queue(reply, member_number(message, "id"), member_number(message, "queued"),
                    member_text(message, "time"), text_for(message, transfer));
    if (transfer)
        add_transfer(reply, transfer, arena);
    else
        add_change(reply, message, arena);
}

bool message_print(struct buffer *out, const json_t *record, struct error *error)
{
    json_int_t id = member_number(record, "id");
    if (!epp_check_client_id(member_text(record, "registrar"), error))
        return error_wrap(error, "poll record %" JSON_INTEGER_FORMAT, id);
    struct arena arena = {0};
    struct reply reply = reply_new(ALL_SERVICES);
    message_add(&reply, record, &arena);
    reply_print(&reply, NULL, arena_printf(&arena, WHO "-poll-%" JSON_INTEGER_FORMAT, id), true, out);
    arena_clear(&arena);
    return true;
}
