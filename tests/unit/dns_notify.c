/* NOTIFY messages, DSYNC records and the names of reports. */
#include "dns/dsync.h"
#include "dns/notify.h"
#include "notify/report.h"
#include "policy/verdict.h"
#include "tests/unit/support.h"

#include <stdlib.h>
#include <time.h>

#define HEADER(flags, questions, answers, extras) \
    "1234" flags "000" #questions "000" #answers "0000 000" #extras
#define QUESTION "016100 003B 0001"
#define OPT(version, options) "00 0029 04D0 00" version "0000" options
#define CDS_OF(owner) owner "003B 0001 00000000 0005 0000000000"

enum {
    SILENCE = -1
};

static const struct {
    const char *what, *hex;
    int rcode;
    const char *agent_domain;
} requests[] = {
    {"plain", HEADER("2400", 1, 0, 0) QUESTION, 0, "."},
    {"upper case, CDNSKEY", HEADER("2000", 1, 0, 0) "014100 003C 0001", 0, "."},
    {"its own records", HEADER("2400", 1, 1, 0) QUESTION CDS_OF("C00C"), 0, "."},
    {"agent domain", HEADER("2400", 1, 0, 1) QUESTION OPT("00", "0007 0012 0003 014200"), 0, "b."},
    {"second option", HEADER("2400", 1, 0, 1) QUESTION OPT("00", "000B 000C 0000 0012 0003 016200"), 0, "b."},
    {"compressed agent domain", HEADER("2400", 1, 0, 1) QUESTION OPT("00", "0006 0012 0002 C00C"), 0, "."},
    {"padded agent domain", HEADER("2400", 1, 0, 1) QUESTION OPT("00", "0008 0012 0004 01620000"), 0, "."},
    {"EDNS 1", HEADER("2400", 1, 0, 1) QUESTION OPT("01", "0000"), 16},
    {"SOA", HEADER("2400", 1, 0, 0) "016100 0006 0001", 4},
    {"a query", HEADER("0100", 1, 0, 0) QUESTION, 4},
    {"a response", HEADER("A400", 1, 0, 0) QUESTION, SILENCE},
    {"no question", HEADER("2400", 0, 0, 0), SILENCE},
    {"two questions", HEADER("2400", 2, 0, 0) QUESTION "016200 003B 0001", SILENCE},
    {"another zone's records", HEADER("2400", 1, 1, 0) QUESTION CDS_OF("016200"), SILENCE},
    {"class CH", HEADER("2400", 1, 0, 0) "016100 003B 0003", SILENCE},
    {"compressed question", HEADER("2400", 1, 0, 0) "C004 003B 0001", SILENCE},
    {"a missing record", HEADER("2400", 1, 0, 1) QUESTION, SILENCE},
};

START_TEST(request_gets_its_reply)
{
    struct rdata wire = test_hex(requests[_i].hex);
    struct notification notification;
    struct notify_reply reply;
    struct message message;
    bool taken = notify_read(wire, &notification, &reply);
    int rcode = message_read((struct rdata){reply.data, reply.size}, &message) ? (int)message.rcode : SILENCE;
    ck_assert_msg(rcode == requests[_i].rcode && taken == !rcode, "%s: RCODE %d", requests[_i].what, rcode);
    ck_assert_uint_le(reply.size, rcode == SILENCE ? 0 : wire.size);
    if (taken) {
        ck_assert(name_equal(notification.zone, test_name("a.")));
        ck_assert(name_equal(notification.agent_domain, test_name(requests[_i].agent_domain)));
    }
}
END_TEST

/* Each is in memory of its exact size, so that a sanitizer sees any read past the end. */
START_TEST(mutated_request_never_gets_a_larger_reply)
{
    test_seed(_i);
    struct rdata sound = test_hex(requests[_i].hex);
    for (int round = 0; round < 5000; round++) {
        size_t size = test_random(4) ? sound.size : 1 + test_random(sound.size + 8);
        uint8_t *data = memory_new(size);
        memcpy(data, sound.data, size < sound.size ? size : sound.size);
        for (size_t edits = 1 + test_random(3); edits; edits--)
            data[test_random(size)] = (uint8_t)test_random(test_random(2) ? 256 : 3);
        struct notification notification;
        struct notify_reply reply;
        struct message message;
        bool taken = notify_read((struct rdata){data, size}, &notification, &reply);
        if (reply.size > size ||
            (reply.size ? !message_read((struct rdata){reply.data, reply.size}, &message) : taken))
            ck_abort_msg("a wrong reply to %s", test_hex_text((struct rdata){data, size}));
        free(data);
    }
}
END_TEST

/* The name keeps its case, and of the request's flags and options none comes back. */
START_TEST(acknowledgement_repeats_the_question)
{
    struct notification notification;
    struct notify_reply reply;
    ck_assert(notify_read(test_hex(HEADER("2100", 1, 0, 1) "014100 003B 0001" OPT("00", "0004 000C 0000")),
                          &notification, &reply));
    ck_assert_str_eq(test_hex_text((struct rdata){reply.data, reply.size}),
                     test_hex_text(test_hex(HEADER("A400", 1, 0, 1) "014100 003B 0001" OPT("00", "0000"))));
}
END_TEST

/* Compressing this name would take ldns over 10 ms each time. Processor time holds on a busy machine. */
START_TEST(name_of_many_labels_is_cheap_to_acknowledge)
{
    struct notification notification = {0};
    struct notify_reply reply;
    for (size_t i = 0; i < NAME_SIZE_MAX / 2; i++)
        memcpy(notification.zone + 2 * i, "\1a", 2);
    uint8_t data[NOTIFY_MESSAGE_MAX];
    const struct rdata wire = {data, notify_write(data, 7, &notification)};
    const clock_t start = clock();
    for (int i = 0; i < 500; i++)
        ck_assert(notify_read(wire, &notification, &reply));
    ck_assert_int_lt(clock() - start, CLOCKS_PER_SEC);
}
END_TEST

/* A name of that many octets, from 195 to 255. */
static const uint8_t *long_name(int size)
{
    return test_name(arena_printf(&test_arena, "%063d.%063d.%063d.%0*d.", 0, 0, 0, size - 194, 0));
}

START_TEST(longest_notification_reads_back_and_is_acknowledged)
{
    struct notification sent;
    struct notification read;
    memcpy(sent.zone, long_name(255), 255);
    memcpy(sent.agent_domain, long_name(255), 255);
    uint8_t data[NOTIFY_MESSAGE_MAX];
    struct rdata wire = {data, notify_write(data, 7, &sent)};
    struct notify_reply reply;
    ck_assert(notify_read(wire, &read, &reply));
    ck_assert_mem_eq(&read, &sent, sizeof(sent));
    struct rdata answer = {reply.data, reply.size};
    unsigned rcode = 1;
    ck_assert(notify_read_reply(answer, 7, sent.zone, &rcode) && rcode == 0);
    ck_assert(!notify_read_reply(answer, 8, sent.zone, &rcode));
    ck_assert(!notify_read_reply(answer, 7, test_name("a."), &rcode));
    ck_assert(!notify_read_reply(wire, 7, sent.zone, &rcode));
}
END_TEST

START_TEST(dsync_is_written_in_both_forms_and_read)
{
    struct dsync dsync;
    struct error error;
    ck_assert(dsync_parse("A.b:5359", &dsync, &error));
    ck_assert_str_eq(dsync_text(&dsync, false, &test_arena), "DSYNC CDS NOTIFY 5359 a.b.");
    ck_assert_str_eq(dsync_text(&dsync, true, &test_arena), "TYPE66 \\# 10 003B0114EF0161016200");
    ck_assert(dsync_read(test_hex("003B 01 0035 014300"), &dsync));
    ck_assert(dsync.port == 53 && name_equal(dsync.target, test_name("c.")));
}
END_TEST

START_TEST(unusable_dsync_is_refused)
{
    static const char *const texts[] = {"", "a", "a:", ":53", "a:0", "a:65536", "192.0.2.1:53", "[::1]:53"};
    static const char *const records[] = {"003B",
                                          "003B 01 0035",
                                          "003B 01 0035 C000",
                                          "003B 01 0035 016100 00",
                                          "003E 01 0035 016100",
                                          "003B 00 0035 016100",
                                          "003B 01 0000 016100"};
    struct dsync dsync;
    struct error error;
    for (size_t i = 0; i < COUNT_OF(texts); i++)
        ck_assert_msg(!dsync_parse(texts[i], &dsync, &error), "%s", texts[i]);
    for (size_t i = 0; i < COUNT_OF(records); i++)
        ck_assert_msg(!dsync_read(test_hex(records[i]), &dsync), "%s", records[i]);
}
END_TEST

START_TEST(dsync_label_goes_just_above_the_parent)
{
    static const char *const rows[][3] = {
        {"a.b.c.", "c.", "a.b._dsync.c."}, {"c.", "c.", "_dsync.c."}, {"c.", ".", "c._dsync."}};
    uint8_t owner[NAME_SIZE_MAX];
    for (size_t i = 0; i < COUNT_OF(rows); i++) {
        ck_assert(dsync_owner(test_name(rows[i][0]), test_name(rows[i][1]), owner));
        ck_assert_msg(name_equal(owner, test_name(rows[i][2])), "%s", rows[i][2]);
    }
    ck_assert(dsync_owner(long_name(248), NAME_ROOT, owner));
    ck_assert(!dsync_owner(long_name(249), NAME_ROOT, owner));
}
END_TEST

START_TEST(report_name_is_as_in_rfc_9859_and_within_255_octets)
{
    uint8_t name[NAME_SIZE_MAX];
    ck_assert(report_name(test_name("example.com."), report_code("would-break"),
                          test_name("errors.ns1.example.net."), name));
    ck_assert(name_equal(name, test_name("_er.59.example.com.6._er.errors.ns1.example.net.")));
    ck_assert(report_name(test_name("a."), 15, long_name(239), name));
    ck_assert_uint_eq(name_size(name), 255);
    ck_assert(!report_name(test_name("a."), 15, long_name(240), name));
    ck_assert(!report_name(long_name(255), 6, test_name("a."), name));
}
END_TEST

START_TEST(each_refusal_has_a_code)
{
    for (enum reason reason = REASON_NONE + 1; reason < REASON_COUNT; reason++)
        if (reason_outcome(reason) == OUTCOME_REJECTED)
            ck_assert_msg(report_code(reason_name(reason)), "%s", reason_name(reason));
    ck_assert_uint_eq(report_code("rate-limited"), 15);
}
END_TEST

SUITE(notify)
{
    ADD_TABLE(tests, request_gets_its_reply, requests);
    ADD_TABLE(tests, mutated_request_never_gets_a_larger_reply, requests);
    tcase_add_test(tests, acknowledgement_repeats_the_question);
    tcase_add_test(tests, name_of_many_labels_is_cheap_to_acknowledge);
    tcase_add_test(tests, longest_notification_reads_back_and_is_acknowledged);
    tcase_add_test(tests, dsync_is_written_in_both_forms_and_read);
    tcase_add_test(tests, unusable_dsync_is_refused);
    tcase_add_test(tests, dsync_label_goes_just_above_the_parent);
    tcase_add_test(tests, report_name_is_as_in_rfc_9859_and_within_255_octets);
    tcase_add_test(tests, each_refusal_has_a_code);
}
