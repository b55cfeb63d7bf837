/* IP addresses as small values that compare and hash by their bytes. */
#pragma once

#include <netinet/in.h>
#include <stdbool.h>
#include <stdint.h>
#include <sys/socket.h>

enum address_family {
    ADDRESS_NONE = 0,
    ADDRESS_IPV4 = 1,
    ADDRESS_IPV6 = 2,
};

struct address {
    uint8_t family; /* enum address_family */
    uint8_t bytes[16];
};

struct endpoint {
    struct address address;
    uint16_t port;
};

struct prefix {
    struct address address;
    unsigned length;
    bool negated; /* as an item of an address prefix list can be (RFC 3123) */
};

struct prefixes {
    const struct prefix *items;
    size_t count;
};

union socket_address {
    struct sockaddr any;
    struct sockaddr_in v4;
    struct sockaddr_in6 v6;
};

struct address_text {
    char text[INET6_ADDRSTRLEN + sizeof("[]:65535")];
};

bool address_parse(const char *text, struct address *address);

/* From the 4 or 16 octets of an A or AAAA record. */
bool address_from_octets(const uint8_t *octets, size_t size, struct address *address);

/* "" for no address. */
struct address_text address_text(const struct address *address);
int address_compare(const struct address *a, const struct address *b);

/* What counts as one sender: an IPv4 address, or an IPv6 /56. */
struct address address_source(const struct address *address);

/* Whether the IANA special-purpose registries (RFC 6890) leave it to the public Internet as unicast. */
bool address_is_global(const struct address *address);

/* The blocks that are not global. */
struct prefixes address_special_blocks(void);

/* [!]ADDRESS[/LENGTH] */
bool prefix_parse(const char *text, struct prefix *prefix);

/* Whatever their signs. */
bool prefix_covers(const struct prefix *prefix, const struct address *address);
bool prefixes_cover(struct prefixes prefixes, const struct address *address);

/* ADDRESS, ADDRESS:PORT, [ADDRESS]:PORT or ADDRESS@PORT. */
bool endpoint_parse(const char *text, uint16_t default_port, struct endpoint *endpoint);
struct address_text endpoint_text(const struct endpoint *endpoint);
socklen_t endpoint_to_socket(const struct endpoint *endpoint, union socket_address *out);
struct endpoint endpoint_from_socket(const union socket_address *from);
