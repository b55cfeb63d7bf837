/* What we cannot check is never the child's fault, and stored evidence is judged by the rules of its time. */
#include "policy/json.h"
#include "policy/problem.h"
#include "tests/unit/rule_case.h"

#define SHA1_ZONE .dnskey = "alg7 by alg7", .soa = "by alg7"
#define TWO_STEPS                                                                               \
    .cds = "alg7 new by alg7", .cdnskey = "alg7 new by alg7", .dnskey = "alg7 new by alg7 new", \
    .soa = "by alg7 new"

static const struct {
    const char *what, *verdict;
    const char *cause; /* in the detail, if the fault is ours */
    struct scenario scenario;
    uint8_t algorithm, digest; /* that we lack */
    bool wrong_clock, ds_broken;
} cases[] = {
    {"a retired algorithm stays", "update", NULL, {.ds = "alg7", .all = {TWO_STEPS}}},
    {"but gets no new record", BAD_ALGORITHM, NULL, {.ds = "alg7/1", .all = {TWO_STEPS}}},
    {"a request under it", UNREACHABLE, "algorithm 7", {.ds = "alg7", .all = {TWO_STEPS}}, 7},
    {"a zone under it", NO_SIGNAL, "algorithm 7", {.ds = "alg7", .all = {SHA1_ZONE}}, 7},
    {"beside a standby record", NO_SIGNAL, "algorithm 7", {.ds = "alg7 spare", .all = {SHA1_ZONE}}, 7},
    {"beside one that works", NO_SIGNAL, NULL, {.ds = "alg7 old"}, 7},
    {"no key for either record", DS_BROKEN, NULL, {.ds = "alg7 spare"}, 7, .ds_broken = true},
    {"a request for it",
     UNREACHABLE,
     "algorithm 15",
     {.all = {.cds = "alg15", .dnskey = "old zsk alg15 by old alg15", .soa = "by alg15"}},
     15},
    {"a refusal elsewhere outranks it",
     NOT_AUTHENTICATED,
     NULL,
     {.ds = "alg7 old", .all = {.cds = "new by new"}, .last = {.dnskey = "alg7 by alg7"}},
     7},
    {"a zone under an unknown digest", NO_SIGNAL, "digest type 6", {.ds = "old/6"}, .digest = 6},
    {"a request under it", UNREACHABLE, "digest type 6", {.ds = "old/6", .all = {.cds = "new"}}, .digest = 6},
    {"beside a known one for the same key",
     DS_BROKEN,
     NULL,
     {.ds = "old old/6", .all = {.dnskey = "old zsk by old!expired"}},
     .digest = 6,
     .ds_broken = true},
    {"and a request that the key does not sign",
     NOT_AUTHENTICATED,
     NULL,
     {.ds = "old old/6", .all = {.cds = "new by new"}},
     .digest = 6},
    {"beside a known one for another key",
     UNREACHABLE,
     "digest type 6",
     {.ds = "old new/6", .all = {.cds = "new by new"}},
     .digest = 6},
    {"NSEC3 without SHA-1", UNREACHABLE, "SHA-1", {.all = {.cds = "new", .denial = "nsec3"}}, .digest = 1},

    {"a slow clock", NO_SIGNAL, "clock", {.all = {.dnskey = "old by old!early"}}, .wrong_clock = true},
    {"a fast clock", NO_SIGNAL, "clock", {.all = {.dnskey = "old by old!expired"}}, .wrong_clock = true},
    {"hides no lost key", DS_BROKEN, NULL, {.ds = "spare"}, .wrong_clock = true, .ds_broken = true},
    {"and makes no change", UNREACHABLE, "clock", {.all = {.cds = "delete"}}, .wrong_clock = true},

    {"a refusal can be broken too",
     NOT_AUTHENTICATED,
     NULL,
     {.ds = "spare", .all = {.cds = "new"}},
     .ds_broken = true},
    {"even over a limit", OVER_LIMIT, NULL, {.ds = "spare", .all = {.cds = "filler*33"}}, .ds_broken = true},
    {"and so can an update", "update", NULL, {.ds = "old/1 spare", .all = {.cds = "new"}}, .ds_broken = true},
};

static struct verdict judge_stored(json_t *json)
{
    struct stored_evidence file;
    struct error error;
    ck_assert(json_read_evidence(json, &file, &test_arena, &error));
    return policy_judge(&file.policy, &file.evidence, file.time, &test_arena);
}

START_TEST(what_we_lack_is_named)
{
    struct policy policy = scenario_policy(&cases[_i].scenario);
    struct evidence evidence = scenario_evidence(&cases[_i].scenario);
    policy.lacking_algorithms[cases[_i].algorithm] = policy.lacking_digests[cases[_i].digest] = true;
    evidence.wrong_clock = cases[_i].wrong_clock ? "the clock is wrong" : NULL;
    const struct verdict verdict = policy_judge(&policy, &evidence, NOW, &test_arena);
    ck_assert_msg(strcmp(scenario_summary(&verdict), cases[_i].verdict) == 0, "%s: %s", cases[_i].what,
                  verdict.detail);
    ck_assert_int_eq(verdict.ds_broken, cases[_i].ds_broken);
    ck_assert_int_eq(verdict.our_fault, cases[_i].cause != NULL);
    if (cases[_i].cause) {
        ASSERT_CONTAINS(verdict.detail, cases[_i].cause);
        ck_assert_int_eq(problem_of(&policy, &evidence, &verdict, &(struct streak){.retries = 9}),
                         PROBLEM_UNKNOWN);
    }
    json_t *json = json_of_evidence(&policy, &evidence, &verdict);
    ck_assert_str_eq(judge_stored(json).detail, verdict.detail);
    json_decref(json);
}
END_TEST

static const struct {
    struct scenario scenario;
    const char *first, *latest;
} editions[] = {
    {{.ds = "alg7", .all = {TWO_STEPS}}, BAD_ALGORITHM, "update"},
    {{.ds = "old/1 spare"}, NO_SIGNAL, DS_BROKEN},
    {{.ds = "", .all = {.cds = "new", .soa = "by zsk!last-minute"}}, "bootstrap", WOULD_BREAK},
};

START_TEST(evidence_without_an_edition_has_the_first)
{
    const struct policy policy = scenario_policy(&editions[_i].scenario);
    const struct evidence evidence = scenario_evidence(&editions[_i].scenario);
    struct verdict verdict = policy_judge(&policy, &evidence, NOW, &test_arena);
    json_t *json = json_of_evidence(&policy, &evidence, &verdict);
    verdict = judge_stored(json);
    ck_assert_str_eq(scenario_summary(&verdict), editions[_i].latest);
    json_object_del(json_object_get(json, "policy"), "rules");
    verdict = judge_stored(json);
    ck_assert_str_eq(scenario_summary(&verdict), editions[_i].first);
    json_decref(json);
}
END_TEST

START_TEST(a_missing_soa_is_named)
{
    const struct scenario scenario = {.all = {.cds = "new"}};
    const struct policy policy = scenario_policy(&scenario);
    struct evidence evidence = scenario_evidence(&scenario);
    evidence.servers[1].answers[QTYPE_SOA] = (struct answer){.received = true};
    ASSERT_CONTAINS(policy_judge(&policy, &evidence, NOW, &test_arena).detail, "serves no SOA record");
}
END_TEST

SUITE(lacking)
{
    tcase_add_unchecked_fixture(tests, keyring_create, NULL);
    ADD_TABLE(tests, what_we_lack_is_named, cases);
    ADD_TABLE(tests, evidence_without_an_edition_has_the_first, editions);
    tcase_add_test(tests, a_missing_soa_is_named);
}
