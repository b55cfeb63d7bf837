#include "base/clock.h"
#include "dns/packet.h"
#include "dns/tsig/tsig.h"
#include "tests/unit/zone_folder.h"

#define SECRET "//8gYSB0ZXN0IHNlY3JldA=="

static const struct {
    const char *text, *algorithm;
} good_files[] = {
    {"key \"Agent.Test\" {\n\talgorithm hmac-sha512;\n\tsecret \"" SECRET "\";\n};\n", "hmac-sha512"},
    {"// ours\n/* key\n old */ key agent.test{secret \"" SECRET "\";algorithm HMAC-SHA1.;};", "hmac-sha1"},
    {"# hmac-sha256:agent.test:" SECRET "\nkey:\n  - id: agent.test\n    algorithm: hmac-sha256\n"
     "    secret: " SECRET "\n",
     "hmac-sha256"},
    {"\xEF\xBB\xBFhmac-sha1:agent.test.:" SECRET "\r\n", "hmac-sha1"},
    {"hmac-sha224:agent.test:" SECRET, "hmac-sha224"},
    {"hmac-sha384:agent.test:" SECRET, "hmac-sha384"},
    {"\n agent.test:" SECRET, "hmac-sha256"},
};

static bool read_key(const char *text, struct tsig_key *key, struct error *error)
{
    folder_write("key", text, strlen(text));
    return tsig_key_read("key", key, error);
}

START_TEST(key_file_is_read)
{
    struct tsig_key key;
    struct error error;
    ck_assert_msg(read_key(good_files[_i].text, &key, &error), "%s", error.text);
    ck_assert(name_equal(key.name, test_name("agent.test")));
    ck_assert_str_eq(key.algorithm, good_files[_i].algorithm);
    ck_assert_str_eq(key.secret, SECRET);
}
END_TEST

static const struct {
    const char *text, *error_text;
} bad_files[] = {
    {"", "key:1: the file ends without naming a key"},
    {"\nx" SECRET, "key:2: expected a key"},
    {"hmac-md5:a:" SECRET, "key:1: hmac-md5 is not supported"},
    {"x" SECRET ":a:AAAA", "key:1: the algorithm is unknown"},
    {"a..b:" SECRET, "key:1: the key's name"},
    {"a:" SECRET "!", "key:1: the secret is not base64"},
    {"a:AB==", "key:1: the secret is not base64"},
    {"a:" SECRET "\nb:" SECRET, "key:2: a second key"},
    {"key a {\nalgorithm hmac-sha1;\n};", "key:3: the file ends without the key's secret"},
    {"key a { secret \"" SECRET "\"; };", "key:1: the file ends without the key's algorithm"},
};

START_TEST(bad_key_file_is_explained_without_the_secret)
{
    struct tsig_key key;
    struct error error;
    ck_assert(!read_key(bad_files[_i].text, &key, &error));
    ASSERT_CONTAINS(error.text, bad_files[_i].error_text);
    ck_assert_ptr_null(strstr(error.text, SECRET));
}
END_TEST

static struct tsig_key key;
static ldns_pkt *request;
static struct error error;

static struct key_ring *ring;
static struct tsig_client client;
static struct rdata request_wire;

static struct buffer new_message(void)
{
    return packet_finish(
        packet_new(LDNS_PACKET_QUERY, (struct question){test_name("child.test"), DNS_TYPE_DS}));
}

static struct rdata signed_request(const struct tsig_key *with, int64_t now)
{
    struct buffer message = new_message();
    tsig_sign(&client, with, &message, now);
    return test_take(&message);
}

static void sign_request(void)
{
    ck_assert(read_key("k:" SECRET, &key, &error));
    ring = key_ring_load("key", &error);
    request_wire = signed_request(&key, clock_now());
    ck_assert_int_eq(ldns_wire2pkt(&request, request_wire.data, request_wire.size), LDNS_STATUS_OK);
}

static struct rdata signed_reply(const char *name, const char *secret, const char *algorithm)
{
    ldns_pkt *reply = packet_new(LDNS_PACKET_QUERY, (struct question){test_name("child.test"), DNS_TYPE_DS});
    const ldns_rdf *mac = ldns_rr_rdf(ldns_pkt_tsig(request), 3);
    ck_assert_int_eq(ldns_pkt_tsig_sign(reply, name, secret, 300, algorithm, mac), LDNS_STATUS_OK);
    uint8_t *data;
    size_t size;
    ldns_pkt2wire(&data, reply, &size);
    const struct rdata wire = rdata_copy(&test_arena, data, size);
    free(data);
    ldns_pkt_free(reply);
    return wire;
}

static enum tsig_check check(struct rdata reply)
{
    struct tsig_client fresh = client;
    return tsig_check(&fresh, reply, clock_now(), &error);
}

START_TEST(only_our_key_verifies)
{
    ck_assert_int_eq(check(signed_reply("K.", SECRET, "hmac-sha256.")), TSIG_VERIFIED);
    ck_assert_int_eq(check(signed_reply("other.", SECRET, "hmac-sha256.")), TSIG_INVALID);
    ck_assert_int_eq(check(signed_reply("k.", "AAAA", "hmac-sha256.")), TSIG_INVALID);
    ck_assert_int_eq(check(signed_reply("k.", SECRET, "hmac-sha1.")), TSIG_INVALID);
}
END_TEST

START_TEST(old_reply_is_rejected)
{
    const struct rdata reply = signed_reply("k.", SECRET, "hmac-sha256.");
    ck_assert_int_eq(tsig_check(&client, reply, clock_now() + 1000, &error), TSIG_REJECTED);
    ASSERT_CONTAINS(error.text, "s behind ours");
    ck_assert_int_eq(tsig_check(&client, reply, clock_now() - 1000, &error), TSIG_REJECTED);
    ASSERT_CONTAINS(error.text, "s ahead of ours");
}
END_TEST

enum {
    QUESTION_END = 28,
    TSIG_DATA_AT = QUESTION_END + 3 + 10,
};

START_TEST(signature_cut_short_never_verifies)
{
    const struct rdata whole = signed_reply("k.", SECRET, "hmac-sha256.");
    ck_assert_uint_eq(wire_u16(whole.data + TSIG_DATA_AT - 2), whole.size - TSIG_DATA_AT);
    for (size_t size = 0; size < whole.size; size++) {
        const struct rdata cut = test_resized(whole, size);
        if (size >= TSIG_DATA_AT)
            wire_put_u16((uint8_t *)cut.data + TSIG_DATA_AT - 2, (uint16_t)(size - TSIG_DATA_AT));
        ck_assert_int_ne(check(cut), TSIG_VERIFIED);
    }
}
END_TEST

START_TEST(second_signature_is_refused)
{
    const struct rdata whole = signed_reply("k.", SECRET, "hmac-sha256.");
    struct buffer doubled = {0};
    buffer_add(&doubled, whole.data, whole.size);
    buffer_add(&doubled, whole.data + QUESTION_END, whole.size - QUESTION_END);
    doubled.data[LDNS_ARCOUNT_OFF + 1] = 2;
    ck_assert_int_eq(check(test_take(&doubled)), TSIG_INVALID);
}
END_TEST

START_TEST(altered_reply_never_verifies)
{
    const struct rdata whole = signed_reply("k.", SECRET, "hmac-sha256.");
    test_seed(1);
    for (int round = 0; round < 20000; round++) {
        const struct rdata altered = test_flipped(whole, 2 + test_random(QUESTION_END - 2));
        uint8_t *octets = (uint8_t *)altered.data;
        for (size_t changes = test_random(4); changes; changes--)
            octets[QUESTION_END + test_random(whole.size - QUESTION_END)] = (uint8_t)test_random(256);
        if (check(altered) == TSIG_VERIFIED)
            ck_abort_msg("%s verifies", test_hex_text(altered));
    }
}
END_TEST

static const struct {
    const char *tail, *error_text;
} rejections[] = {
    {"0011 00 000000000000 012C 0000 0000 0010 0000", "BADSIG: it has another secret for the key k."},
    {"0011 00 000000000000 012C 0000 0000 0011 0000", "BADKEY: it has no hmac-sha256 key named k."},
    {"0011 00 000000000000 012C 0000 0000 0012 0000", "BADTIME: its clock and ours differ"},
    {"0017 00 000000000000 012C 0000 0000 0012 0006 FF0000000000", "s ahead of ours"},
    {"0011 00 000000000000 012C 0000 0000 0016 0000", "TSIG error 22"},
};

START_TEST(rejection_says_what_to_correct)
{
    const char *hex = arena_printf(&test_arena, "0000 A809 0000 0000 0000 0001 016B00 00FA 00FF 00000000 %s",
                                   rejections[_i].tail);
    ck_assert_int_eq(check(test_hex(hex)), TSIG_REJECTED);
    ASSERT_CONTAINS(error.text, rejections[_i].error_text);
}
END_TEST

START_TEST(ring_holds_the_keys_of_several_files)
{
    const char *text = "key a { algorithm hmac-sha1; secret \"AAAA\"; };\nhmac-sha384:B:" SECRET "\n"
                       "key:\n- id: c\n  secret: AAAA\n  algorithm: hmac-sha512\nk:" SECRET;
    folder_write("more keys", text, strlen(text));
    struct key_ring *both = key_ring_load("key, more keys", &error);
    ck_assert_msg(both, "%s", error.text);
    ck_assert_str_eq(key_ring_find_typed(both, "A.")->algorithm, "hmac-sha1");
    ck_assert_str_eq(key_ring_find_typed(both, "b")->algorithm, "hmac-sha384");
    ck_assert_str_eq(key_ring_find_typed(both, "c")->algorithm, "hmac-sha512");
    ck_assert(key_ring_find_typed(both, "k") && !key_ring_find_typed(both, "d") &&
              !key_ring_find_typed(both, "a..b"));
    key_ring_free(both);
    folder_write("other", "k:AAAA", 6);
    ck_assert_ptr_null(key_ring_load("key other", &error));
    ASSERT_CONTAINS(error.text, "other:1: the key that ends here has the name of an earlier one");
}
END_TEST

START_TEST(ring_is_bounded)
{
    struct buffer text = {0};
    for (int i = 0; i < 100000; i++)
        buffer_printf(&text, "k%d:AAAA\n", i);
    folder_write("many", text.data, text.size);
    buffer_free(&text);
    ck_assert_ptr_null(key_ring_load("many", &error));
    ASSERT_CONTAINS(error.text, "tsig-keys may have 4096 keys at most");
}
END_TEST

static struct tsig_responder responder;

static enum tsig_request begin(struct rdata wire)
{
    return tsig_responder_begin(&responder, ring, wire, clock_now());
}

static struct rdata respond(void)
{
    struct buffer message = new_message();
    tsig_responder_sign(&responder, &message, clock_now());
    return test_take(&message);
}

START_TEST(ldns_verifies_a_request_and_the_stream_that_answers_it)
{
    ck_assert(ldns_pkt_tsig_verify(request, request_wire.data, request_wire.size, "k.", SECRET, NULL));
    ck_assert_int_eq(begin(request_wire), TSIG_REQUEST_VERIFIED);
    ck_assert_ptr_eq(responder.key, key_ring_find_typed(ring, "k"));
    for (int i = 0; i < 3; i++) {
        const struct rdata wire = respond();
        ldns_pkt *reply;
        ck_assert_int_eq(ldns_wire2pkt(&reply, wire.data, wire.size), LDNS_STATUS_OK);
        ck_assert(ldns_pkt_tsig_verify_next(reply, wire.data, wire.size, "k.", SECRET,
                                            ldns_rr_rdf(ldns_pkt_tsig(request), 3), i > 0));
        ck_assert_int_eq(tsig_check(&client, wire, clock_now(), &error), TSIG_VERIFIED);
        ldns_pkt_free(request);
        request = reply;
    }
}
END_TEST

static const struct {
    const char *key;
    int skew;
    const char *error_text;
    unsigned mac_size;
} bad_signers[] = {
    {"other:" SECRET, 0, "BADKEY", 0},
    {"hmac-sha1:k:" SECRET, 0, "BADKEY", 0},
    {"k:AAAA", 1000, "BADSIG", 0},
    {"k:" SECRET, 1000, "BADTIME", 32},
};

START_TEST(responder_says_why_it_refuses)
{
    struct tsig_record record;
    ck_assert(read_key(bad_signers[_i].key, &key, &error));
    ck_assert_int_eq(begin(signed_request(&key, clock_now() + bad_signers[_i].skew)), TSIG_REQUEST_REFUSED);
    ck_assert_ptr_null(responder.key);
    const struct rdata reply = respond();
    ck_assert_int_eq(check(reply), TSIG_REJECTED);
    ASSERT_CONTAINS(error.text, bad_signers[_i].error_text);
    ck_assert_int_eq(tsig_record_find(reply, &record), TSIG_FOUND);
    ck_assert_uint_eq(record.mac.size, bad_signers[_i].mac_size);
    ck_assert(!record.mac.size || tsig_record_verify(&record, tsig_digest_new(&key, &client.prior), false));
}
END_TEST

static struct rdata with_mac_of(struct rdata whole, uint16_t size)
{
    const size_t mac_at = whole.size - 6 - 32;
    struct buffer cut = {0};
    buffer_add(&cut, whole.data, mac_at - 2);
    buffer_add_u16(&cut, size);
    buffer_add(&cut, whole.data + mac_at, size);
    buffer_add(&cut, whole.data + whole.size - 6, 6);
    wire_put_u16((uint8_t *)cut.data + TSIG_DATA_AT - 2, cut.size - TSIG_DATA_AT);
    return test_take(&cut);
}

START_TEST(mac_may_be_truncated_to_half)
{
    const struct rdata reply = signed_reply("k.", SECRET, "hmac-sha256.");
    for (uint16_t size = 0; size <= 34; size++) {
        const bool fit = size >= 16 && size <= 32;
        ck_assert_int_eq(check(with_mac_of(reply, size)), fit ? TSIG_VERIFIED : TSIG_INVALID);
        ck_assert_int_eq(begin(with_mac_of(request_wire, size)),
                         fit ? TSIG_REQUEST_VERIFIED : TSIG_REQUEST_MALFORMED);
    }
    begin(with_mac_of(request_wire, 16));
    client.prior.size = 16;
    ck_assert_int_eq(check(respond()), TSIG_VERIFIED);
}
END_TEST

START_TEST(damaged_request_never_verifies)
{
    for (size_t size = 0; size < request_wire.size; size++)
        ck_assert_int_eq(begin(test_resized(request_wire, size)), TSIG_REQUEST_MALFORMED);
    for (size_t at = 2; at < QUESTION_END; at++)
        ck_assert_int_ne(begin(test_flipped(request_wire, at)), TSIG_REQUEST_VERIFIED);
    ck_assert_int_eq(begin(signed_request(NULL, 0)), TSIG_REQUEST_UNSIGNED);
    ck_assert_uint_eq(respond().size, QUESTION_END);
}
END_TEST

START_TEST(at_most_99_later_messages_may_be_unsigned)
{
    struct buffer message = new_message();
    const struct rdata plain = test_take(&message);
    ck_assert_int_eq(check(plain), TSIG_ABSENT);
    begin(request_wire);
    ck_assert_int_eq(tsig_check(&client, respond(), clock_now(), &error), TSIG_VERIFIED);
    for (int i = 0; i < 99; i++)
        ck_assert_int_eq(tsig_check(&client, plain, clock_now(), &error), TSIG_DEFERRED);
    ck_assert_int_eq(tsig_check(&client, plain, clock_now(), &error), TSIG_ABSENT);
    ck_assert_int_eq(tsig_check(&client, respond(), clock_now(), &error), TSIG_INVALID);
}
END_TEST

static void free_request(void)
{
    ldns_pkt_free(request);
    key_ring_free(ring);
    tsig_client_clear(&client);
}

SUITE(tsig)
{
    tcase_add_checked_fixture(tests, folder_enter, folder_leave);
    tcase_add_checked_fixture(tests, sign_request, free_request);
    ADD_TABLE(tests, key_file_is_read, good_files);
    ADD_TABLE(tests, bad_key_file_is_explained_without_the_secret, bad_files);
    tcase_add_test(tests, only_our_key_verifies);
    tcase_add_test(tests, old_reply_is_rejected);
    tcase_add_test(tests, signature_cut_short_never_verifies);
    tcase_add_test(tests, second_signature_is_refused);
    tcase_add_test(tests, altered_reply_never_verifies);
    tcase_add_test(tests, ring_holds_the_keys_of_several_files);
    tcase_add_test(tests, ring_is_bounded);
    tcase_add_test(tests, ldns_verifies_a_request_and_the_stream_that_answers_it);
    ADD_TABLE(tests, responder_says_why_it_refuses, bad_signers);
    tcase_add_test(tests, mac_may_be_truncated_to_half);
    tcase_add_test(tests, damaged_request_never_verifies);
    tcase_add_test(tests, at_most_99_later_messages_may_be_unsigned);
    ADD_TABLE(tests, rejection_says_what_to_correct, rejections);
}
