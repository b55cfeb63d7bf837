#include "dns/notify.h"

#include "base/memory.h"
#include "dns/packet.h"
#include "dns/wire.h"

#include <string.h>

static bool read_question(struct rdata wire, uint8_t name[NAME_SIZE_MAX], uint16_t *type)
{
    const size_t end = message_plain_question(wire, name, type);
    return end && wire_u16(wire.data + end - 2) == DNS_CLASS_IN;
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

/* The packet has one question and at most one option, so it fits. Returns its size. */
static size_t finish_into(uint8_t out[NOTIFY_MESSAGE_MAX], ldns_pkt *packet)
{
    struct buffer wire = packet_finish(packet);
    const size_t size = wire.size;
    memcpy(out, wire.data, size);
    buffer_free(&wire);
    return size;
}

/* The name is taken from the request's octets, so that it keeps its letter case. */
static void write_reply(const struct message *request, uint16_t type, unsigned rcode,
                        struct notify_reply *reply)
{
    const uint8_t *header = request->wire.data;
    ldns_pkt *packet =
        packet_new(LDNS_OPCODE_WIRE(header), (struct question){header + MESSAGE_HEADER_SIZE, type});
    ldns_pkt_set_id(packet, wire_u16(header));
    ldns_pkt_set_flags(packet, rcode ? LDNS_QR : LDNS_QR | LDNS_AA);
    ldns_pkt_set_rcode(packet, rcode & MASK_RCODE);
    if (request->has_edns) {
        ldns_pkt_set_edns_udp_size(packet, LIMIT_UDP_PAYLOAD);
        ldns_pkt_set_edns_extended_rcode(packet, (uint8_t)(rcode >> 4));
    }
    reply->size = finish_into(reply->data, packet);
}

bool notify_read(struct rdata wire, struct notification *notification, struct notify_reply *reply)
{
    struct message message;
    uint16_t type = 0;
    reply->size = 0;
    if (!read_question(wire, notification->zone, &type) || wire_u16(wire.data + 2) & FLAG_RESPONSE ||
        !message_read(wire, &message) || !is_for_one_zone(&message, notification->zone))
        return false;
    bool ours = (wire_u16(wire.data + 2) & MASK_OPCODE) == NOTIFY_OPCODE_BITS &&
                (type == DNS_TYPE_CDS || type == DNS_TYPE_CDNSKEY);
    unsigned rcode = message.edns_version ? RCODE_BADVERS : ours ? RCODE_NOERROR : RCODE_NOTIMP;
    write_reply(&message, type, rcode, reply);
    if (!message_report_channel(&message, notification->agent_domain))
        notification->agent_domain[0] = 0;
    return rcode == RCODE_NOERROR;
}

size_t notify_write(uint8_t out[NOTIFY_MESSAGE_MAX], uint16_t id, const struct notification *notification)
{
    ldns_pkt *packet = packet_new(LDNS_PACKET_NOTIFY, (struct question){notification->zone, DNS_TYPE_CDS});
    ldns_pkt_set_id(packet, id);
    ldns_pkt_set_aa(packet, true);
    ldns_pkt_set_edns_udp_size(packet, LIMIT_UDP_PAYLOAD);
    if (*notification->agent_domain) {
        const uint8_t *name = notification->agent_domain;
        ldns_edns_option_list *options = memory_require(ldns_edns_option_list_new());
        ldns_edns_option *option = memory_require(
            ldns_edns_new_from_data((ldns_edns_option_code)OPTION_REPORT_CHANNEL, name_size(name), name));
        ldns_pkt_set_edns_option_list(
            packet, memory_require(ldns_edns_option_list_push(options, option) ? options : NULL));
    }
    return finish_into(out, packet);
}

bool notify_read_reply(struct rdata wire, uint16_t id, const uint8_t *zone, unsigned *rcode)
{
    uint8_t name[NAME_SIZE_MAX];
    uint16_t type = 0;
    struct message message;
    if (!message_is_reply(wire, id, NOTIFY_OPCODE_BITS) || !read_question(wire, name, &type) ||
        !name_equal(name, zone) || !message_read(wire, &message))
        return false;
    *rcode = message.rcode;
    return true;
}
