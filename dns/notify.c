#include "dns/notify.h"

#include "base/limits.h"
#include "dns/wire.h"

#include <string.h>

enum {
    QUESTION_FIXED_SIZE = 4,
    OPT_FIXED_SIZE = 11,
    RCODE_NOTIMP = 4,
};

/* Where the question ends, or 0. A compressed name there could make a reply longer than its request. */
static size_t read_question(struct rdata wire, uint8_t name[NAME_SIZE_MAX], uint16_t *type)
{
    size_t at = MESSAGE_HEADER_SIZE;
    if (wire.size < at || wire_u16(wire.data + 4) != 1 || !message_plain_name(wire, &at, name) ||
        at + QUESTION_FIXED_SIZE > wire.size || wire_u16(wire.data + at + 2) != DNS_CLASS_IN)
        return 0;
    name_to_lower(name);
    *type = wire_u16(wire.data + at);
    return at + QUESTION_FIXED_SIZE;
}

/* RFC 9859 §4.3. */
static bool is_for_one_zone(const struct message *message, const uint8_t *zone)
{
    struct record record;
    for (struct record_cursor at = message_records(message, SECTION_ANSWER); message_next(&at, &record);)
        if (!name_equal(record.owner, zone))
            return false;
    return true;
}

static size_t write_opt(uint8_t *out, unsigned rcode, size_t options_size)
{
    memset(out, 0, OPT_FIXED_SIZE);
    wire_put_u16(out + 1, DNS_TYPE_OPT);
    wire_put_u16(out + 3, LIMIT_UDP_PAYLOAD);
    out[5] = (uint8_t)(rcode >> 4);
    wire_put_u16(out + 9, (uint16_t)options_size);
    return OPT_FIXED_SIZE;
}

static void write_reply(const struct message *request, size_t question_end, unsigned rcode,
                        struct notify_reply *reply)
{
    unsigned flags = FLAG_RESPONSE | (wire_u16(request->wire.data + 2) & MASK_OPCODE) | (rcode & MASK_RCODE);
    memcpy(reply->data, request->wire.data, question_end);
    wire_put_u16(reply->data + 2, (uint16_t)(rcode ? flags : flags | FLAG_AUTHORITATIVE));
    memset(reply->data + 6, 0, 4);
    wire_put_u16(reply->data + 10, request->has_edns);
    reply->size = question_end + (request->has_edns ? write_opt(reply->data + question_end, rcode, 0) : 0);
}

bool notify_read(struct rdata wire, struct notification *notification, struct notify_reply *reply)
{
    struct message message;
    uint16_t type = 0;
    size_t question_end = read_question(wire, notification->zone, &type);
    reply->size = 0;
    if (!question_end || wire_u16(wire.data + 2) & FLAG_RESPONSE || !message_read(wire, &message) ||
        !is_for_one_zone(&message, notification->zone))
        return false;
    bool ours = (wire_u16(wire.data + 2) & MASK_OPCODE) == NOTIFY_OPCODE_BITS &&
                (type == DNS_TYPE_CDS || type == DNS_TYPE_CDNSKEY);
    unsigned rcode = message.edns_version ? RCODE_BADVERS : ours ? RCODE_NOERROR : RCODE_NOTIMP;
    write_reply(&message, question_end, rcode, reply);
    if (!message_report_channel(&message, notification->agent_domain))
        notification->agent_domain[0] = 0;
    return rcode == RCODE_NOERROR;
}

size_t notify_write(uint8_t out[NOTIFY_MESSAGE_MAX], uint16_t id, const struct notification *notification)
{
    size_t at =
        message_write_query(out, id, (struct question){notification->zone, DNS_TYPE_CDS}) - OPT_FIXED_SIZE;
    wire_put_u16(out + 2, NOTIFY_OPCODE_BITS | FLAG_AUTHORITATIVE);
    if (!*notification->agent_domain)
        return at + write_opt(out + at, 0, 0);
    size_t size = name_size(notification->agent_domain);
    at += write_opt(out + at, 0, 4 + size);
    wire_put_u16(out + at, OPTION_REPORT_CHANNEL);
    wire_put_u16(out + at + 2, (uint16_t)size);
    memcpy(out + at + 4, notification->agent_domain, size);
    return at + 4 + size;
}

bool notify_read_reply(struct rdata wire, uint16_t id, const uint8_t *zone, unsigned *rcode)
{
    uint8_t name[NAME_SIZE_MAX];
    uint16_t type = 0;
    struct message message;
    if (!read_question(wire, name, &type) || wire_u16(wire.data) != id || !name_equal(name, zone) ||
        (wire_u16(wire.data + 2) & (FLAG_RESPONSE | MASK_OPCODE)) != (FLAG_RESPONSE | NOTIFY_OPCODE_BITS) ||
        !message_read(wire, &message))
        return false;
    *rcode = message.rcode;
    return true;
}
