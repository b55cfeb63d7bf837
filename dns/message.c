#include "dns/message.h"

#include "base/limits.h"
#include "dns/ds.h"
#include "dns/signature.h"
#include "dns/wire.h"

#include <ldns/ldns.h>
#include <string.h>

enum {
    POINTER = 0xC0,
    POINTERS_MAX = 127, /* one for each label of the longest name */
    RECORD_FIXED_SIZE = 10,
    SOA_NUMBERS_SIZE = 20,
};

/* Where names sit in the data of a type: `before` fixed octets, `names` names, then `after` or more. */
struct layout {
    size_t before, names, after;
    bool exact;
};

static struct layout layout_of(uint16_t type)
{
    switch (type) {
    case DNS_TYPE_A:
        return (struct layout){4, 0, 0, true};
    case DNS_TYPE_AAAA:
        return (struct layout){16, 0, 0, true};
    case DNS_TYPE_NS:
    case DNS_TYPE_CNAME:
        return (struct layout){0, 1, 0, true};
    case DNS_TYPE_SOA:
        return (struct layout){0, 2, SOA_NUMBERS_SIZE, true};
    case DNS_TYPE_DS:
    case DNS_TYPE_CDS:
    case DNS_TYPE_DNSKEY:
    case DNS_TYPE_CDNSKEY:
        return (struct layout){DS_FIXED_SIZE, 0, 0, false};
    case DNS_TYPE_RRSIG:
        return (struct layout){SIGNATURE_FIXED_SIZE, 1, 0, false};
    case DNS_TYPE_NSEC:
        return (struct layout){0, 1, 0, false};
    default:
        return (struct layout){0};
    }
}

void message_write_opt(uint8_t out[MESSAGE_OPT_SIZE], unsigned rcode, bool dnssec_ok)
{
    memset(out, 0, MESSAGE_OPT_SIZE);
    wire_put_u16(out + 1, DNS_TYPE_OPT);
    wire_put_u16(out + 3, LIMIT_UDP_PAYLOAD);
    out[5] = (uint8_t)(rcode >> 4);
    wire_put_u16(out + 7, dnssec_ok ? FLAG_DNSSEC_OK : 0);
}

size_t message_write_query(uint8_t out[MESSAGE_QUERY_MAX], uint16_t id, struct question question)
{
    static const uint8_t header[MESSAGE_HEADER_SIZE] = {[5] = 1, [11] = 1};
    size_t size = name_size(question.name);
    memcpy(out, header, sizeof(header));
    wire_put_u16(out, id);
    uint8_t *at = mempcpy(out + sizeof(header), question.name, size);
    wire_put_u16(at, question.type);
    wire_put_u16(at + 2, DNS_CLASS_IN);
    message_write_opt(at + 4, RCODE_NOERROR, true);
    return sizeof(header) + size + 4 + MESSAGE_OPT_SIZE;
}

bool message_name_at(struct rdata wire, size_t *at, uint8_t out[NAME_SIZE_MAX])
{
    size_t from = *at;
    size_t size = 0;
    unsigned pointers = 0;
    while (from >= MESSAGE_HEADER_SIZE && from < wire.size) {
        size_t length = wire.data[from];
        if (length >= POINTER) {
            if (from + 2 > wire.size || pointers == POINTERS_MAX)
                return false;
            if (!pointers++)
                *at = from + 2;
            from = wire_u16(wire.data + from) & 0x3FFFU;
            continue;
        }
        if (length > NAME_LABEL_MAX || from + length >= wire.size || size + length >= NAME_SIZE_MAX)
            return false;
        memcpy(out + size, wire.data + from, length + 1);
        size += length + 1;
        from += length + 1;
        if (!pointers)
            *at = from;
        if (!length)
            return true;
    }
    return false;
}

bool message_is_reply(struct rdata wire, uint16_t id, unsigned opcode_bits)
{
    return wire.size >= MESSAGE_HEADER_SIZE && wire_u16(wire.data) == id &&
           (wire_u16(wire.data + 2) & (FLAG_RESPONSE | MASK_OPCODE)) == (FLAG_RESPONSE | opcode_bits);
}

bool message_is_bare_error(struct rdata wire, uint16_t id)
{
    struct message message;
    if (!message_is_reply(wire, id, 0) || (wire.size > MESSAGE_HEADER_SIZE && wire_u16(wire.data + 4)))
        return false;
    return wire_u16(wire.data + 2) & (FLAG_TRUNCATED | MASK_RCODE) ||
           (message_read_continuation(wire, &message) && message.rcode);
}

bool message_answers(struct rdata wire, uint16_t id, struct question question)
{
    uint8_t name[NAME_SIZE_MAX];
    size_t at = MESSAGE_HEADER_SIZE;
    if (!message_is_reply(wire, id, 0) || wire_u16(wire.data + 4) != 1 || !message_name_at(wire, &at, name) ||
        at + 4 > wire.size)
        return false;
    name_to_lower(name);
    return wire_u16(wire.data + at) == question.type && wire_u16(wire.data + at + 2) == DNS_CLASS_IN &&
           name_equal(name, question.name);
}

bool message_is_truncated(struct rdata wire)
{
    return wire_u16(wire.data + 2) & FLAG_TRUNCATED;
}

bool message_record_at(struct rdata wire, size_t *at, struct record *record)
{
    if (!message_name_at(wire, at, record->owner) || *at + RECORD_FIXED_SIZE > wire.size)
        return false;
    const uint8_t *fields = wire.data + *at;
    record->type = wire_u16(fields);
    record->class = wire_u16(fields + 2);
    record->ttl = wire_u32(fields + 4);
    record->data_size = wire_u16(fields + 8);
    record->data_at = *at + RECORD_FIXED_SIZE;
    *at = record->data_at + record->data_size;
    return *at <= wire.size;
}

/* RFC 5155 §3.2: five octets that end in the salt's length, the salt, the hash's length, the hash. */
static bool nsec3_is_whole(const uint8_t *data, size_t size)
{
    return size >= 6 && size >= 6U + data[4] && size >= 6U + data[4] + data[5 + data[4]];
}

static bool ends_in_place(struct layout layout, size_t after_names, size_t end)
{
    return layout.exact ? after_names + layout.after == end : after_names + layout.after <= end;
}

static bool record_is_whole(struct rdata wire, const struct record *record)
{
    if (record->type == DNS_TYPE_NSEC3)
        return nsec3_is_whole(wire.data + record->data_at, record->data_size);
    struct layout layout = layout_of(record->type);
    size_t at = record->data_at + layout.before;
    size_t end = record->data_at + record->data_size;
    uint8_t name[NAME_SIZE_MAX];
    for (size_t i = 0; i < layout.names; i++)
        if (!message_name_at(wire, &at, name))
            return false;
    return ends_in_place(layout, at, end);
}

bool message_plain_name(struct rdata data, size_t *at, uint8_t out[NAME_SIZE_MAX])
{
    size_t end = *at;
    while (end < data.size && data.data[end] && data.data[end] <= NAME_LABEL_MAX)
        end += 1U + data.data[end];
    if (end >= data.size || data.data[end] || end - *at >= NAME_SIZE_MAX)
        return false;
    memcpy(out, data.data + *at, end - *at + 1);
    *at = end + 1;
    return true;
}

size_t message_plain_question(struct rdata wire, uint8_t name[NAME_SIZE_MAX], uint16_t *type)
{
    size_t at = MESSAGE_HEADER_SIZE;
    if (wire.size < at || wire_u16(wire.data + 4) != 1 || !message_plain_name(wire, &at, name) ||
        at + 4 > wire.size)
        return 0;
    name_to_lower(name);
    *type = wire_u16(wire.data + at);
    return at + 4;
}

bool message_check_rdata(uint16_t type, struct rdata rdata)
{
    if (type == DNS_TYPE_NSEC3)
        return nsec3_is_whole(rdata.data, rdata.size);
    struct layout layout = layout_of(type);
    size_t at = layout.before;
    uint8_t name[NAME_SIZE_MAX];
    for (size_t i = 0; i < layout.names; i++)
        if (!message_plain_name(rdata, &at, name))
            return false;
    return ends_in_place(layout, at, rdata.size);
}

static void read_opt(struct message *message, const struct record *record)
{
    message->rcode |= record->ttl >> 24 << 4;
    message->has_edns = true;
    message->edns_version = (uint8_t)(record->ttl >> 16);
    message->options = (struct rdata){message->wire.data + record->data_at, record->data_size};
}

bool message_report_channel(const struct message *message, uint8_t agent_domain[NAME_SIZE_MAX])
{
    struct rdata options = message->options;
    for (size_t at = 0, end = 0; at + 4 <= options.size; at = end) {
        end = at + 4 + wire_u16(options.data + at + 2);
        if (wire_u16(options.data + at) != OPTION_REPORT_CHANNEL)
            continue;
        at += 4;
        if (!message_plain_name(options, &at, agent_domain) || at != end)
            return false;
        name_to_lower(agent_domain);
        return *agent_domain != 0;
    }
    return false;
}

static bool read_section(struct message *message, enum message_section section, size_t *at)
{
    message->starts[section] = *at;
    message->counts[section] = wire_u16(message->wire.data + 6 + 2 * (size_t)section);
    for (unsigned i = 0; i < message->counts[section]; i++) {
        struct record record;
        if (!message_record_at(message->wire, at, &record))
            return false;
        if (record.type == DNS_TYPE_OPT)
            read_opt(message, &record);
        else if (record.class == DNS_CLASS_IN && !record_is_whole(message->wire, &record))
            return false;
    }
    return true;
}

bool message_skip_questions(struct rdata wire, size_t *at)
{
    uint8_t name[NAME_SIZE_MAX];
    if (wire.size < MESSAGE_HEADER_SIZE)
        return false;
    *at = MESSAGE_HEADER_SIZE;
    for (unsigned left = wire_u16(wire.data + 4); left; left--, *at += 4)
        if (!message_name_at(wire, at, name))
            return false;
    return *at <= wire.size;
}

bool message_read_continuation(struct rdata wire, struct message *message)
{
    size_t at = 0;
    if (!message_skip_questions(wire, &at))
        return false;
    uint16_t flags = wire_u16(wire.data + 2);
    *message = (struct message){
        .wire = wire, .authoritative = flags & FLAG_AUTHORITATIVE, .rcode = flags & MASK_RCODE};
    return read_section(message, SECTION_ANSWER, &at) && read_section(message, SECTION_AUTHORITY, &at) &&
           read_section(message, SECTION_ADDITIONAL, &at);
}

bool message_read(struct rdata wire, struct message *message)
{
    return wire.size >= MESSAGE_HEADER_SIZE && wire_u16(wire.data + 4) == 1 &&
           message_read_continuation(wire, message);
}

struct record_cursor message_records(const struct message *message, enum message_section section)
{
    return (struct record_cursor){message, message->starts[section], message->counts[section]};
}

bool message_next(struct record_cursor *cursor, struct record *record)
{
    while (cursor->left) {
        cursor->left--;
        if (message_record_at(cursor->message->wire, &cursor->at, record) && record->class == DNS_CLASS_IN) {
            name_to_lower(record->owner);
            return true;
        }
    }
    return false;
}

struct rdata message_rdata(const struct message *message, const struct record *record, struct arena *arena)
{
    struct layout layout = layout_of(record->type);
    uint8_t head[SIGNATURE_FIXED_SIZE + 2 * NAME_SIZE_MAX] = {0};
    size_t head_size = layout.before;
    size_t at = record->data_at + layout.before;
    memcpy(head, message->wire.data + record->data_at, layout.before);
    for (size_t i = 0; i < layout.names && message_name_at(message->wire, &at, head + head_size); i++) {
        if (record->type != DNS_TYPE_NSEC) /* RFC 6840 §5.1 */
            name_to_lower(head + head_size);
        head_size += name_size(head + head_size);
    }
    size_t rest = record->data_at + record->data_size - at;
    uint8_t *data = arena_new(arena, head_size + rest);
    memcpy(mempcpy(data, head, head_size), message->wire.data + at, rest);
    return (struct rdata){data, head_size + rest};
}

static bool is_wanted(const struct message *message, const struct record *record, struct question what,
                      bool signatures)
{
    bool right_type = signatures ? record->type == DNS_TYPE_RRSIG &&
                                       wire_u16(message->wire.data + record->data_at) == what.type
                                 : record->type == what.type;
    return right_type && name_equal(record->owner, what.name);
}

struct rrset message_rrset(const struct message *message, enum message_section section, struct question what,
                           bool signatures, struct arena *arena)
{
    struct rdata *records = NULL;
    size_t count = 0;
    struct record record;
    for (struct record_cursor cursor = message_records(message, section); message_next(&cursor, &record);) {
        if (!is_wanted(message, &record, what, signatures))
            continue;
        if (!records)
            records = ARENA_ARRAY(arena, struct rdata, cursor.left + 1);
        records[count++] = message_rdata(message, &record, arena);
    }
    return rrset_from(records, count);
}

const char *message_rcode_name(unsigned rcode)
{
    const ldns_lookup_table *entry = ldns_lookup_by_id(ldns_rcodes, (int)rcode);
    if (entry)
        return entry->name;
    return rcode == RCODE_BADVERS ? "BADVERS" : rcode == RCODE_BADCOOKIE ? "BADCOOKIE" : "an unusual RCODE";
}

const char *message_type_name(uint16_t type)
{
    const ldns_rr_descriptor *descriptor = ldns_rr_descript(type);
    return descriptor && descriptor->_name ? descriptor->_name : "an unknown type";
}
