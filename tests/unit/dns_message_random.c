/* Our reader against that of ldns, on random replies that are whole, cut short or damaged. */
#include "dns/message.h"
#include "dns/signature.h"
#include "tests/unit/oracle.h"
#include "tests/unit/support.h"

enum {
    SEEDS = 4,
    REPLIES = 20,
    DAMAGED_COPIES = 40,
};

static const char *const owners[] = {"child.example.", "CHILD.Example.", "ns.child.example.", "example.",
                                     "."};

/* One of each type that the program reads. */
static const char *const samples[] = {
    "A 192.0.2.1",
    "AAAA 2001:db8::1",
    "NS NS.child.example.",
    "CNAME Other.Example.",
    "SOA ns.Child.example. Hostmaster.child.example. 1 2 3 4 5",
    "DS 1 13 2 00112233445566778899",
    "CDS 0 0 0 00",
    "DNSKEY 257 3 13 AQIDBAUGBwgJ",
    "CDNSKEY 0 3 0 AA==",
    "RRSIG CDS 13 2 3600 20300101000000 20200101000000 1 Child.Example. AQIDBAUGBwgJ",
    "NSEC Next.child.example. NS SOA RRSIG NSEC DNSKEY CAA",
    "NSEC3 1 0 2 ABCD 0123456789abcdefghijklmnopqrstuv NS SOA",
};

static ldns_rr *random_record(void)
{
    ldns_rr *record = NULL;
    const char *owner = TEST_PICK(owners);
    size_t ttl = test_random(100000);
    const char *text = arena_printf(&test_arena, "%s %zu IN %s", owner, ttl, TEST_PICK(samples));
    ck_assert_int_eq(ldns_rr_new_frm_str(&record, text, 0, NULL, NULL), LDNS_STATUS_OK);
    return record;
}

/* Written, and so compressed, by ldns. */
static struct rdata random_reply(void)
{
    static const ldns_pkt_section sections[] = {LDNS_SECTION_ANSWER, LDNS_SECTION_AUTHORITY,
                                                LDNS_SECTION_ADDITIONAL};
    ldns_pkt *reply = NULL;
    ldns_pkt_query_new_frm_str(&reply, TEST_PICK(owners), LDNS_RR_TYPE_CDS, LDNS_RR_CLASS_IN, LDNS_QR);
    ldns_pkt_set_id(reply, 1);
    ldns_pkt_set_aa(reply, test_random(2));
    ldns_pkt_set_rcode(reply, (uint8_t)test_random(16));
    ldns_pkt_set_edns_udp_size(reply, test_random(2) ? 1232 : 0);
    for (size_t count = test_random(8); count > 0; count--) {
        ldns_pkt_section section = TEST_PICK(sections);
        ldns_pkt_push_rr(reply, section, random_record());
    }
    uint8_t *wire = NULL;
    size_t size = 0;
    ck_assert_int_eq(ldns_pkt2wire(&wire, reply, &size), LDNS_STATUS_OK);
    struct rdata copy = rdata_copy(&test_arena, wire, size);
    free(wire);
    ldns_pkt_free(reply);
    return copy;
}

static struct rdata damaged(struct rdata wire)
{
    static const uint8_t telling[] = {0, 1, 2, 3, 4, 12, 63, 64, 0xC0, 0xFF};
    uint8_t *copy = arena_copy(&test_arena, wire.data, wire.size);
    for (size_t count = 1 + test_random(3); count > 0; count--) {
        size_t at = test_random(wire.size);
        copy[at] = test_random(2) ? TEST_PICK(telling) : (uint8_t)test_random(256);
    }
    return (struct rdata){copy, wire.size};
}

static bool is_sampled(uint16_t type)
{
    const char *start = arena_printf(&test_arena, "%s ", message_type_name(type));
    for (size_t i = 0; i < COUNT_OF(samples); i++)
        if (strncmp(samples[i], start, strlen(start)) == 0)
            return true;
    return false;
}

/* ldns looks inside records that we step over, and may refuse them or lose its place in them. */
static bool has_only_records_that_we_read(const struct message *message)
{
    for (enum message_section section = 0; section < SECTION_COUNT; section++) {
        struct record_cursor cursor = message_records(message, section);
        struct record record;
        unsigned count = 0;
        for (; message_next(&cursor, &record); count++)
            if (!is_sampled(record.type))
                return false;
        const uint8_t *tail = message->wire.data + cursor.at - 11;
        count += section == SECTION_ADDITIONAL && count < message->counts[section] &&
                 memcmp(tail, "\0\0\x29", 3) == 0 && wire_u16(tail + 9) == 0; /* an OPT with no options */
        if (count != message->counts[section])
            return false;
    }
    return true;
}

static bool is_same_record(const struct message *message, const struct record *ours, const ldns_rr *theirs)
{
    ldns_dname2canonical(ldns_rr_owner(theirs));
    return name_equal(ours->owner, ldns_rdf_data(ldns_rr_owner(theirs))) &&
           ours->type == ldns_rr_get_type(theirs) && ours->ttl == ldns_rr_ttl(theirs) &&
           rdata_equal(message_rdata(message, ours, &test_arena), oracle_rdata(theirs));
}

static bool is_same_section(const struct message *message, enum message_section section,
                            const ldns_rr_list *theirs)
{
    struct record_cursor cursor = message_records(message, section);
    struct record record;
    for (size_t i = 0; i < ldns_rr_list_rr_count(theirs); i++)
        if (!message_next(&cursor, &record) || !is_same_record(message, &record, ldns_rr_list_rr(theirs, i)))
            return false;
    return !message_next(&cursor, &record);
}

static void assert_ldns_reads_the_same(const struct message *ours)
{
    ldns_pkt *theirs = NULL;
    bool same = ldns_wire2pkt(&theirs, ours->wire.data, ours->wire.size) == LDNS_STATUS_OK &&
                ours->authoritative == ldns_pkt_aa(theirs) &&
                ours->rcode == (ldns_pkt_get_rcode(theirs) | ldns_pkt_edns_extended_rcode(theirs) << 4) &&
                is_same_section(ours, SECTION_ANSWER, ldns_pkt_answer(theirs)) &&
                is_same_section(ours, SECTION_AUTHORITY, ldns_pkt_authority(theirs)) &&
                is_same_section(ours, SECTION_ADDITIONAL, ldns_pkt_additional(theirs));
    ck_assert_msg(same, "ldns differs on %s", test_hex_text(ours->wire));
    ldns_pkt_free(theirs);
}

/* Does with each record what the program would, for the sanitizers to watch. */
static void assert_records_can_be_used(const struct message *message, enum message_section section)
{
    struct record record;
    for (struct record_cursor cursor = message_records(message, section); message_next(&cursor, &record);) {
        struct rdata rdata = message_rdata(message, &record, &test_arena);
        const struct question what = {record.owner, record.type};
        ck_assert(rrset_contains(message_rrset(message, section, what, false, &test_arena), rdata));
        if (is_sampled(record.type))
            ck_assert_str_ne(rdata_text(&test_arena, record.type, rdata), "");
        const struct signed_rrset set = {.owner = record.owner, .type = record.type, .records = {&rdata, 1}};
        if (record.type == DNS_TYPE_NSEC || record.type == DNS_TYPE_NSEC3)
            denial_covers_apex_type(&set, record.owner, DNS_TYPE_CDS);
    }
}

START_TEST(whole_reply_is_read_as_ldns_reads_it)
{
    test_seed(_i);
    for (int round = 0; round < REPLIES; round++) {
        struct message message;
        ck_assert(message_read(random_reply(), &message));
        assert_ldns_reads_the_same(&message);
    }
}
END_TEST

START_TEST(reply_cut_anywhere_is_refused)
{
    test_seed(_i);
    for (int round = 0; round < REPLIES; round++) {
        struct rdata wire = random_reply();
        struct message message;
        for (size_t size = 0; size < wire.size; size++)
            if (message_read(test_resized(wire, size), &message))
                ck_abort_msg("%zu octets of %s were accepted", size, test_hex_text(wire));
    }
}
END_TEST

START_TEST(damaged_reply_is_refused_or_read_as_ldns_reads_it)
{
    test_seed(_i);
    unsigned compared = 0;
    for (int round = 0; round < REPLIES; round++) {
        struct rdata wire = random_reply();
        for (int copy = 0; copy < DAMAGED_COPIES; copy++) {
            struct message message;
            if (!message_read(damaged(wire), &message))
                continue;
            for (enum message_section section = 0; section < SECTION_COUNT; section++)
                assert_records_can_be_used(&message, section);
            if (has_only_records_that_we_read(&message)) {
                assert_ldns_reads_the_same(&message);
                compared++;
            }
        }
    }
    ck_assert_uint_gt(compared, REPLIES * DAMAGED_COPIES / 10);
}
END_TEST

SUITE(message_random)
{
    tcase_add_loop_test(tests, whole_reply_is_read_as_ldns_reads_it, 0, SEEDS);
    tcase_add_loop_test(tests, reply_cut_anywhere_is_refused, 0, SEEDS);
    tcase_add_loop_test(tests, damaged_reply_is_refused_or_read_as_ldns_reads_it, 0, SEEDS);
}
