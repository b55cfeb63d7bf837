#include "registry/follow/query.h"

#include "base/clock.h"
#include "base/limits.h"
#include "dns/notify.h"
#include "dns/serial.h"
#include "dns/wire.h"

#include <string.h>

enum {
    FLAG_RECURSION_DESIRED = 0x0100,
    RECORD_FIXED_SIZE = 10,
    POINTER = 0xC000,
    PLAIN_UDP_SIZE = 512,
    OPT_PAYLOAD_FROM_END = 8,
    OPT_FLAGS_FROM_END = 4,
    TSIG_FIXED_SIZE = 110,
    TRANSFER_MESSAGE_SIZE = 16000, /* within the reach of a pointer */
};

static void begin_message(struct query *query)
{
    buffer_truncate(&query->out, 0);
    buffer_add(&query->out, query->request.wire.data, query->question_end);
    memset(query->counts, 0, sizeof(query->counts));
    query->last_owner_at = 0;
}

static enum message_rcode find_fault(struct query *query, struct rdata wire, const struct key_ring *keys)
{
    const unsigned opcode = wire_u16(wire.data + 2) & MASK_OPCODE;
    if (!message_read(wire, &query->request)) {
        query->request = (struct message){.wire = wire};
        return RCODE_FORMERR;
    }
    const enum tsig_request signature = tsig_responder_begin(&query->tsig, keys, wire, clock_now());
    if (signature == TSIG_REQUEST_REFUSED || signature == TSIG_REQUEST_MALFORMED)
        return signature == TSIG_REQUEST_REFUSED ? RCODE_NOTAUTH : RCODE_FORMERR;
    if (query->request.edns_version)
        return RCODE_BADVERS;
    if (opcode && opcode != NOTIFY_OPCODE_BITS)
        return RCODE_NOTIMP;
    return wire_u16(wire.data + query->question_end - 2) == DNS_CLASS_IN ? RCODE_NOERROR : RCODE_REFUSED;
}

bool query_read(struct query *query, struct rdata wire, const struct key_ring *keys)
{
    query->question_end = message_plain_question(wire, query->name, &query->type);
    if (!query->question_end || wire_u16(wire.data + 2) & FLAG_RESPONSE)
        return false;
    query->is_notify = (wire_u16(wire.data + 2) & MASK_OPCODE) == NOTIFY_OPCODE_BITS;
    query->fault = find_fault(query, wire, keys);
    begin_message(query);
    return true;
}

void query_clear(struct query *query)
{
    buffer_free(&query->out);
    arena_clear(&query->arena);
}

bool query_serial(struct query *query, uint32_t *serial)
{
    struct record record;
    struct record_cursor cursor = message_records(&query->request, SECTION_AUTHORITY);
    if (!message_next(&cursor, &record) || record.type != DNS_TYPE_SOA)
        return false;
    *serial = serial_of(message_rdata(&query->request, &record, &query->arena));
    return true;
}

/* It points to the same owner just before, or to the question for what it shares with that. */
static void add_owner(struct query *query, const uint8_t *owner)
{
    if (query->last_owner_at && name_equal(owner, query->last_owner)) {
        buffer_add_u16(&query->out, (uint16_t)(POINTER | query->last_owner_at));
        return;
    }
    const bool below = *query->name && name_within(owner, query->name);
    const size_t size = name_size(owner) - (below ? name_size(query->name) : 0);
    query->last_owner_at = size > 1 && query->out.size < TRANSFER_MESSAGE_SIZE ? query->out.size : 0;
    memcpy(query->last_owner, owner, name_size(owner));
    buffer_add(&query->out, owner, size);
    if (below)
        buffer_add_u16(&query->out, POINTER | MESSAGE_HEADER_SIZE);
}

void query_add(struct query *query, enum message_section section, const struct resource *record)
{
    add_owner(query, record->owner);
    buffer_add_u16(&query->out, record->type);
    buffer_add_u16(&query->out, DNS_CLASS_IN);
    buffer_add_u32(&query->out, record->ttl);
    buffer_add_u16(&query->out, (uint16_t)record->data.size);
    buffer_add(&query->out, record->data.data, record->data.size);
    query->counts[section]++;
}

bool query_is_full(const struct query *query, const struct resource *record)
{
    return query->counts[SECTION_ANSWER] &&
           query->out.size + NAME_SIZE_MAX + RECORD_FIXED_SIZE + record->data.size > TRANSFER_MESSAGE_SIZE;
}

/* The class and TTL of the request's OPT record stand just before its length and options
 * (RFC 6891 §6.1.2). */
static unsigned edns_field(const struct query *query, size_t before_options)
{
    return query->request.has_edns ? wire_u16(query->request.options.data - before_options) : 0;
}

static bool fits_datagram(const struct query *query)
{
    const size_t offered = edns_field(query, OPT_PAYLOAD_FROM_END);
    const size_t signature = query->tsig.key ? name_size(query->tsig.key->name) + TSIG_FIXED_SIZE : 0;
    const size_t size = query->out.size + signature + (query->request.has_edns ? MESSAGE_OPT_SIZE : 0);
    return size <= PLAIN_UDP_SIZE || (size <= offered && size <= LIMIT_UDP_PAYLOAD);
}

static void end_message(struct query *query, enum message_rcode rcode)
{
    unsigned flags = FLAG_RESPONSE | (rcode & MASK_RCODE) |
                     (rcode == RCODE_NOERROR || rcode == RCODE_NXDOMAIN ? FLAG_AUTHORITATIVE : 0) |
                     (wire_u16(query->request.wire.data + 2) & (MASK_OPCODE | FLAG_RECURSION_DESIRED));
    if (!query->stream && !fits_datagram(query))
        flags |= FLAG_TRUNCATED;
    if (flags & FLAG_TRUNCATED || !(flags & FLAG_AUTHORITATIVE))
        begin_message(query);
    if (query->request.has_edns) {
        uint8_t opt[MESSAGE_OPT_SIZE];
        message_write_opt(opt, rcode, edns_field(query, OPT_FLAGS_FROM_END) & FLAG_DNSSEC_OK);
        buffer_add(&query->out, opt, sizeof(opt));
        query->counts[SECTION_ADDITIONAL]++;
    }
    uint8_t *header = (uint8_t *)query->out.data;
    wire_put_u16(header + 2, (uint16_t)flags);
    for (size_t section = 0; section < SECTION_COUNT; section++)
        wire_put_u16(header + 6 + 2 * section, query->counts[section]);
    tsig_responder_sign(&query->tsig, &query->out, clock_now());
}

bool query_respond(struct query *query, enum message_rcode rcode, struct error *error)
{
    end_message(query, rcode);
    if (!query->stream)
        return true;
    if (query->out.size > UINT16_MAX)
        return error_set(error, "a record is too long for a message");
    stream_allow(query->stream, LIMIT_TRANSFER_MESSAGE_MS);
    bool sent = stream_write_message(query->stream, &query->out, error);
    begin_message(query);
    return sent;
}
