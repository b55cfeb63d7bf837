#include "dns/crypto.h"
#include "dns/key.h"
#include "tests/unit/keyring.h"
#include "tests/unit/oracle.h"
#include "tests/unit/support.h"

#include <ldns/ldns.h>
#include <openssl/err.h>

static const int64_t now = 1800000000;
static const char *const algorithms[] = {"alg5", "alg7", "alg8", "alg10", "alg13", "alg14", "alg15", "alg16"};

struct sample {
    struct signed_rrset set;
    struct rdata key, rrsig;
};

/* The records differ in length, and one starts with another, so their order matters. */
static struct sample sign_sample(const char *key, const char *owner, int64_t time)
{
    const struct rdata records[] = {test_hex("0002 0D 09 FF"), test_hex("0001 0D 09 AABB00"),
                                    test_hex("0001 0D 09 AABB")};
    struct sample sample = {.key = keyring_public(key)};
    sample.set = (struct signed_rrset){
        .owner = test_name(owner),
        .type = DNS_TYPE_CDS,
        .records = rrset_from(arena_copy(&test_arena, records, sizeof(records)), COUNT_OF(records)),
    };
    sample.rrsig =
        keyring_sign(&sample.set, (struct signing){key, test_name("child.example"), time - 10, time + 10});
    sample.set.signatures = test_set_of(sample.rrsig);
    return sample;
}

START_TEST(signature_by_ldns_is_valid_for_its_records_alone)
{
    struct sample good = sign_sample(algorithms[_i], "child.example", now);
    ck_assert(oracle_validates(&good.set, good.key, now));
    ck_assert(signature_claims(good.rrsig, &good.set, good.set.owner, good.key));
    ck_assert(signature_verify(good.rrsig, &good.set, good.key));

    struct signed_rrset others[] = {good.set, good.set, good.set};
    others[0].records.count--;
    others[1].owner = test_name("other.example");
    others[2].type = DNS_TYPE_DS;
    for (size_t i = 0; i < COUNT_OF(others); i++)
        ck_assert(!signature_verify(good.rrsig, &others[i], good.key));
}
END_TEST

START_TEST(damaged_signature_is_invalid)
{
    struct sample good = sign_sample(algorithms[_i], "child.example", now);
    size_t start = SIGNATURE_FIXED_SIZE + name_size(good.set.owner);
    const size_t places[] = {1, 2, 3, 7, 11, 15, 17, SIGNATURE_FIXED_SIZE + 1, start, good.rrsig.size - 1};
    for (size_t i = 0; i < COUNT_OF(places); i++)
        ck_assert_msg(!signature_verify(test_flipped(good.rrsig, places[i]), &good.set, good.key),
                      "octet %zu", places[i]);
    const size_t sizes[] = {start, start + 1, good.rrsig.size - 1, good.rrsig.size + 1, 4000};
    for (size_t i = 0; i < COUNT_OF(sizes); i++)
        ck_assert_msg(!signature_verify(test_resized(good.rrsig, sizes[i]), &good.set, good.key), "size %zu",
                      sizes[i]);
    ck_assert_uint_eq(ERR_peek_error(), 0);
}
END_TEST

/* OpenSSL's key objects are reused, so neither a good key nor a bad one may linger in them. */
static void assert_key_is_refused(const struct sample *good, struct rdata bad)
{
    ck_assert_msg(!signature_verify(good->rrsig, &good->set, bad), "%s", test_hex_text(bad));
    ck_assert(signature_verify(good->rrsig, &good->set, good->key));
}

START_TEST(damaged_key_validates_nothing)
{
    struct sample good = sign_sample(algorithms[_i], "child.example", now);
    const size_t places[] = {KEY_FIXED_SIZE, KEY_FIXED_SIZE + 3, good.key.size - 1};
    for (size_t i = 0; i < COUNT_OF(places); i++)
        assert_key_is_refused(&good, test_flipped(good.key, places[i]));
    const size_t sizes[] = {KEY_FIXED_SIZE, 6, 8, good.key.size - 1, good.key.size + 1, 4000};
    for (size_t i = 0; i < COUNT_OF(sizes); i++)
        assert_key_is_refused(&good, test_resized(good.key, sizes[i]));
    assert_key_is_refused(&good, test_resized(test_resized(good.key, KEY_FIXED_SIZE), good.key.size));
}
END_TEST

/* What stands before the modulus of an RSA key whose exponent is 65537. */
static const struct {
    const char *head;
    bool valid;
} rsa_heads[] = {
    {"0101 03 08 03 010001", true},           {"0101 03 08 000003 010001", true},
    {"0101 03 08 08 0000000000010001", true}, {"0101 03 08 09 000000000000010001", false},
    {"0101 03 08 00FFFF 010001", false},      {"0101 03 08 000000", false},
    {"0101 03 0A 03 010001", false},          {"0101 03 01 03 010001", false},
    {"0101 03 FD 03 010001", false},
};

START_TEST(rsa_key_layout)
{
    struct sample good = sign_sample("alg8", "child.example", now);
    const char *modulus = test_hex_text((struct rdata){good.key.data + 8, good.key.size - 8});
    struct rdata key = test_hex(arena_printf(&test_arena, "%s %s", rsa_heads[_i].head, modulus));
    ck_assert_int_eq(signature_verify(good.rrsig, &good.set, key), rsa_heads[_i].valid);
}
END_TEST

static const struct {
    uint8_t algorithm;
    unsigned bits;
    bool valid;
} rsa_sizes[] = {{8, 512, true}, {10, 1016, false}, {10, 1024, true}};

START_TEST(rsa_key_size)
{
    const struct rdata message = test_hex("01");
    const uint8_t algorithm = rsa_sizes[_i].algorithm;
    ldns_key *pair =
        ldns_key_new_frm_algorithm((ldns_signing_algorithm)algorithm, (uint16_t)rsa_sizes[_i].bits);
    ldns_key_set_pubkey_owner(pair, ldns_dname_new_frm_str("example."));
    ldns_rr *public = ldns_key2rr(pair);
    ldns_buffer *text = ldns_buffer_new(message.size);
    ldns_buffer_write(text, message.data, message.size);
    ldns_rdf *signature = ldns_sign_public_buffer(text, pair);
    const ldns_rdf *material = ldns_rr_dnskey_key(public);
    const char *key =
        arena_printf(&test_arena, "0101 03 %02X %s", algorithm,
                     test_hex_text((struct rdata){ldns_rdf_data(material), ldns_rdf_size(material)}));
    ck_assert_int_eq(crypto_verify(test_hex(key), message,
                                   (struct rdata){ldns_rdf_data(signature), ldns_rdf_size(signature)}),
                     rsa_sizes[_i].valid);
    ldns_rdf_deep_free(signature);
    ldns_buffer_free(text);
    ldns_rr_free(public);
    ldns_key_deep_free(pair);
}
END_TEST

START_TEST(claim_needs_type_algorithm_labels_tag_and_signer)
{
    static const size_t places[] = {1, 2, 3, 17, SIGNATURE_FIXED_SIZE + 1};
    struct sample good = sign_sample("old", "child.example", now);
    for (size_t i = 0; i < COUNT_OF(places); i++)
        ck_assert(
            !signature_claims(test_flipped(good.rrsig, places[i]), &good.set, good.set.owner, good.key));
}
END_TEST

START_TEST(wildcard_signature_claims_no_other_owner)
{
    struct sample wild = sign_sample("old", "*.child.example", now);
    wild.set.owner = test_name("a.child.example");
    ck_assert(!signature_claims(wild.rrsig, &wild.set, test_name("child.example"), wild.key));
}
END_TEST

static const int64_t times[] = {1800000000, INT32_MAX, UINT32_MAX, 5000000000};

START_TEST(times_survive_the_wrap)
{
    struct sample sample = sign_sample("old", "child.example", times[_i]);
    for (int64_t clock = times[_i] - 100; clock <= times[_i] + 100; clock += 100) {
        ck_assert_int_eq(signature_inception(sample.rrsig, clock), times[_i] - 10);
        ck_assert_int_eq(signature_expiration(sample.rrsig, clock), times[_i] + 10);
    }
}
END_TEST

SUITE(signature)
{
    tcase_add_unchecked_fixture(tests, keyring_create, NULL);
    ADD_TABLE(tests, signature_by_ldns_is_valid_for_its_records_alone, algorithms);
    ADD_TABLE(tests, damaged_signature_is_invalid, algorithms);
    ADD_TABLE(tests, damaged_key_validates_nothing, algorithms);
    ADD_TABLE(tests, rsa_key_layout, rsa_heads);
    ADD_TABLE(tests, rsa_key_size, rsa_sizes);
    tcase_add_test(tests, claim_needs_type_algorithm_labels_tag_and_signer);
    tcase_add_test(tests, wildcard_signature_claims_no_other_owner);
    ADD_TABLE(tests, times_survive_the_wrap, times);
}
