/* What is missing through our own fault is retried, but neither waived nor reported. */
#include "policy/problem.h"
#include "policy/streak.h"
#include "tests/unit/rule_case.h"

#define ONE_UNHEARD .all = {.cds = "new"}, .last = {.unheard = true}
#define LOOKUP(result) .ds = "", .all = {.cds = "new"}, .hosts = {{.security = (result)}}

static const struct {
    struct scenario scenario;
    bool ours;
    const char *verdict; /* after the whole retry schedule */
    enum problem problem;
    bool retried;
} cases[] = {
    {{ONE_UNHEARD}, false, "update", PROBLEM_NONE, true},
    {{ONE_UNHEARD}, true, UNREACHABLE, PROBLEM_UNKNOWN, true},
    {{.all = {.cds = "delete"}, .last = {.unheard = true}}, true, UNREACHABLE, PROBLEM_UNKNOWN, true},
    {{ONE_UNHEARD, .ds = ""}, false, UNREACHABLE, PROBLEM_FOUND, true},
    {{ONE_UNHEARD, .ds = ""}, true, UNREACHABLE, PROBLEM_UNKNOWN, true},
    {{LOOKUP("failed")}, false, NO_BOOTSTRAP, PROBLEM_FOUND, true},
    {{LOOKUP("failed")}, true, UNREACHABLE, PROBLEM_UNKNOWN, true},
    {{LOOKUP("bogus")}, false, NO_BOOTSTRAP, PROBLEM_FOUND, false},
    {{LOOKUP("bogus")}, true, UNREACHABLE, PROBLEM_UNKNOWN, true},
};

static struct evidence evidence_of(const struct scenario *scenario, bool ours)
{
    struct evidence evidence = scenario_evidence(scenario);
    evidence.servers[1].our_fault = ours && evidence.servers[1].unheard;
    struct lookup_result *result = &evidence.host_signals[0].results[QTYPE_CDS];
    result->our_fault = ours && result->problem;
    return evidence;
}

static struct policy policy_of(const struct scenario *scenario)
{
    struct policy policy = scenario_policy(scenario);
    policy.retry_schedule = (struct schedule){{60}, 1};
    return policy;
}

START_TEST(only_the_childs_faults_count)
{
    const struct policy policy = policy_of(&cases[_i].scenario);
    struct evidence evidence = evidence_of(&cases[_i].scenario, cases[_i].ours);
    evidence.delegation.standing.streak = streak_extend(&policy, &evidence, NOW - DAY, &test_arena);
    const struct verdict verdict = policy_judge(&policy, &evidence, NOW, &test_arena);
    const struct streak streak = streak_after(&policy, &evidence, &verdict, NOW, &test_arena);
    ck_assert_str_eq(scenario_summary(&verdict), cases[_i].verdict);
    ck_assert_int_eq(problem_of(&policy, &evidence, &verdict, &streak), cases[_i].problem);
    ck_assert_int_eq(streak.since != 0, cases[_i].retried);
}
END_TEST

START_TEST(an_outage_does_not_use_up_the_schedule)
{
    const struct scenario scenario = {ONE_UNHEARD};
    const struct policy policy = policy_of(&scenario);
    const struct evidence during = evidence_of(&scenario, true);
    struct evidence after = evidence_of(&scenario, false);
    after.delegation.standing.streak = streak_extend(&policy, &during, NOW - DAY, &test_arena);
    const struct verdict verdict = policy_judge(&policy, &after, NOW, &test_arena);
    ck_assert_str_eq(scenario_summary(&verdict), UNREACHABLE);
    ck_assert_uint_eq(streak_after(&policy, &after, &verdict, NOW, &test_arena).retries, 0);
}
END_TEST

SUITE(blame)
{
    tcase_add_unchecked_fixture(tests, keyring_create, NULL);
    ADD_TABLE(tests, only_the_childs_faults_count, cases);
    tcase_add_test(tests, an_outage_does_not_use_up_the_schedule);
}
