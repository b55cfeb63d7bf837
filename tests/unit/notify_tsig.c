#include "base/clock.h"
#include "notify/tsig.h"
#include "notify/update_message.h"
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
    const char *text, *complaint;
} bad_files[] = {
    {"", "key:1: the file ends without naming a key"},
    {"\nx" SECRET, "key:2: expected a key"},
    {"hmac-sha224:a:" SECRET, "key:1: hmac-sha224 is not supported"},
    {"hmac-sha384:a:" SECRET, "key:1: hmac-sha384 is not supported"},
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
    ASSERT_CONTAINS(error.text, bad_files[_i].complaint);
    ck_assert_ptr_null(strstr(error.text, SECRET));
}
END_TEST

static struct tsig_key key;
static ldns_pkt *request;
static struct error error;

static void sign_request(void)
{
    ck_assert(read_key("k:" SECRET, &key, &error));
    request = update_message_query((struct question){test_name("child.test"), DNS_TYPE_DS});
    ck_assert(tsig_sign(&key, request, &error));
}

static struct rdata signed_reply(const char *name, const char *secret, const char *algorithm)
{
    ldns_pkt *reply = update_message_query((struct question){test_name("child.test"), DNS_TYPE_DS});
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
    return tsig_check(&key, request, reply, clock_now(), &error);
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
    ck_assert_int_eq(tsig_check(&key, request, reply, clock_now() + 1000, &error), TSIG_REJECTED);
    ASSERT_CONTAINS(error.text, "s behind ours");
    ck_assert_int_eq(tsig_check(&key, request, reply, clock_now() - 1000, &error), TSIG_REJECTED);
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
    const char *tail, *complaint;
} rejections[] = {
    {"0011 00 000000000000 012C 0000 0000 0010 0000", "BADSIG: it has another secret for the key k."},
    {"0011 00 000000000000 012C 0000 0000 0011 0000", "BADKEY: it has no hmac-sha256 key named k."},
    {"0011 00 000000000000 012C 0000 0000 0012 0000", "BADTIME: its clock and ours differ"},
    {"0017 00 000000000000 012C 0000 0000 0012 0006 FF0000000000", "s ahead of ours"},
    {"0011 00 000000000000 012C 0000 0000 0016 0000", "TSIG error 22"},
};

START_TEST(rejection_says_what_to_mend)
{
    const char *hex = arena_printf(&test_arena, "0000 A809 0000 0000 0000 0001 016B00 00FA 00FF 00000000 %s",
                                   rejections[_i].tail);
    ck_assert_int_eq(check(test_hex(hex)), TSIG_REJECTED);
    ASSERT_CONTAINS(error.text, rejections[_i].complaint);
}
END_TEST

static void free_request(void)
{
    ldns_pkt_free(request);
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
    ADD_TABLE(tests, rejection_says_what_to_mend, rejections);
}
