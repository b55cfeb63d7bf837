#include "dns/packet.h"

#include "base/memory.h"
#include "base/random.h"

static void require(bool allocated)
{
    if (!allocated)
        memory_require(NULL);
}

void packet_add(ldns_pkt *packet, ldns_pkt_section section, ldns_rr_class class, struct resource record)
{
    ldns_rr *rr = memory_require(ldns_rr_new());
    ldns_rr_set_owner(
        rr, memory_require(ldns_dname_new_frm_data((uint16_t)name_size(record.owner), record.owner)));
    ldns_rr_set_type(rr, record.type);
    ldns_rr_set_class(rr, class);
    ldns_rr_set_ttl(rr, record.ttl);
    ldns_rr_set_question(rr, section == LDNS_SECTION_QUESTION);
    if (record.data.size) {
        ldns_rdf *data = ldns_rdf_new_frm_data(LDNS_RDF_TYPE_UNKNOWN, record.data.size, record.data.data);
        require(data && ldns_rr_push_rdf(rr, data));
    }
    require(ldns_pkt_push_rr(packet, section, rr));
}

ldns_pkt *packet_new(ldns_pkt_opcode opcode, struct question question)
{
    ldns_pkt *packet = memory_require(ldns_pkt_new());
    ldns_pkt_set_id(packet, random_u16());
    ldns_pkt_set_opcode(packet, opcode);
    packet_add(packet, LDNS_SECTION_QUESTION, LDNS_RR_CLASS_IN,
               (struct resource){.owner = question.name, .type = question.type});
    return packet;
}

/*
 * A question alone is written without compression. That would gain nothing, and for a name of 127 labels,
 * which anyone can send to the NOTIFY listener, it takes ldns milliseconds.
 */
struct buffer packet_finish(ldns_pkt *packet)
{
    ldns_buffer *wire = memory_require(ldns_buffer_new(LDNS_MIN_BUFLEN));
    const ldns_status status = ldns_pkt_section_count(packet, LDNS_SECTION_ANY_NOQUESTION)
                                   ? ldns_pkt2buffer_wire(wire, packet)
                                   : ldns_pkt2buffer_wire_compress(wire, packet, NULL);
    require(status == LDNS_STATUS_OK);
    struct buffer out = {0};
    buffer_add(&out, ldns_buffer_begin(wire), ldns_buffer_position(wire));
    ldns_buffer_free(wire);
    ldns_pkt_free(packet);
    return out;
}
