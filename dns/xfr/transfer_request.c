#include "dns/xfr/transfer_request.h"

#include "base/random.h"
#include "dns/wire.h"

enum {
    POINTER_TO_QUESTION = 0xC000 | MESSAGE_HEADER_SIZE
};

void transfer_request_begin(struct buffer *out, uint16_t flags, struct question question)
{
    static const uint8_t counts[8] = {0, 1};
    buffer_add_u16(out, random_u16());
    buffer_add_u16(out, flags);
    buffer_add(out, counts, sizeof(counts));
    buffer_add(out, question.name, name_size(question.name));
    buffer_add_u16(out, question.type);
    buffer_add_u16(out, DNS_CLASS_IN);
}

void transfer_request_add_soa(struct buffer *out, enum message_section section, uint32_t ttl,
                              struct rdata soa)
{
    wire_put_u16((uint8_t *)out->data + 6 + 2 * (size_t)section, 1);
    buffer_add_u16(out, POINTER_TO_QUESTION);
    buffer_add_u16(out, DNS_TYPE_SOA);
    buffer_add_u16(out, DNS_CLASS_IN);
    buffer_add_u32(out, ttl);
    buffer_add_u16(out, (uint16_t)soa.size);
    buffer_add(out, soa.data, soa.size);
}
