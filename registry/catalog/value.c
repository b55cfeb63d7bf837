#include "registry/catalog/value.h"

#include "base/memory.h"
#include "dns/message.h"
#include "dns/wire.h"
#include "registry/catalog/access.h"

#include <ldns/ldns.h>
#include <string.h>

static bool is_name(struct rdata data)
{
    size_t at = 0;
    uint8_t name[NAME_SIZE_MAX];
    return message_plain_name(data, &at, name) && at == data.size;
}

static bool is_strings(struct rdata data)
{
    size_t at = 0;
    while (at < data.size)
        at += data.data[at] + 1U;
    return at && at == data.size;
}

/* APL numbers the families as IANA does, and so does enum address_family. 0 for any other. */
static size_t family_size(uint16_t family)
{
    return family == ADDRESS_IPV4   ? sizeof(struct in_addr)
           : family == ADDRESS_IPV6 ? sizeof(struct in6_addr)
                                    : 0;
}

static size_t address_part_size(const uint8_t *item)
{
    return item[3] & (APL_NEGATION - 1U);
}

/* RFC 3123 §4. */
static bool is_prefixes(struct rdata data)
{
    size_t at = 0;
    while (at + APL_FIXED_SIZE <= data.size) {
        const uint8_t *item = data.data + at;
        size_t most = family_size(wire_u16(item));
        if (most && (item[2] > 8 * most || address_part_size(item) > most))
            return false;
        at += APL_FIXED_SIZE + address_part_size(item);
    }
    return at == data.size;
}

const char *value_fault(uint16_t type, struct rdata data)
{
    switch (type) {
    case LDNS_RR_TYPE_A:
        return data.size == sizeof(struct in_addr) ? NULL : "an A record does not hold an IPv4 address";
    case LDNS_RR_TYPE_AAAA:
        return data.size == sizeof(struct in6_addr) ? NULL : "an AAAA record does not hold an IPv6 address";
    case LDNS_RR_TYPE_PTR:
    case LDNS_RR_TYPE_CNAME:
    case LDNS_RR_TYPE_DNAME:
        return is_name(data) ? NULL : "a PTR, CNAME or DNAME record does not hold one domain name";
    case LDNS_RR_TYPE_TXT:
        return is_strings(data) ? NULL : "a TXT record does not hold whole strings";
    case LDNS_RR_TYPE_APL:
        return is_prefixes(data) ? NULL : "an APL record holds an impossible prefix";
    case LDNS_RR_TYPE_TLSA:
        return data.size >= TLSA_FIXED_SIZE ? NULL : "a TLSA record is cut short";
    default:
        return NULL;
    }
}

static json_t *take_text(struct buffer *text)
{
    json_t *value = memory_require(json_string(buffer_text(text)));
    buffer_free(text);
    return value;
}

static void add_escaped(struct buffer *text, const uint8_t *string)
{
    for (size_t i = 1; i <= *string; i++) {
        if (string[i] < ' ' || string[i] > '~' || string[i] == '\\' || string[i] == '"')
            buffer_printf(text, "\\%03u", string[i]);
        else
            buffer_add_char(text, (char)string[i]);
    }
}

json_t *value_key(struct rdata data)
{
    struct buffer text = {0};
    for (size_t at = 0; at < data.size; at += data.data[at] + 1U)
        add_escaped(&text, data.data + at);
    return take_text(&text);
}

json_t *value_group(struct rdata data)
{
    if (data.data[0] + 1U == data.size)
        return value_key(data);
    struct buffer text = {0};
    for (size_t at = 0; at < data.size; at += data.data[at] + 1U) {
        buffer_add_text(&text, at ? " \"" : "\"");
        add_escaped(&text, data.data + at);
        buffer_add_char(&text, '"');
    }
    return take_text(&text);
}

json_t *value_address(struct rdata data)
{
    struct address address = {0};
    address_from_octets(data.data, data.size, &address);
    return json_string(address_text(&address).text);
}

json_t *value_tlsa(struct rdata data)
{
    struct buffer text = {0};
    buffer_printf(&text, "%u %u %u ", data.data[0], data.data[1], data.data[2]);
    buffer_add_hex(&text, data.data + TLSA_FIXED_SIZE, data.size - TLSA_FIXED_SIZE);
    return take_text(&text);
}

json_t *value_prefixes(struct rdata data, bool *skipped)
{
    json_t *prefixes = json_array();
    for (size_t at = 0; at < data.size; at += APL_FIXED_SIZE + address_part_size(data.data + at)) {
        const uint8_t *item = data.data + at;
        if (!family_size(wire_u16(item))) {
            *skipped = true;
            continue;
        }
        struct prefix prefix = {{.family = item[1]}, item[2], item[3] & APL_NEGATION};
        memcpy(prefix.address.bytes, item + APL_FIXED_SIZE, address_part_size(item));
        json_array_append_new(prefixes, prefix_json(&prefix));
    }
    return prefixes;
}
