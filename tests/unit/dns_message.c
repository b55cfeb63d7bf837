#include "dns/message.h"
#include "tests/unit/oracle.h"
#include "tests/unit/support.h"

/* "a. IN CDS", which puts the first record at offset 0x13. */
#define QUESTION " 016100 003B 0001 "
#define HEADER(answers) "1234 8400 0001 " answers " 0000 0000"
#define IN_TTL " 0001 00000E10 "
#define RRSIG_FIELDS " 0D 01 00000E10 00000002 00000001 3039 "
#define SOA_NUMBERS " 00000001 00000002 00000003 00000004 00000005"

static struct question question(void)
{
    return (struct question){test_name("a"), DNS_TYPE_CDS};
}

START_TEST(query_as_ldns_reads_it)
{
    const char *label = "abcdefghijklmnopqrstuvwxyzabcdefghijklmnopqrstuvwxyzabcdefghijk";
    const uint8_t *longest =
        test_name(arena_printf(&test_arena, "%s.%s.%s.%s", label, label, label, label + 2));
    uint8_t wire[MESSAGE_QUERY_MAX];
    size_t size = message_write_query(wire, 0xBEEF, (struct question){longest, DNS_TYPE_CDNSKEY});
    ck_assert_uint_eq(size, sizeof(wire));

    ldns_pkt *query = NULL;
    ck_assert_int_eq(ldns_wire2pkt(&query, wire, size), LDNS_STATUS_OK);
    ck_assert_uint_eq(ldns_pkt_id(query), 0xBEEF);
    ck_assert(!ldns_pkt_qr(query) && !ldns_pkt_rd(query) && ldns_pkt_edns_do(query));
    ck_assert_uint_eq(ldns_pkt_edns_udp_size(query), 1232);
    const ldns_rr *asked = ldns_rr_list_rr(ldns_pkt_question(query), 0);
    ck_assert_int_eq(ldns_rr_get_type(asked), LDNS_RR_TYPE_CDNSKEY);
    ck_assert_int_eq(ldns_rr_get_class(asked), LDNS_RR_CLASS_IN);
    ck_assert_mem_eq(ldns_rdf_data(ldns_rr_owner(asked)), longest, NAME_SIZE_MAX);
    ldns_pkt_free(query);
}
END_TEST

static const struct {
    const char *what, *hex;
    bool answers;
} replies[] = {
    {"the same question", HEADER("0000") QUESTION, true},
    {"upper case", HEADER("0000") " 014100 003B 0001", true},
    {"another ID", "1235 8400 0001 0000 0000 0000" QUESTION, false},
    {"a query", "1234 0400 0001 0000 0000 0000" QUESTION, false},
    {"a NOTIFY", "1234 A400 0001 0000 0000 0000" QUESTION, false},
    {"no question", "1234 8400 0000 0000 0000 0000" QUESTION, false},
    {"two questions", "1234 8400 0002 0000 0000 0000" QUESTION QUESTION, false},
    {"another name", HEADER("0000") " 016200 003B 0001", false},
    {"another type", HEADER("0000") " 016100 003C 0001", false},
    {"another class", HEADER("0000") " 016100 003B 0003", false},
    {"a question cut short", HEADER("0000") " 016100 003B 00", false},
};

START_TEST(reply_must_match_the_query)
{
    ck_assert_msg(message_answers(test_hex(replies[_i].hex), 0x1234, question()) == replies[_i].answers, "%s",
                  replies[_i].what);
}
END_TEST

static const struct {
    const char *what, *hex;
    bool whole;
} records[] = {
    {"CDS of fixed fields alone", "C00C 003B" IN_TTL "0004 00000000", true},
    {"CDS cut short", "C00C 003B" IN_TTL "0003 000000", false},
    {"DS cut short", "C00C 002B" IN_TTL "0003 000000", false},
    {"CDNSKEY cut short", "C00C 003C" IN_TTL "0003 000003", false},
    {"empty DNSKEY", "C00C 0030" IN_TTL "0000", false},
    {"empty DNSKEY of class CH", "C00C 0030 0003 00000000 0000", true},
    {"empty record of an unknown type", "C00C FF00" IN_TTL "0000", true},
    {"long A", "C00C 0001" IN_TTL "0005 C000020100", false},
    {"short AAAA", "C00C 001C" IN_TTL "0004 C0000201", false},
    {"NS whose name runs past the record", "C00C 0002" IN_TTL "0002 016100", false},
    {"SOA", "C00C 0006" IN_TTL "0017 C00C 00" SOA_NUMBERS, true},
    {"SOA cut short", "C00C 0006" IN_TTL "0016 C00C 00" SOA_NUMBERS, false},
    {"RRSIG with an empty signature", "C00C 002E" IN_TTL "0013 003B" RRSIG_FIELDS "00", true},
    {"RRSIG with no signer", "C00C 002E" IN_TTL "0012 003B" RRSIG_FIELDS "00", false},
    {"NSEC with no name", "C00C 002F" IN_TTL "0000 00", false},
    {"NSEC3 with no types", "C00C 0032" IN_TTL "0008 01000000 01AA 01BB", true},
    {"NSEC3 whose salt runs past it", "C00C 0032" IN_TTL "0008 01000000 03AA 01BB", false},
    {"NSEC3 whose hash runs past it", "C00C 0032" IN_TTL "0008 01000000 01AA 02BB", false},
    {"pointer to itself", "C013 FF00" IN_TTL "0000", false},
    {"pointer that repeats a label", "0161 C013 FF00" IN_TTL "0000", false},
    {"pointer past the end", "C0FF FF00" IN_TTL "0000", false},
    {"pointer into the header", "C004 FF00" IN_TTL "0000", false},
    {"extended label type", "4000 FF00" IN_TTL "0000", false},
};

START_TEST(record_must_be_whole)
{
    struct rdata wire = test_hex(arena_printf(&test_arena, HEADER("0001") QUESTION "%s", records[_i].hex));
    struct message message;
    ck_assert_msg(message_read(wire, &message) == records[_i].whole, "%s", records[_i].what);
}
END_TEST

START_TEST(flags_and_extended_rcode)
{
    struct rdata wire = test_hex("1234 8203 0001 0000 0000 0001" QUESTION "00 0029 04D0 01008000 0000");
    struct message message;
    ck_assert(message_read(wire, &message));
    ck_assert(message_is_truncated(wire) && !message.authoritative);
    ck_assert_uint_eq(message.rcode, 19);
    ck_assert(!message_is_truncated(test_hex(HEADER("0000") QUESTION)));
}
END_TEST

START_TEST(rrset_takes_only_its_owner_type_and_class)
{
    static const char hex[] = HEADER("0008") QUESTION "C00C 003B" IN_TTL "0004 00020D02 "
                                                      "014100 003B 0001 00000001 0004 00010D02 "
                                                      "C00C 003B" IN_TTL "0004 00020D02 "
                                                      "0162C00C 003B" IN_TTL "0004 00030D02 "
                                                      "C00C 003B 0003 00000001 0004 00040D02 "
                                                      "C00C 002B" IN_TTL "0004 00050D02 "
                                                      "C00C 002E" IN_TTL "0016 003B" RRSIG_FIELDS "014100 AA "
                                                      "C00C 002E" IN_TTL "0016 002B" RRSIG_FIELDS "016100 BB";
    struct message message;
    ck_assert(message_read(test_hex(hex), &message));
    struct rdata expected[] = {test_hex("00010D02"), test_hex("00020D02")};
    ck_assert(rrset_equal(message_rrset(&message, SECTION_ANSWER, question(), false, &test_arena),
                          rrset_from(expected, 2)));
    ck_assert(rrset_equal(message_rrset(&message, SECTION_ANSWER, question(), true, &test_arena),
                          test_set_of(test_hex("003B" RRSIG_FIELDS "016100 AA"))));
    ck_assert_uint_eq(message_rrset(&message, SECTION_AUTHORITY, question(), false, &test_arena).count, 0);
}
END_TEST

START_TEST(codes_have_names)
{
    ck_assert_str_eq(message_rcode_name(5), "REFUSED");
    ck_assert_str_eq(message_rcode_name(4095), "an unusual RCODE");
    ck_assert_str_eq(message_type_name(DNS_TYPE_CDNSKEY), "CDNSKEY");
    ck_assert_str_eq(message_type_name(65000), "an unknown type");
}
END_TEST

SUITE(message)
{
    tcase_add_test(tests, query_as_ldns_reads_it);
    ADD_TABLE(tests, reply_must_match_the_query, replies);
    ADD_TABLE(tests, record_must_be_whole, records);
    tcase_add_test(tests, flags_and_extended_rcode);
    tcase_add_test(tests, rrset_takes_only_its_owner_type_and_class);
    tcase_add_test(tests, codes_have_names);
}
