#include "dns/ds.h"
#include "tests/unit/keyring.h"
#include "tests/unit/oracle.h"
#include "tests/unit/support.h"

#define HEX_16 "00112233445566778899AABBCCDDEEFF"
#define HEX_32 HEX_16 HEX_16

static const enum ds_digest_type digest_types[] = {DIGEST_SHA1, DIGEST_SHA256, DIGEST_SHA384};

START_TEST(digest_is_that_of_ldns)
{
    static const char *const keys[] = {"alg5", "alg8", "alg13", "alg14", "alg15", "alg16", "revoked"};
    const uint8_t *owner = test_name("child.example");
    for (size_t i = 0; i < COUNT_OF(keys); i++) {
        struct rdata key = keyring_public(keys[i]);
        struct rdata theirs = oracle_ds(owner, key, (uint8_t)digest_types[_i]);
        ck_assert(rdata_equal(ds_from_key(&test_arena, owner, key, digest_types[_i]), theirs));
        ck_assert(ds_names_key(theirs, owner, key));
    }
}
END_TEST

START_TEST(altered_record_names_no_key)
{
    const uint8_t *owner = test_name("child.example");
    struct rdata key = keyring_public("old");
    struct rdata ds = oracle_ds(owner, key, (uint8_t)digest_types[_i]);
    for (size_t at = 0; at < ds.size; at++)
        ck_assert_msg(!ds_names_key(test_flipped(ds, at), owner, key), "octet %zu", at);
    ck_assert(!ds_names_key(test_resized(ds, ds.size - 1), owner, key));
    ck_assert(!ds_names_key(test_resized(ds, ds.size + 1), owner, key));
    ck_assert(!ds_names_key(ds, test_name("other.example"), key));
}
END_TEST

START_TEST(same_tag_is_not_the_same_key)
{
    const uint8_t *owner = test_name("child.example");
    struct rdata first = oracle_ds(owner, keyring_public("twin1"), DIGEST_SHA256);
    struct rdata second = oracle_ds(owner, keyring_public("twin2"), DIGEST_SHA384);
    ck_assert_uint_eq(ds_key_tag(first), ds_key_tag(second));
    struct rrset both = rrset_union(&test_arena, test_set_of(first), test_set_of(second));
    struct rrset sha256 = ds_set_of_digest(&test_arena, both, DIGEST_SHA256);
    ck_assert(ds_set_names_key(both, owner, keyring_public("twin2")));
    ck_assert(ds_set_names_key(sha256, owner, keyring_public("twin1")));
    ck_assert(!ds_set_names_key(sha256, owner, keyring_public("twin2")));
}
END_TEST

START_TEST(delete_has_two_forms)
{
    struct rdata request = test_hex("0000 00 00 00");
    ck_assert(ds_is_delete(request) && ds_is_delete(test_resized(request, 4)));
    ck_assert(!ds_is_delete(test_resized(request, 6)));
    for (size_t at = 0; at < request.size; at++)
        ck_assert(!ds_is_delete(test_flipped(request, at)));
}
END_TEST

static const struct {
    const char *text, *printed, *error_text;
} texts[] = {
    {"65535 13 2 " HEX_32, "65535 13 2 " HEX_32},
    {"1\tECDSAP256SHA256  sha-256 0 0112233445566778899aabbccddeeff " HEX_16, "1 13 2 " HEX_32},
    {"1 5 1 " HEX_16 "01020304", "1 5 1 " HEX_16 "01020304"},
    {"1 13 200 " HEX_32 HEX_32, "1 13 200 " HEX_32 HEX_32},
    {"1 13 200 " HEX_32 HEX_32 "00", NULL, "1 to 64 octets"},
    {"1 13 200", NULL, "1 to 64 octets"},
    {"1 13", NULL, "needs a key tag"},
    {"65536 13 2 " HEX_32, NULL, "key tag \"65536\""},
    {"1 256 2 " HEX_32, NULL, "algorithm \"256\""},
    {"1 13 MD5 " HEX_32, NULL, "digest type \"MD5\""},
    {"1 13 2 " HEX_32 "0", NULL, "even number"},
    {"1 13 4 " HEX_32, NULL, "has 96 hex digits, and this one has 64"},
    {"0 0 0 00", NULL, "algorithm 0"},
};

START_TEST(presentation_form)
{
    struct buffer out = {0};
    struct error error;
    buffer_add_text(&out, "left from an earlier record");
    ck_assert_int_eq(ds_parse(texts[_i].text, &out, &error), texts[_i].printed != NULL);
    struct rdata ds = test_take(&out);
    if (texts[_i].printed)
        ck_assert_str_eq(rdata_text(&test_arena, DNS_TYPE_DS, ds), texts[_i].printed);
    else
        ASSERT_CONTAINS(error.text, texts[_i].error_text);
}
END_TEST

SUITE(ds)
{
    tcase_add_unchecked_fixture(tests, keyring_create, NULL);
    ADD_TABLE(tests, digest_is_that_of_ldns, digest_types);
    ADD_TABLE(tests, altered_record_names_no_key, digest_types);
    tcase_add_test(tests, same_tag_is_not_the_same_key);
    tcase_add_test(tests, delete_has_two_forms);
    ADD_TABLE(tests, presentation_form, texts);
}
