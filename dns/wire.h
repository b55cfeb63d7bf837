/* Numbers as DNS messages carry them. The caller has checked that the octets are there. */
#pragma once

#include <stdint.h>

enum dns_type {
    DNS_TYPE_A = 1,
    DNS_TYPE_NS = 2,
    DNS_TYPE_CNAME = 5,
    DNS_TYPE_SOA = 6,
    DNS_TYPE_TXT = 16,
    DNS_TYPE_AAAA = 28,
    DNS_TYPE_OPT = 41,
    DNS_TYPE_DS = 43,
    DNS_TYPE_RRSIG = 46,
    DNS_TYPE_NSEC = 47,
    DNS_TYPE_DNSKEY = 48,
    DNS_TYPE_NSEC3 = 50,
    DNS_TYPE_CDS = 59,
    DNS_TYPE_CDNSKEY = 60,
    DNS_TYPE_DSYNC = 66,
    DNS_TYPE_IXFR = 251,
    DNS_TYPE_AXFR = 252,
};

enum {
    DNS_CLASS_IN = 1,
    OPTION_REPORT_CHANNEL = 18,
    FLAG_DNSSEC_OK = 0x8000, /* among an OPT record's flags */
};

/* In a header's second pair of octets. */
enum header_bits {
    FLAG_RESPONSE = 0x8000,
    MASK_OPCODE = 0x7800,
    FLAG_AUTHORITATIVE = 0x0400,
    FLAG_TRUNCATED = 0x0200,
    MASK_RCODE = 0x000F,
};

static inline uint16_t wire_u16(const uint8_t *at)
{
    return (uint16_t)(at[0] << 8 | at[1]);
}

static inline uint32_t wire_u32(const uint8_t *at)
{
    return (uint32_t)wire_u16(at) << 16 | wire_u16(at + 2);
}

static inline void wire_put_u16(uint8_t *at, uint16_t value)
{
    at[0] = (uint8_t)(value >> 8);
    at[1] = (uint8_t)value;
}
