/* What counts as a problem, and where word of it may go. */
#include "policy/problem.h"
#include "tests/unit/rule_case.h"

#define ROLLING .all = {.cds = "new"}
#define NO_ANSWER .ds = "", .hosts = {{0}, {.cdnskey_security = "failed"}}

/* Of a schedule of four retries. */
static const struct {
    const char *what;
    enum problem problem;
    unsigned retries;
    struct scenario scenario;
} scans[] = {
    {"no signal", PROBLEM_NONE, 0, {0}},
    {"an update", PROBLEM_NONE, 0, {ROLLING}},
    {"a refusal", PROBLEM_FOUND, 0, {.all = {.cds = "spare"}}},
    {"a broken DS set", PROBLEM_FOUND, 0, {.ds = "spare"}},
    {"briefly deferred", PROBLEM_UNKNOWN, 1, {ROLLING, .last = {.unheard = true}}},
    {"long deferred", PROBLEM_FOUND, 2, {ROLLING, .last = {.unheard = true}}},
    {"nobody heard", PROBLEM_UNKNOWN, 4, {.all = {.unheard = true}}},
    {"a look-up fails", PROBLEM_UNKNOWN, 1, {ROLLING, NO_ANSWER}},
    {"and goes on failing", PROBLEM_FOUND, 2, {ROLLING, NO_ANSWER}},
};

START_TEST(verdict_is_a_problem_or_not)
{
    struct policy policy = scenario_policy(&scans[_i].scenario);
    policy.retry_schedule = (struct schedule){{1, 1, 1, 1}, 4};
    const struct evidence evidence = scenario_evidence(&scans[_i].scenario);
    const struct verdict verdict = policy_judge(&policy, &evidence, NOW, &test_arena);
    const struct streak streak = {.retries = scans[_i].retries};
    ck_assert_msg(problem_of(&policy, &evidence, &verdict, &streak) == scans[_i].problem, "%s: %s",
                  scans[_i].what, scenario_summary(&verdict));
}
END_TEST

START_TEST(agent_domain_is_at_or_below_a_name_server)
{
    struct name_server hosts[] = {{.name = NAME_ROOT}, {.name = test_name("ns.a.")}};
    const struct delegation delegation = {.hosts = hosts, .host_count = COUNT_OF(hosts)};
    ck_assert(problem_allows_agent(&delegation, test_name("ns.a.")));
    ck_assert(problem_allows_agent(&delegation, test_name("errors.ns.a.")));
    static const char *const foreign[] = {"a.", "dns.a.", "x\\.ns.a.", "ns.a.b."};
    for (size_t i = 0; i < COUNT_OF(foreign); i++)
        ck_assert_msg(!problem_allows_agent(&delegation, test_name(foreign[i])), "%s", foreign[i]);
}
END_TEST

static const struct {
    const char *rname, *address;
} rnames[] = {
    {"dns.a.example.", "dns@a.example"},
    {"a\\.b+c_d-e.x-1.example.", "a.b+c_d-e@x-1.example"},
    {"."},
    {"root.localhost."},
    {"-f.a.example."},
    {"\\.a.a.example."},
    {"a\\..a.example."},
    {"a\\.\\.b.a.example."},
    {"a\\064b.a.example."},
    {"a%b.a.example."},
    {"a,b.a.example."},
    {"a\\013\\010b.a.example."},
    {"a\\000b.a.example."},
    {"a\\200.a.example."},
    {"a.b\\.c.example."},
    {"a.b.example\\010."},
};

START_TEST(only_a_plain_rname_is_an_address)
{
    uint8_t soa[1 + NAME_SIZE_MAX + 20] = {0};
    const uint8_t *rname = test_name(rnames[_i].rname);
    memcpy(soa + 1, rname, name_size(rname));
    const char *address = problem_mail_address((struct rdata){soa, 21 + name_size(rname)}, &test_arena);
    ck_assert_pstr_eq(address, rnames[_i].address);
}
END_TEST

SUITE(problem)
{
    tcase_add_unchecked_fixture(tests, keyring_create, NULL);
    ADD_TABLE(tests, verdict_is_a_problem_or_not, scans);
    tcase_add_test(tests, agent_domain_is_at_or_below_a_name_server);
    ADD_TABLE(tests, only_a_plain_rname_is_an_address, rnames);
}
