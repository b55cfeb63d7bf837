/* What the policy has the scanner fetch: all that a verdict takes, and no more. */
#include "tests/unit/keyring.h"
#include "tests/unit/scenario.h"
#include "tests/unit/support.h"

enum {
    SIGNALS = 1 << QTYPE_CDS | 1 << QTYPE_CDNSKEY,
    WITH_KEYS = SIGNALS | 1 << QTYPE_DNSKEY,
    WITH_SOA = WITH_KEYS | 1 << QTYPE_SOA,
};

static const struct {
    const char *what;
    struct need asked;
    struct scenario scenario;
} cases[] = {
    {"no DS and no signal", {SIGNALS}, {.ds = ""}},
    {"no DS and nobody heard", {SIGNALS}, {.ds = "", .all = {.unheard = true}}},
    {"a DS and no signal", {WITH_KEYS}, {0}},
    {"in sync", {WITH_KEYS}, {.all = {.cds = "old"}}},
    {"nothing to delete", {WITH_KEYS}, {.ds = "", .all = {.cds = "delete"}}},
    {"a signal on one server", {WITH_KEYS}, {.ds = "", .last = {.cdnskey = "new"}}},
    {"a malformed signal", {WITH_KEYS}, {.all = {.cds = "new!short"}}},
    {"a bad algorithm", {WITH_KEYS}, {.ds = "", .all = {.cds = "alg5"}}},
    {"an update", {WITH_SOA}, {.all = {.cds = "new"}}},
    {"a bootstrap", {WITH_SOA, .host_signals = true}, {.ds = "", .all = {.cds = "new"}}},
};

START_TEST(all_that_is_asked_for)
{
    const struct policy policy = scenario_policy(&cases[_i].scenario);
    const struct evidence full = scenario_evidence(&cases[_i].scenario);
    struct need asked;
    scenario_gather(&policy, &full, &asked);
    ck_assert_msg(asked.qtypes == cases[_i].asked.qtypes &&
                      asked.host_signals == cases[_i].asked.host_signals,
                  "%s: qtypes %#x, host signals %d", cases[_i].what, asked.qtypes, asked.host_signals);
}
END_TEST

START_TEST(missing_answer_is_needed_only_from_a_heard_server)
{
    const struct scenario scenario = {.all = {.cds = "new"}};
    const struct policy policy = scenario_policy(&scenario);
    struct evidence evidence = scenario_evidence(&scenario);
    evidence.servers[1].answers[_i] = (struct answer){0};
    ck_assert_uint_eq(policy_next_need(&policy, &evidence, NOW, &test_arena).qtypes, 1U << _i);
    evidence.servers[1].unheard = "timed out";
    ck_assert_uint_eq(policy_next_need(&policy, &evidence, NOW, &test_arena).qtypes, 0);
}
END_TEST

enum {
    CDS_AND_KEYS = 1 << QTYPE_CDS | 1 << QTYPE_DNSKEY
};

/* With no verdict, the policy must call for a full scan. */
static const struct {
    struct scenario scenario;
    unsigned qtypes;
    const char *verdict;
} quick_cases[] = {
    {{.ds = ""}, SIGNALS, "unchanged no-signal"},
    {{0}, WITH_KEYS, "unchanged no-signal"},
    {{.all = {.cds = "old"}}, CDS_AND_KEYS, "unchanged in-sync"},
    {{.all = {.cds = "old", .cdnskey = "new"}}, CDS_AND_KEYS, "unchanged in-sync"},
    {{.all = {.cdnskey = "old"}}, WITH_KEYS, "unchanged in-sync"},
    {{.all = {.cds = "new"}}, WITH_KEYS},
    {{.all = {.cdnskey = "new"}}, WITH_KEYS},
    {{.all = {.cds = "delete"}}, WITH_KEYS},
    {{.ds = "", .all = {.cds = "new"}}, WITH_KEYS},
};

START_TEST(one_server_can_only_confirm_the_status_quo)
{
    const struct policy policy = scenario_policy(&quick_cases[_i].scenario);
    struct evidence full = scenario_evidence(&quick_cases[_i].scenario);
    full.delegation.quick = true;
    full.server_count = 1;
    struct need asked;
    const struct evidence held = scenario_gather(&policy, &full, &asked);
    ck_assert_uint_eq(asked.qtypes, quick_cases[_i].qtypes);
    ck_assert(!asked.host_signals);
    const char *wanted = quick_cases[_i].verdict;
    ck_assert_int_eq(policy_next_need(&policy, &held, NOW, &test_arena).full_scan, !wanted);
    /* Not even every answer of that server makes a change. */
    const struct verdict verdict = policy_judge(&policy, wanted ? &held : &full, NOW, &test_arena);
    ck_assert_str_eq(scenario_summary(&verdict), wanted ? wanted : "deferred unreachable");
}
END_TEST

SUITE(need)
{
    tcase_add_unchecked_fixture(tests, keyring_create, NULL);
    ADD_TABLE(tests, all_that_is_asked_for, cases);
    ADD_TABLE(tests, one_server_can_only_confirm_the_status_quo, quick_cases);
    tcase_add_loop_test(tests, missing_answer_is_needed_only_from_a_heard_server, 0, QTYPE_COUNT);
}
