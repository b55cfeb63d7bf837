/* The zone server's own message writer, against ldns. */
#include "dns/packet.h"
#include "registry/follow/query.h"
#include "tests/unit/support.h"

#include <stdlib.h>

/* The apex, a repeated owner, a deeper one, and one that shares nothing with the question. */
static const char *const owners[] = {"test.", "a.test.", "a.test.", "b.a.test.", "other.", "other."};

START_TEST(response_as_ldns_reads_it)
{
    const bool dnssec_ok = _i;
    ldns_pkt *request = packet_new(LDNS_PACKET_QUERY, (struct question){test_name("test"), DNS_TYPE_NS});
    ldns_pkt_set_edns_udp_size(request, 4096);
    ldns_pkt_set_edns_do(request, dnssec_ok);
    struct buffer wire = packet_finish(request);
    struct query query = {0};
    ck_assert(query_read(&query, test_take(&wire), NULL));
    for (size_t i = 0; i < COUNT_OF(owners); i++)
        query_add(&query, SECTION_ANSWER,
                  &(struct resource){test_name(owners[i]), DNS_TYPE_NS, i, test_hex("016E00")});
    ck_assert(query_respond(&query, RCODE_NOERROR, &(struct error){0}));

    ldns_pkt *response = NULL;
    ck_assert_int_eq(ldns_wire2pkt(&response, (uint8_t *)query.out.data, query.out.size), LDNS_STATUS_OK);
    ck_assert(ldns_pkt_qr(response) && ldns_pkt_aa(response) && ldns_pkt_edns_do(response) == dnssec_ok);
    ck_assert_uint_eq(ldns_pkt_edns_udp_size(response), 1232);
    ck_assert_uint_eq(ldns_pkt_ancount(response), COUNT_OF(owners));
    for (size_t i = 0; i < COUNT_OF(owners); i++) {
        char *text = ldns_rr2str(ldns_rr_list_rr(ldns_pkt_answer(response), i));
        ck_assert_str_eq(text, arena_printf(&test_arena, "%s\t%zu\tIN\tNS\tn.\n", owners[i], i));
        free(text);
    }
    ldns_pkt_free(response);
    query_clear(&query);
}
END_TEST

SUITE(zone_server)
{
    tcase_add_loop_test(tests, response_as_ldns_reads_it, 0, 2);
}
