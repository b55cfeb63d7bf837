#include "notify/update.h"
#include "tests/unit/zone_folder.h"

#include <ldns/ldns.h>
#include <pthread.h>
#include <unistd.h>

#define SECRET "YSB0ZXN0IHNlY3JldA=="
#define DS(tag) "c.co.test. 60 IN DS " #tag " 13 200 00"
#define SOA "test. 60 IN SOA ns. host. 1 2 3 4 5"

/* Requests, as `describe` writes them: the question, then each record's class, type, TTL and key tag. */
#define DELEGATED " ANY/NS/0"
#define REPLACE(zone, from, to) zone " SOA" DELEGATED " IN/DS/0/" #from " ANY/DS/0 IN/DS/300/" #to
#define ONE_TO_TWO REPLACE("co.test.", 1, 2)
#define REMOVE_ONE "co.test. SOA IN/DS/0/1 ANY/DS/0"
#define ASK_DS "c.co.test. DS"
#define ASK_DELEGATED "co.test. SOA" DELEGATED

enum {
    NOERROR = LDNS_RCODE_NOERROR,
    NXDOMAIN = LDNS_RCODE_NXDOMAIN,
    NXRRSET = LDNS_RCODE_NXRRSET,
    NOTAUTH = LDNS_RCODE_NOTAUTH,
    REFUSED = LDNS_RCODE_REFUSED,
};

enum manner {
    PROPERLY,
    UNSIGNED,
    WRONG_ID,
    NO_AUTHORITY,
    HANGS_UP,
};

struct step {
    const char *request;
    unsigned rcode;
    const char *record;
    enum manner manner;
};

/* A DS set is given by the key tag of its one record, or 0 if it is empty. */
static const struct script {
    unsigned before, after;
    struct step steps[5];
    enum delivery result;
    const char *error_text;
    unsigned found;
} scripts[] = {
    {1, 2, {{ONE_TO_TWO}}, DELIVERY_DONE},
    {0, 2, {{ASK_DELEGATED " NONE/DS/0 ANY/DS/0 IN/DS/300/2"}}, DELIVERY_DONE},
    {1, 0, {{REMOVE_ONE}}, DELIVERY_DONE},
    {1, 2, {{ONE_TO_TWO, NXRRSET}, {ASK_DS, NOERROR, DS(2)}, {REPLACE("co.test.", 2, 2)}}, DELIVERY_DONE},
    {1, 0, {{REMOVE_ONE, NXRRSET}, {ASK_DS, NXDOMAIN}}, DELIVERY_DONE},
    {1, 2, {{ONE_TO_TWO, NXRRSET}, {ASK_DS, NOERROR, DS(3)}}, DELIVERY_CONFLICT, "left alone", 3},
    {1, 2, {{ONE_TO_TWO, NXRRSET}, {ASK_DS}, {ASK_DELEGATED}}, DELIVERY_CONFLICT, "left alone"},
    {1, 2, {{ONE_TO_TWO, NXRRSET}, {ASK_DS}, {ASK_DELEGATED, NXRRSET}}, DELIVERY_REFUSED, "no delegation"},
    {1, 2, {{ONE_TO_TWO, NXRRSET}, {ASK_DS, NXDOMAIN}}, DELIVERY_REFUSED, "no delegation"},
    {1,
     2,
     {{ONE_TO_TWO, NXRRSET}, {ASK_DS, NOERROR, DS(1)}, {ASK_DELEGATED, NXRRSET}},
     DELIVERY_REFUSED,
     "no delegation"},
    {1,
     2,
     {{ONE_TO_TWO, NXRRSET}, {ASK_DS, NOERROR, DS(1)}, {ASK_DELEGATED}},
     DELIVERY_REFUSED,
     "was changing"},
    {1, 2, {{ONE_TO_TWO, NXRRSET}, {ASK_DS, NOERROR, NULL, NO_AUTHORITY}}, DELIVERY_REFUSED, "no authority"},
    {1,
     2,
     {{ONE_TO_TWO, NXRRSET}, {ASK_DS, NOERROR, "c.co.test. DS \\# 2 0001"}},
     DELIVERY_REFUSED,
     "malformed"},
    {1, 2, {{ONE_TO_TWO, NXRRSET}, {ASK_DS, NOERROR, DS(3), UNSIGNED}}, DELIVERY_UNREACHABLE, "not signed"},
    {1, 2, {{ONE_TO_TWO, REFUSED}}, DELIVERY_REFUSED, "update-policy"},
    {1, 2, {{ONE_TO_TWO, NOTAUTH}, {"co.test. SOA", NOERROR, "co." SOA}}, DELIVERY_REFUSED, "NOTAUTH"},
    {1,
     2,
     {{ONE_TO_TWO, NOTAUTH}, {"co.test. SOA", NOERROR, "other." SOA}},
     DELIVERY_REFUSED,
     "names no zone"},
    {1, 2, {{ONE_TO_TWO, NOERROR, NULL, UNSIGNED}}, DELIVERY_UNREACHABLE, "not signed"},
    {1, 2, {{ONE_TO_TWO, NOERROR, NULL, WRONG_ID}}, DELIVERY_UNREACHABLE, "not a reply"},
    {1, 2, {{ONE_TO_TWO, NOERROR, NULL, HANGS_UP}}, DELIVERY_UNREACHABLE, "connection was closed"},
};

static int listener;
static struct endpoint address;
static struct buffer heard;
static struct rrset found;
static struct error error;

static void describe_section(const ldns_rr_list *records)
{
    for (size_t i = 0; i < ldns_rr_list_rr_count(records); i++) {
        const ldns_rr *record = ldns_rr_list_rr(records, i);
        buffer_printf(&heard, " %s/%s/%u",
                      ldns_lookup_by_id(ldns_rr_classes, ldns_rr_get_class(record))->name,
                      ldns_rr_descript(ldns_rr_get_type(record))->_name, ldns_rr_ttl(record));
        if (ldns_rr_rd_count(record))
            buffer_printf(&heard, "/%u", ldns_rdf2native_int16(ldns_rr_rdf(record, 0)));
    }
}

static void describe(const ldns_pkt *request)
{
    const ldns_rr *question = ldns_rr_list_rr(ldns_pkt_question(request), 0);
    buffer_printf(&heard, "%s %s", name_text(ldns_rdf_data(ldns_rr_owner(question))).text,
                  ldns_rr_descript(ldns_rr_get_type(question))->_name);
    describe_section(ldns_pkt_answer(request));
    describe_section(ldns_pkt_authority(request));
    buffer_add_char(&heard, '\n');
}

static void send_reply(int connection, const ldns_pkt *request, const struct step *step)
{
    ldns_pkt *reply = ldns_pkt_new();
    ldns_pkt_set_id(reply, ldns_pkt_id(request) + (step->manner == WRONG_ID));
    ldns_pkt_set_qr(reply, true);
    ldns_pkt_set_aa(reply, step->manner != NO_AUTHORITY);
    ldns_pkt_set_opcode(reply, ldns_pkt_get_opcode(request));
    ldns_pkt_set_rcode(reply, step->rcode);
    if (ldns_pkt_get_opcode(request) == LDNS_PACKET_QUERY)
        ldns_pkt_push_rr(reply, LDNS_SECTION_QUESTION,
                         ldns_rr_clone(ldns_rr_list_rr(ldns_pkt_question(request), 0)));
    ldns_rr *record;
    if (step->record && ldns_rr_new_frm_str(&record, step->record, 0, NULL, NULL) == LDNS_STATUS_OK)
        ldns_pkt_push_rr(reply, strstr(step->record, "SOA") ? LDNS_SECTION_AUTHORITY : LDNS_SECTION_ANSWER,
                         record);
    if (step->manner != UNSIGNED)
        ldns_pkt_tsig_sign(reply, "k.", SECRET, 300, "hmac-sha256.", ldns_rr_rdf(ldns_pkt_tsig(request), 3));
    uint8_t *data, length[2];
    size_t size;
    ldns_pkt2wire(&data, reply, &size);
    wire_put_u16(length, size);
    send(connection, length, sizeof(length), MSG_NOSIGNAL);
    send(connection, data, size, MSG_NOSIGNAL);
    free(data);
    ldns_pkt_free(reply);
}

static void *serve(void *steps)
{
    int connection;
    for (const struct step *step = steps; step->request && (connection = accept(listener, NULL, NULL)) >= 0;
         step++) {
        uint8_t data[1024];
        recv(connection, data, 2, MSG_WAITALL);
        const size_t size = recv(connection, data, wire_u16(data), MSG_WAITALL);
        ldns_pkt *request;
        ldns_wire2pkt(&request, data, size);
        if (ldns_pkt_tsig_verify(request, data, size, "k.", SECRET, NULL))
            describe(request);
        if (step->manner != HANGS_UP)
            send_reply(connection, request, step);
        ldns_pkt_free(request);
        close(connection);
    }
    shutdown(listener, SHUT_RDWR);
    return NULL;
}

static void bind_port(void)
{
    union socket_address local = {.v4 = {.sin_family = AF_INET, .sin_addr = {htonl(INADDR_LOOPBACK)}}};
    socklen_t size = sizeof(local.v4);
    listener = socket(AF_INET, SOCK_STREAM, 0);
    ck_assert(bind(listener, &local.any, size) == 0 && getsockname(listener, &local.any, &size) == 0);
    address = endpoint_from_socket(&local);
    folder_write("key", "k:" SECRET, strlen("k:" SECRET));
}

static void close_port(void)
{
    close(listener);
    buffer_free(&heard);
}

static struct rrset set_of(unsigned tag)
{
    return tag ? test_set_of(test_hex(arena_printf(&test_arena, "%04X 0D C8 00", tag))) : (struct rrset){0};
}

static enum delivery deliver(unsigned before, unsigned after, int times, uint64_t timeout_ms)
{
    const struct ds_change change = {test_name("c.co.test"), test_name("co.test"), set_of(before),
                                     set_of(after), 300};
    struct updater *updater = updater_new(&address, "key", timeout_ms, &error);
    ck_assert_msg(updater, "%s", error.text);
    enum delivery result = DELIVERY_DONE;
    while (times-- && result == DELIVERY_DONE)
        result = updater_send(updater, &change, &found, &test_arena, &error);
    updater_free(updater);
    return result;
}

static void play(const struct script *script, int times)
{
    pthread_t server;
    listen(listener, 1);
    pthread_create(&server, NULL, serve, (void *)script->steps);
    const enum delivery result = deliver(script->before, script->after, times, 60000);
    shutdown(listener, SHUT_RDWR);
    pthread_join(server, NULL);
    const char *expected = "";
    for (const struct step *step = script->steps; step->request; step++)
        expected = arena_printf(&test_arena, "%s%s\n", expected, step->request);
    ck_assert_str_eq(buffer_text(&heard), expected);
    ck_assert_msg(result == script->result, "%d: %s", result, error.text);
    ck_assert(rrset_equal(found, set_of(script->found)));
    if (script->error_text)
        ASSERT_CONTAINS(error.text, script->error_text);
}

START_TEST(conversation)
{
    play(&scripts[_i], 1);
}
END_TEST

START_TEST(enclosing_zone_is_found_once)
{
    static const struct script script = {1,
                                         2,
                                         {{ONE_TO_TWO, NOTAUTH, NULL, UNSIGNED},
                                          {"co.test. SOA", NOERROR, SOA},
                                          {REPLACE("test.", 1, 2)},
                                          {REPLACE("test.", 1, 2)}},
                                         DELIVERY_DONE};
    play(&script, 2);
}
END_TEST

START_TEST(server_is_down)
{
    ck_assert_int_eq(deliver(1, 2, 1, 60000), DELIVERY_UNREACHABLE);
    ASSERT_CONTAINS(error.text, endpoint_text(&address).text);
    ASSERT_CONTAINS(error.text, "cannot connect");
}
END_TEST

START_TEST(server_is_silent)
{
    listen(listener, 1);
    ck_assert_int_eq(deliver(1, 2, 1, 20), DELIVERY_UNREACHABLE);
    ASSERT_CONTAINS(error.text, "no answer");
}
END_TEST

SUITE(update)
{
    tcase_add_checked_fixture(tests, folder_enter, folder_leave);
    tcase_add_checked_fixture(tests, bind_port, close_port);
    ADD_TABLE(tests, conversation, scripts);
    tcase_add_test(tests, enclosing_zone_is_found_once);
    tcase_add_test(tests, server_is_down);
    tcase_add_test(tests, server_is_silent);
}
