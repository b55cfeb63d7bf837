#include "dns/xfr/notify_out.h"
#include "dns/xfr/transfer.h"
#include "tests/unit/support.h"

#include <ldns/ldns.h>
#include <pthread.h>
#include <unistd.h>

/*
 * A response is written as words. A number is the SOA record with that serial, and a name an NS record. "|"
 * ends a message, "!N" gives it an RCODE, and "/" ends the connection and starts the response to the next.
 */
static const struct stream_case {
    uint32_t since; /* 0 for AXFR */
    const char *response, *result;
} streams[] = {
    {0, "5 a.test b.test 5", "full 5: +a.test. +b.test."},
    {0, "5 | A.Test | other. | | 5", "full 5: +a.test."},
    {3, "5 | a.test 5", "full 5: +a.test."},
    {5, "5", "current 5:"},
    {6, "5", "current 5:"},
    {3, "5 | 3 a.test 4 b.test | 4 5 c.test 5", "incremental 5: -a.test. +b.test. +c.test."},
    {4294967295, "1 4294967295 1 a.test 1", "incremental 1: +a.test."},
    {3, "!4 / 5 a.test 5", "full 5: +a.test."},
    {3, "!1 / 5 a.test 5", "full 5: +a.test."},
    {3, "!5 / !5", "REFUSED for AXFR of test. without a key"},
    {3, "!2", "SERVFAIL for IXFR"},
    {3, "5 a.test | !5", "gave up with REFUSED"},
    {0, "a.test 5", "does not start with"},
    {0, "5 a.test 6", "not the same as its first"},
    {0, "5 a.test 5 b.test", "records follow the end"},
    {0, "5 a.test", "broke off"},
    {3, "5", "broke off"},
    {3, "5 3 5 a.test", "broke off"},
    {0, "5 5", "nothing but SOA"},
    {3, "5 5", "nothing but SOA"},
    {0, "5 3 5 a.test 5", "nothing but SOA"},
    {3, "5 2 5 5", "starts at serial 2, where one from 3"},
    {2, "5 2 3 4 5 5", "starts at serial 4, where one from 3"},
    {3, "5 3 4 5", "starts at serial 5, where one from 4"},
    {3, "5 3 3 5", "no later"},
    {3, "5 3 5 6", "not the same as its first"},
};

static int listener;
static struct primary primary;
static struct buffer taken;
static struct error error;

static void send_message(int connection, ldns_pkt *message)
{
    uint8_t *data, length[2];
    size_t size;
    ldns_pkt2wire(&data, message, &size);
    wire_put_u16(length, size);
    send(connection, length, sizeof(length), MSG_NOSIGNAL);
    send(connection, data, size, MSG_NOSIGNAL);
    free(data);
    ldns_pkt_free(message);
}

static void add_word(ldns_pkt *message, const char *word)
{
    char text[100];
    ldns_rr *record;
    if (*word == '!') {
        ldns_pkt_set_rcode(message, word[1] - '0');
        return;
    }
    snprintf(text, sizeof(text), *word <= '9' ? "test. SOA ns.test. h.test. %s 2 3 4 5" : "%s NS ns.test.",
             word);
    ldns_rr_new_frm_str(&record, text, 0, NULL, NULL);
    ldns_pkt_push_rr(message, LDNS_SECTION_ANSWER, record);
}

static void respond(int connection, char *words)
{
    uint8_t data[512];
    ldns_pkt *request;
    recv(connection, data, 2, MSG_WAITALL);
    ldns_wire2pkt(&request, data, recv(connection, data, wire_u16(data), MSG_WAITALL));
    for (char *part, *first = words; (part = strsep(&words, "|"));) {
        ldns_pkt *message = ldns_pkt_new();
        ldns_pkt_set_id(message, ldns_pkt_id(request));
        ldns_pkt_set_flags(message, LDNS_QR | LDNS_AA);
        if (part == first)
            ldns_pkt_push_rr(message, LDNS_SECTION_QUESTION,
                             ldns_rr_clone(ldns_rr_list_rr(ldns_pkt_question(request), 0)));
        for (const char *word; (word = strtok_r(NULL, " ", &part));)
            add_word(message, word);
        send_message(connection, message);
    }
    ldns_pkt_free(request);
}

static void *serve(void *script)
{
    int connection;
    for (char *rest = script; rest && (connection = accept(listener, NULL, NULL)) >= 0; close(connection))
        respond(connection, strsep(&rest, "/"));
    shutdown(listener, SHUT_RDWR);
    return NULL;
}

static void bind_port(int type)
{
    union socket_address local = {.v4 = {.sin_family = AF_INET, .sin_addr = {htonl(INADDR_LOOPBACK)}}};
    socklen_t size = sizeof(local.v4);
    listener = socket(AF_INET, type, 0);
    ck_assert(bind(listener, &local.any, size) == 0 && getsockname(listener, &local.any, &size) == 0);
    primary = (struct primary){.endpoint = endpoint_from_socket(&local), .timeout_ms = 60000, .cancel = -1};
}

static pthread_t start(const char *script)
{
    pthread_t server;
    bind_port(SOCK_STREAM);
    listen(listener, 1);
    pthread_create(&server, NULL, serve, arena_copy_text(&test_arena, script));
    return server;
}

static void stop(pthread_t server)
{
    shutdown(listener, SHUT_RDWR);
    pthread_join(server, NULL);
    close(listener);
}

static bool take(void *context, const struct resource *record, bool removed, struct error *unused)
{
    (void)context, (void)unused;
    buffer_printf(&taken, " %c%s", removed ? '-' : '+', name_text(record->owner).text);
    return true;
}

START_TEST(stream_is_followed_or_refused)
{
    static const char *const kinds[] = {"current", "full", "incremental"};
    const struct stream_case *each = &streams[_i];
    struct transfer transfer = {
        .zone = test_name("test"), .serial = each->since ? &each->since : NULL, .take = take};
    const pthread_t server = start(each->response);
    const bool ok = transfer_fetch(&primary, &transfer, &test_arena, &error);
    stop(server);
    const char *records = arena_copy_text(&test_arena, buffer_text(&taken));
    buffer_free(&taken);
    const struct rdata soa = transfer.soa.data;
    if (ok)
        ck_assert_str_eq(arena_printf(&test_arena, "%s %u:%s", kinds[transfer.kind],
                                      wire_u32(soa.data + soa.size - 20), records),
                         each->result);
    else
        ASSERT_CONTAINS(error.text, each->result);
}
END_TEST

static bool refuse(void *calls, const struct resource *record, bool removed, struct error *why)
{
    (void)record, (void)removed;
    ++*(int *)calls;
    return error_set_kind(why, ERROR_REFUSED, "not this record");
}

START_TEST(refusal_by_the_caller_starts_no_axfr)
{
    int calls = 0;
    struct transfer transfer = {
        .zone = test_name("test"), .serial = &(uint32_t){3}, .take = refuse, .context = &calls};
    const pthread_t server = start("5 3 5 a.test 5 / 5 a.test 5");
    const bool ok = transfer_fetch(&primary, &transfer, &test_arena, &error);
    stop(server);
    ck_assert(!ok && calls == 1);
    ASSERT_CONTAINS(error.text, "not this record");
}
END_TEST

START_TEST(serial_is_asked_for)
{
    uint32_t serial = 0;
    const pthread_t server = start("7 / a.test");
    const bool first = transfer_ask_serial(&primary, test_name("test"), &serial, &error);
    const bool second = transfer_ask_serial(&primary, test_name("test"), &serial, &error);
    stop(server);
    ck_assert(first && !second && serial == 7);
    ASSERT_CONTAINS(error.text, "no authority");
}
END_TEST

static void *acknowledge(void *rcode)
{
    uint8_t data[512];
    union socket_address from;
    socklen_t from_size = sizeof(from);
    const size_t size = recvfrom(listener, data, sizeof(data), 0, &from.any, &from_size);
    ldns_pkt *request = NULL;
    const bool proper = ldns_wire2pkt(&request, data, size) == LDNS_STATUS_OK &&
                        ldns_pkt_get_opcode(request) == LDNS_PACKET_NOTIFY && ldns_pkt_aa(request) &&
                        ldns_pkt_ancount(request) == 1;
    ldns_pkt_free(request);
    LDNS_QR_SET(data);
    data[3] = proper ? *(int *)rcode : LDNS_RCODE_FORMERR;
    sendto(listener, data, size, 0, &from.any, from_size);
    return NULL;
}

START_TEST(notify_is_acknowledged_or_refused)
{
    int rcode = _i ? LDNS_RCODE_REFUSED : LDNS_RCODE_NOERROR;
    pthread_t server;
    bind_port(SOCK_DGRAM);
    const struct soa_notify notify = {
        .target = primary.endpoint,
        .source = primary.endpoint.address,
        .soa = {test_name("test"), DNS_TYPE_SOA, 60, test_resized(test_hex("00"), 22)},
        .timeout_ms = 60000};
    pthread_create(&server, NULL, acknowledge, &rcode);
    const bool ok = soa_notify_send(&notify, &error);
    stop(server);
    ck_assert_msg(_i ? !ok && strstr(error.text, "REFUSED") : ok, "%s", error.text);
}
END_TEST

/* C00C points at the name "A.". */
static const struct {
    uint16_t type;
    const char *packed, *plain;
} records[] = {
    {LDNS_RR_TYPE_MX, "000A 0142C00C", "000A 0162016100"},
    {LDNS_RR_TYPE_MINFO, "C00C C00C", "016100 016100"},
    {LDNS_RR_TYPE_SRV, "000100020003 C00C", "000100020003 016100"},
    {LDNS_RR_TYPE_NAPTR, "00010002 0155 00 02C00C C00C", "00010002 0155 00 02C00C 016100"},
    {LDNS_RR_TYPE_A6, "78 01 C00C", "78 01 016100"},
    {LDNS_RR_TYPE_NSEC, "014100 000140", "014100 000140"},
    {65280, "C00C", "C00C"},
    {LDNS_RR_TYPE_MX, "000A", NULL},
    {LDNS_RR_TYPE_PTR, "C00C 00", NULL},
    {LDNS_RR_TYPE_PTR, "C01F", NULL},
    {LDNS_RR_TYPE_NAPTR, "00010002 0555", NULL},
    {LDNS_RR_TYPE_TXT, "0141 05", NULL},
    {LDNS_RR_TYPE_TXT, "", NULL},
    {LDNS_RR_TYPE_TSIG, "00", NULL},
};

START_TEST(names_in_data_are_expanded)
{
    const struct rdata wire = test_hex(arena_printf(
        &test_arena, "0000 8000 0001 0001 0000 0000 014100 00FC 0001 C00C %04X 0001 80000000 %04zX %s",
        records[_i].type, test_hex(records[_i].packed).size, records[_i].packed));
    struct message message;
    struct record record;
    struct resource resource;
    struct buffer space = {0};
    ck_assert(message_read(wire, &message));
    struct record_cursor cursor = message_records(&message, SECTION_ANSWER);
    ck_assert(message_next(&cursor, &record));
    ck_assert_int_eq(expand_record(&message, &record, &resource, &space), records[_i].plain != NULL);
    ck_assert(!records[_i].plain ||
              (rdata_equal(resource.data, test_hex(records[_i].plain)) && !resource.ttl));
    buffer_free(&space);
}
END_TEST

static const struct {
    const char *members, *result;
} items[] = {
    {"\"key\": null, \"transport\": \"tcp\", \"port\": null, \"tlsa\": []", "192.0.2.1:53"},
    {"\"transport\": \"tls\", \"port\": 8853, \"tlsa\": [\"3 1 1 AB cd\"]", "192.0.2.1:8853"},
    {"\"transport\": \"tls\", \"tlsa\": []", "no TLSA record"},
    {"\"transport\": \"tls\", \"tlsa\": [\"3 1 1 AB\", \"1 1 1 AB\"]", "usage 1"},
    {"\"transport\": \"quic\", \"tlsa\": [\"3 1 1 AB\"]", "only QUIC"},
    {"\"key\": \"k\"", "in no file of tsig-keys"},
    {"\"unusable\": \"a reason\"", "a reason"},
};

START_TEST(primary_is_read_or_refused)
{
    json_t *item =
        json_loads(arena_printf(&test_arena, "{\"address\": \"192.0.2.1\", %s}", items[_i].members), 0, NULL);
    if (primary_from_json(item, NULL, &primary, &test_arena, &error))
        error_format(&error, "%s", endpoint_text(&primary.endpoint).text);
    json_decref(item);
    ASSERT_CONTAINS(error.text, items[_i].result);
}
END_TEST

SUITE(transfer)
{
    ADD_TABLE(tests, stream_is_followed_or_refused, streams);
    tcase_add_test(tests, refusal_by_the_caller_starts_no_axfr);
    tcase_add_test(tests, serial_is_asked_for);
    tcase_add_loop_test(tests, notify_is_acknowledged_or_refused, 0, 2);
    ADD_TABLE(tests, names_in_data_are_expanded, records);
    ADD_TABLE(tests, primary_is_read_or_refused, items);
}
