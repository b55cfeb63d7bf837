#include "base/address.h"

#include "base/memory.h"
#include "base/parse.h"

#include <arpa/inet.h>
#include <stdio.h>
#include <string.h>

static const struct prefix special_blocks[] = {
    {{ADDRESS_IPV4, {0}}, 8, false},
    {{ADDRESS_IPV4, {10}}, 8, false},
    {{ADDRESS_IPV4, {100, 64}}, 10, false},
    {{ADDRESS_IPV4, {127}}, 8, false},
    {{ADDRESS_IPV4, {169, 254}}, 16, false},
    {{ADDRESS_IPV4, {172, 16}}, 12, false},
    {{ADDRESS_IPV4, {192, 0, 0}}, 24, false},
    {{ADDRESS_IPV4, {192, 0, 2}}, 24, false},
    {{ADDRESS_IPV4, {192, 88, 99}}, 24, false},
    {{ADDRESS_IPV4, {192, 168}}, 16, false},
    {{ADDRESS_IPV4, {198, 18}}, 15, false},
    {{ADDRESS_IPV4, {198, 51, 100}}, 24, false},
    {{ADDRESS_IPV4, {203, 0, 113}}, 24, false},
    {{ADDRESS_IPV4, {224}}, 3, false},
    /* All outside 2000::/3, which takes in the forms that embed an IPv4 address. */
    {{ADDRESS_IPV6, {0x00}}, 3, false},
    {{ADDRESS_IPV6, {0x40}}, 2, false},
    {{ADDRESS_IPV6, {0x80}}, 1, false},
    {{ADDRESS_IPV6, {0x20, 0x01}}, 23, false},
    {{ADDRESS_IPV6, {0x20, 0x01, 0x0D, 0xB8}}, 32, false},
    {{ADDRESS_IPV6, {0x20, 0x02}}, 16, false},
    {{ADDRESS_IPV6, {0x3F, 0xFF}}, 20, false},
};

bool address_parse(const char *text, struct address *address)
{
    bool six = strchr(text, ':') != NULL;
    *address = (struct address){.family = six ? ADDRESS_IPV6 : ADDRESS_IPV4};
    return inet_pton(six ? AF_INET6 : AF_INET, text, address->bytes) == 1;
}

bool address_from_octets(const uint8_t *octets, size_t size, struct address *address)
{
    if (size != 4 && size != 16)
        return false;
    *address = (struct address){.family = size == 4 ? ADDRESS_IPV4 : ADDRESS_IPV6};
    memcpy(address->bytes, octets, size);
    return true;
}

struct address_text address_text(const struct address *address)
{
    struct address_text out = {""};
    if (address->family != ADDRESS_NONE)
        inet_ntop(address->family == ADDRESS_IPV6 ? AF_INET6 : AF_INET, address->bytes, out.text,
                  sizeof(out.text));
    return out;
}

int address_compare(const struct address *a, const struct address *b)
{
    return memcmp(a, b, sizeof(*a));
}

bool prefix_parse(const char *text, struct prefix *prefix)
{
    struct address_text address = {0};
    prefix->negated = *text == '!';
    text += prefix->negated;
    size_t size = strcspn(text, "/");
    if (size >= sizeof(address.text))
        return false;
    memcpy(address.text, text, size);
    if (!address_parse(address.text, &prefix->address))
        return false;
    uint64_t length = prefix->address.family == ADDRESS_IPV4 ? 32 : 128;
    if (text[size] && !parse_number(text + size + 1, length, &length))
        return false;
    prefix->length = (unsigned)length;
    return true;
}

bool prefix_covers(const struct prefix *prefix, const struct address *address)
{
    size_t whole = prefix->length / 8;
    unsigned rest = prefix->length % 8;
    return prefix->address.family == address->family &&
           memcmp(prefix->address.bytes, address->bytes, whole) == 0 &&
           (!rest || (prefix->address.bytes[whole] ^ address->bytes[whole]) >> (8 - rest) == 0);
}

bool prefixes_cover(struct prefixes prefixes, const struct address *address)
{
    for (size_t i = 0; i < prefixes.count; i++)
        if (prefix_covers(&prefixes.items[i], address))
            return true;
    return false;
}

bool address_is_global(const struct address *address)
{
    return address->family != ADDRESS_NONE && !prefixes_cover(address_special_blocks(), address);
}

struct prefixes address_special_blocks(void)
{
    return (struct prefixes){special_blocks, COUNT_OF(special_blocks)};
}

bool endpoint_parse(const char *text, uint16_t default_port, struct endpoint *endpoint)
{
    struct address_text copy;
    if ((size_t)snprintf(copy.text, sizeof(copy.text), "%s", text) >= sizeof(copy.text))
        return false;

    char *host = copy.text;
    char *separator = strchr(host, '@');
    char *bracket = strchr(host, ']');
    if (host[0] == '[' && bracket && (!bracket[1] || bracket[1] == ':')) {
        host++;
        *bracket = '\0';
        separator = bracket[1] ? bracket + 1 : NULL;
    } else if (!separator && strchr(host, ':') == strrchr(host, ':')) {
        separator = strchr(host, ':');
    }

    uint64_t port = default_port;
    if (separator) {
        *separator = '\0';
        if (!parse_number(separator + 1, UINT16_MAX, &port))
            return false;
    }
    endpoint->port = (uint16_t)port;
    return port && address_parse(host, &endpoint->address);
}

struct address_text endpoint_text(const struct endpoint *endpoint)
{
    struct address_text out;
    snprintf(out.text, sizeof(out.text), endpoint->address.family == ADDRESS_IPV6 ? "[%.45s]:%u" : "%.45s:%u",
             address_text(&endpoint->address).text, endpoint->port);
    return out;
}

socklen_t endpoint_to_socket(const struct endpoint *endpoint, union socket_address *out)
{
    if (endpoint->address.family == ADDRESS_IPV6) {
        out->v6 = (struct sockaddr_in6){.sin6_family = AF_INET6, .sin6_port = htons(endpoint->port)};
        memcpy(&out->v6.sin6_addr, endpoint->address.bytes, 16);
        return sizeof(out->v6);
    }
    out->v4 = (struct sockaddr_in){.sin_family = AF_INET, .sin_port = htons(endpoint->port)};
    memcpy(&out->v4.sin_addr, endpoint->address.bytes, 4);
    return sizeof(out->v4);
}

struct endpoint endpoint_from_socket(const union socket_address *from)
{
    struct endpoint endpoint = {0};
    if (from->any.sa_family == AF_INET6) {
        address_from_octets(from->v6.sin6_addr.s6_addr, 16, &endpoint.address);
        endpoint.port = ntohs(from->v6.sin6_port);
    } else if (from->any.sa_family == AF_INET) {
        address_from_octets((const uint8_t *)&from->v4.sin_addr, 4, &endpoint.address);
        endpoint.port = ntohs(from->v4.sin_port);
    }
    return endpoint;
}

struct address address_source(const struct address *address)
{
    enum {
        PREFIX_BYTES = 7
    };
    struct address source = *address;
    memset(source.bytes + PREFIX_BYTES, 0, sizeof(source.bytes) - PREFIX_BYTES);
    return source;
}
