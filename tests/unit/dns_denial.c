#include "base/limits.h"
#include "dns/signature.h"
#include "tests/unit/oracle.h"
#include "tests/unit/support.h"

#define APEX "child.example"
#define ZEROS_16 "00000000000000000000000000000000"

static bool denies_cds(const uint8_t *owner, uint16_t type, struct rrset records)
{
    const struct signed_rrset denial = {.owner = owner, .type = type, .records = records};
    return denial_covers_apex_type(&denial, test_name(APEX), DNS_TYPE_CDS);
}

static const struct {
    const char *owner, *types;
    bool denies;
} nsec_cases[] = {
    {APEX, "NS SOA RRSIG NSEC DNSKEY", true},
    {APEX, "SOA TYPE58 CDNSKEY", true},
    {APEX, "SOA TYPE315", true},
    {APEX, "SOA CDS CAA", false},
    {APEX, "CNAME RRSIG NSEC", false},
    {"www." APEX, "A", false},
    {"example", "NS SOA", false},
};

START_TEST(nsec)
{
    struct rdata record = oracle_parse(arena_printf(&test_arena, "NSEC next. %s", nsec_cases[_i].types));
    ck_assert_int_eq(denies_cds(test_name(nsec_cases[_i].owner), DNS_TYPE_NSEC, test_set_of(record)),
                     nsec_cases[_i].denies);
}
END_TEST

static const struct {
    const char *hex;
    bool denies;
} bitmaps[] = {
    {"00 07 22000000000380", true},
    {"00 01 22 01 20 " ZEROS_16 ZEROS_16, true},
    {"00 01 22 01 21 " ZEROS_16 ZEROS_16 "00", false},
    {"00 08 22000000000380", false},
    {"00 01 22 01", false},
    {"00 01 22 00 08 0000000000000010", false},
};

START_TEST(malformed_bitmap_proves_nothing)
{
    struct rdata record = test_hex(arena_printf(&test_arena, "00 %s", bitmaps[_i].hex));
    ck_assert_int_eq(denies_cds(test_name(APEX), DNS_TYPE_NSEC, test_set_of(record)), bitmaps[_i].denies);
}
END_TEST

START_TEST(two_records_prove_nothing)
{
    struct rdata records[] = {oracle_parse("NSEC a. SOA"), oracle_parse("NSEC b. SOA CDS")};
    ck_assert(!denies_cds(test_name(APEX), DNS_TYPE_NSEC, rrset_from(records, 2)));
}
END_TEST

static const struct {
    const char *name, *zone;
    unsigned hash, flags, iterations;
    const char *salt, *types;
    bool denies;
} nsec3_cases[] = {
    {APEX, APEX, 1, 0, 0, "", "NS SOA", true},
    {APEX, APEX, 1, 1, 7, "C0FFEE", "NS SOA CDNSKEY", true},
    {APEX, APEX, 1, 0, LIMIT_NSEC3_ITERATIONS, "AB", "SOA", true},
    {APEX, APEX, 1, 0, LIMIT_NSEC3_ITERATIONS + 1, "AB", "SOA", false},
    {APEX, APEX, 2, 0, 0, "", "SOA", false},
    {APEX, APEX, 1, 2, 0, "", "SOA", false},
    {APEX, APEX, 1, 0, 1, "AB", "SOA CDS", false},
    {"www." APEX, APEX, 1, 0, 0, "", "A", false},
    {APEX, "example", 1, 0, 0, "", "NS DS", false},
};

START_TEST(nsec3)
{
    const char *salt = nsec3_cases[_i].salt;
    const uint8_t *owner =
        oracle_nsec3_owner(test_name(nsec3_cases[_i].name), test_name(nsec3_cases[_i].zone), test_hex(salt),
                           (uint16_t)nsec3_cases[_i].iterations);
    struct rdata record = oracle_parse(arena_printf(
        &test_arena, "NSEC3 %u %u %u %s " ZEROS_16 " %s", nsec3_cases[_i].hash, nsec3_cases[_i].flags,
        nsec3_cases[_i].iterations, *salt ? salt : "-", nsec3_cases[_i].types));
    ck_assert_int_eq(denies_cds(owner, DNS_TYPE_NSEC3, test_set_of(record)), nsec3_cases[_i].denies);
    ck_assert(!denies_cds(NAME_ROOT, DNS_TYPE_NSEC3, test_set_of(record)));
}
END_TEST

SUITE(denial)
{
    ADD_TABLE(tests, nsec, nsec_cases);
    ADD_TABLE(tests, malformed_bitmap_proves_nothing, bitmaps);
    tcase_add_test(tests, two_records_prove_nothing);
    ADD_TABLE(tests, nsec3, nsec3_cases);
}
