#include "base/address.h"
#include "tests/unit/support.h"

#define ONES ":ffff:ffff:ffff:ffff:ffff:ffff"

/* Each run of special addresses, with the global addresses on either side of it. */
static const struct {
    const char *before, *first, *last, *after;
} edges[] = {
    {NULL, "0.0.0.0", "0.255.255.255", "1.0.0.0"},
    {"9.255.255.255", "10.0.0.0", "10.255.255.255", "11.0.0.0"},
    {"100.63.255.255", "100.64.0.0", "100.127.255.255", "100.128.0.0"},
    {"126.255.255.255", "127.0.0.0", "127.255.255.255", "128.0.0.0"},
    {"169.253.255.255", "169.254.0.0", "169.254.255.255", "169.255.0.0"},
    {"172.15.255.255", "172.16.0.0", "172.31.255.255", "172.32.0.0"},
    {"191.255.255.255", "192.0.0.0", "192.0.0.255", "192.0.1.0"},
    {"192.0.1.255", "192.0.2.0", "192.0.2.255", "192.0.3.0"},
    {"192.88.98.255", "192.88.99.0", "192.88.99.255", "192.88.100.0"},
    {"192.167.255.255", "192.168.0.0", "192.168.255.255", "192.169.0.0"},
    {"198.17.255.255", "198.18.0.0", "198.19.255.255", "198.20.0.0"},
    {"198.51.99.255", "198.51.100.0", "198.51.100.255", "198.51.101.0"},
    {"203.0.112.255", "203.0.113.0", "203.0.113.255", "203.0.114.0"},
    {"223.255.255.255", "224.0.0.0", "255.255.255.255", NULL},
    {NULL, "::", "1fff:ffff" ONES, "2000::"},
    {"2000:ffff" ONES, "2001::", "2001:1ff" ONES, "2001:200::"},
    {"2001:db7" ONES, "2001:db8::", "2001:db8" ONES, "2001:db9::"},
    {"2001:ffff" ONES, "2002::", "2002:ffff" ONES, "2003::"},
    {"3ffe:ffff" ONES, "3fff::", "3fff:fff" ONES, "3fff:1000::"},
    {"3fff:ffff" ONES, "4000::", "7fff:ffff" ONES, NULL},
    {NULL, "8000::", "ffff:ffff" ONES, NULL},
};

static struct address parsed(const char *text)
{
    struct address address;
    ck_assert_msg(address_parse(text, &address), "%s", text);
    return address;
}

static bool is_global(const char *text)
{
    struct address address = parsed(text);
    return address_is_global(&address);
}

START_TEST(special_block_edges)
{
    ck_assert(!edges[_i].before || is_global(edges[_i].before));
    ck_assert(!is_global(edges[_i].first));
    ck_assert(!is_global(edges[_i].last));
    ck_assert(!edges[_i].after || is_global(edges[_i].after));
}
END_TEST

START_TEST(every_listed_block_has_its_edges_tested)
{
    const size_t count = address_special_blocks().count;
    for (size_t k = 0; k < count; k++) {
        const struct address_text block = address_text(&address_special_blocks().items[k].address);
        size_t matches = 0;
        for (size_t i = 0; i < COUNT_OF(edges); i++)
            matches += strcmp(block.text, edges[i].first) == 0;
        ck_assert_msg(matches == 1, "%s", block.text);
    }
    ck_assert_uint_eq(count, COUNT_OF(edges));
}
END_TEST

START_TEST(ipv4_inside_ipv6_is_not_global)
{
    ck_assert(!is_global("::ffff:11.0.0.1"));
    ck_assert(!is_global("64:ff9b::11.0.0.1"));
}
END_TEST

START_TEST(no_address_is_blank_and_not_global)
{
    const struct address none = {0};
    ck_assert(!address_is_global(&none));
    const struct address_text printed = address_text(&none);
    ck_assert_str_eq(printed.text, "");
}
END_TEST

START_TEST(octets_and_text_give_the_same_value)
{
    static const uint8_t octets[16] = {192, 0, 2, 1};
    const struct address expected = parsed("192.0.2.1");
    struct address address = parsed("2001:db8::ffff");
    ck_assert(address_from_octets(octets, 4, &address));
    ck_assert_int_eq(address_compare(&address, &expected), 0);
    ck_assert(address_from_octets(octets, 16, &address));
    ck_assert_int_ne(address_compare(&address, &expected), 0);
    ck_assert(!address_from_octets(octets, 5, &address));
}
END_TEST

static const struct {
    const char *text, *printed;
} endpoints[] = {
    {"192.0.2.1", "192.0.2.1:53"},
    {"192.0.2.1:65535", "192.0.2.1:65535"},
    {"192.0.2.1@5353", "192.0.2.1:5353"},
    {"2001:DB8::1:54", "[2001:db8::1:54]:53"},
    {"2001:db8::1@54", "[2001:db8::1]:54"},
    {"[2001:db8::1]", "[2001:db8::1]:53"},
    {"[2001:db8" ONES "]:65535", "[2001:db8" ONES "]:65535"},
    {"192.0.2.1:0", NULL},
    {"192.0.2.1:65536", NULL},
    {"192.0.2.1:", NULL},
    {"192.0.2", NULL},
    {"[2001:db8::1]54", NULL},
    {"[2001:db8::1", NULL},
    {"ns.example", NULL},
    {"", NULL},
    {"192.0.2.1:00000000000000000000000000000000000000000005353", NULL},
};

START_TEST(endpoint_forms)
{
    struct endpoint endpoint;
    ck_assert_int_eq(endpoint_parse(endpoints[_i].text, 53, &endpoint), endpoints[_i].printed != NULL);
    if (endpoints[_i].printed) {
        union socket_address socket;
        socklen_t size = endpoint_to_socket(&endpoint, &socket);
        ck_assert_uint_eq(size, endpoints[_i].printed[0] == '[' ? sizeof(socket.v6) : sizeof(socket.v4));
        endpoint = endpoint_from_socket(&socket);
        struct address_text printed = endpoint_text(&endpoint);
        ck_assert_str_eq(printed.text, endpoints[_i].printed);
    }
}
END_TEST

SUITE(address)
{
    ADD_TABLE(tests, special_block_edges, edges);
    tcase_add_test(tests, every_listed_block_has_its_edges_tested);
    tcase_add_test(tests, ipv4_inside_ipv6_is_not_global);
    tcase_add_test(tests, no_address_is_blank_and_not_global);
    tcase_add_test(tests, octets_and_text_give_the_same_value);
    ADD_TABLE(tests, endpoint_forms, endpoints);
}
