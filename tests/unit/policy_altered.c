/* Evidence that no scenario describes, made by altering that of a sound update. */
#include "tests/unit/rule_case.h"

static const struct scenario sound = {.all = {.cds = "new"}};

static const char *summary_of(const struct evidence *evidence)
{
    const struct policy policy = scenario_policy(&sound);
    const struct verdict verdict = policy_judge(&policy, evidence, NOW, &test_arena);
    return scenario_summary(&verdict);
}

/* The policy checks a signature once for all the servers that have it. The index is the altered server's. */
START_TEST(signature_valid_on_one_server_covers_no_other_records_on_the_next)
{
    struct evidence evidence = scenario_evidence(&sound);
    struct answer *keys = &evidence.servers[_i].answers[QTYPE_DNSKEY];
    *keys = evidence.servers[1 - _i].answers[QTYPE_DNSKEY];
    ck_assert_str_eq(summary_of(&evidence), "update");
    keys->records = notation_records(DNS_TYPE_DNSKEY, "old new zsk spare");
    ck_assert_str_eq(summary_of(&evidence), NOT_AUTHENTICATED);
}
END_TEST

/* The index is the place of the good denial. */
START_TEST(one_good_denial_among_several_is_enough)
{
    struct evidence evidence = scenario_evidence(&sound);
    struct answer *nodata = &evidence.servers[0].answers[QTYPE_CDNSKEY];
    struct signed_rrset denials[] = {nodata->denials[0], nodata->denials[0], nodata->denials[0]};
    denials[(_i + 1) % 3].owner = test_name("www." CHILD);
    denials[(_i + 2) % 3].signatures = (struct rrset){0};
    nodata->denials = denials;
    nodata->denial_count = COUNT_OF(denials);
    ck_assert_str_eq(summary_of(&evidence), "update");
}
END_TEST

START_TEST(host_without_an_address_is_unheard_and_no_65th_address)
{
    struct evidence evidence = scenario_evidence(&(struct scenario){.all = sound.all, .servers = 65});
    evidence.servers[64] = (struct server){.host = evidence.servers[64].host, .unheard = "has no address"};
    ck_assert_str_eq(summary_of(&evidence), UNREACHABLE);
}
END_TEST

SUITE(altered)
{
    tcase_add_unchecked_fixture(tests, keyring_create, NULL);
    tcase_add_loop_test(tests, signature_valid_on_one_server_covers_no_other_records_on_the_next, 0, 2);
    tcase_add_loop_test(tests, one_good_denial_among_several_is_enough, 0, 3);
    tcase_add_test(tests, host_without_an_address_is_unheard_and_no_65th_address);
}
