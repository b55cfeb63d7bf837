#include "dns/key.h"

#include "dns/wire.h"

#include <ldns/ldns.h>
#include <string.h>

enum {
    FLAG_ZONE = 0x0100,
    FLAG_REVOKE = 0x0080,
    PROTOCOL_DNSSEC = 3,
};

uint16_t key_tag(struct rdata key)
{
    return ldns_calc_keytag_raw(key.data, key.size);
}

uint8_t key_algorithm(struct rdata key)
{
    return key.data[3];
}

struct rdata key_material(struct rdata key)
{
    return (struct rdata){key.data + KEY_FIXED_SIZE, key.size - KEY_FIXED_SIZE};
}

bool key_is_usable(struct rdata key)
{
    return (wire_u16(key.data) & (FLAG_ZONE | FLAG_REVOKE)) == FLAG_ZONE && key.data[2] == PROTOCOL_DNSSEC;
}

bool key_is_delete(struct rdata key)
{
    static const uint8_t request[] = {0, 0, PROTOCOL_DNSSEC, ALGORITHM_DELETE, 0};
    return key.size <= sizeof(request) && memcmp(key.data, request, key.size) == 0;
}
