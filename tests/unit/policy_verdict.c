/* What a verdict carries besides its outcome. */
#include "dns/key.h"
#include "tests/unit/keyring.h"
#include "tests/unit/scenario.h"
#include "tests/unit/support.h"

static struct verdict judge(const struct scenario *scenario)
{
    const struct policy policy = scenario_policy(scenario);
    const struct evidence evidence = scenario_evidence(scenario);
    return policy_judge(&policy, &evidence, NOW, &test_arena);
}

static const struct scenario faults_of_the_last_server[] = {
    {.all = {.cds = "new"}, .last = {.cds = "filler*33"}},
    {.all = {.cds = "new"}, .last = {.cds = "new!short"}},
    {.all = {.cds = "new"}, .last = {.cds = "old"}},
    {.all = {.cds = "new"}, .last = {.unheard = true}},
    {.all = {.cds = "new"}, .last = {.cds = "new by zsk"}},
    {.all = {.cds = "new"}, .last = {.denial = ""}},
    {.all = {.cds = "new"}, .last = {.soa = "by"}},
    {.last = {.dnskey = ""}},
};

START_TEST(detail_names_the_server_at_fault)
{
    const struct verdict verdict = judge(&faults_of_the_last_server[_i]);
    ASSERT_CONTAINS(verdict.detail, "ns2.host.test. (192.0.2.2)");
}
END_TEST

START_TEST(refusal_tells_the_wanted_key)
{
    const struct verdict verdict = judge(&(struct scenario){.all = {.cds = "spare"}});
    ck_assert(rrset_equal(verdict.wanted, notation_records(DNS_TYPE_DS, "spare")));
    ASSERT_CONTAINS(verdict.detail, arena_printf(&test_arena, "%u", key_tag(keyring_public("spare"))));
}
END_TEST

static const struct {
    const char *first, *last;
    int64_t signed_at;
} inceptions[] = {
    {"new by old!older old", "new by old!just-begun", NOW - DAY},
    {"new by old", "new by old!older", NOW - 2 * DAY},
    {"new by old!older", "new by old", NOW - 2 * DAY},
    {"new by old", "new by old!older old!wrong old!early new zsk", NOW - 2 * DAY},
    {"new by old", "new by zsk", 0},
};

START_TEST(signed_at_is_the_earliest_of_the_newest_that_authenticate)
{
    const struct scenario scenario = {.all = {.cds = inceptions[_i].first},
                                      .last = {.cds = inceptions[_i].last}};
    ck_assert_int_eq(judge(&scenario).signed_at, inceptions[_i].signed_at);
}
END_TEST

START_TEST(signed_at_comes_from_the_signal_alone)
{
    struct scenario scenario = {.all = {.cds = "new", .dnskey = "old new zsk by old!older new!older"}};
    ck_assert_int_eq(judge(&scenario).signed_at, NOW - DAY);
    scenario.ds = "";
    ck_assert_int_eq(judge(&scenario).signed_at, NOW - DAY);
}
END_TEST

START_TEST(names_read_back)
{
    enum outcome outcome = OUTCOME_COUNT;
    for (enum outcome each = 0; each < OUTCOME_COUNT; each++)
        ck_assert(outcome_parse(outcome_name(each), &outcome) && outcome == each);
    enum reason reason = REASON_COUNT;
    for (enum reason each = REASON_NONE + 1; each < REASON_COUNT; each++)
        ck_assert(reason_parse(reason_name(each), &reason) && reason == each);
    ck_assert(!outcome_parse("in-sync", &outcome) && !reason_parse("update", &reason));
}
END_TEST

SUITE(verdict)
{
    tcase_add_unchecked_fixture(tests, keyring_create, NULL);
    ADD_TABLE(tests, detail_names_the_server_at_fault, faults_of_the_last_server);
    tcase_add_test(tests, refusal_tells_the_wanted_key);
    ADD_TABLE(tests, signed_at_is_the_earliest_of_the_newest_that_authenticate, inceptions);
    tcase_add_test(tests, signed_at_comes_from_the_signal_alone);
    tcase_add_test(tests, names_read_back);
}
