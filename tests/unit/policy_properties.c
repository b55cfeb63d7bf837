/* What must hold of any verdict, tried on random scenarios. A test's index is its seed. */
#include "dns/ds.h"
#include "policy/json.h"
#include "policy/streak.h"
#include "tests/unit/keyring.h"
#include "tests/unit/oracle.h"
#include "tests/unit/scenario.h"
#include "tests/unit/support.h"

enum {
    SEEDS = 3,
    SCENARIOS = 60,
};

struct trial {
    struct policy policy;
    struct evidence evidence;
    struct verdict verdict;
};

/* Most choices are sound, or hardly a scenario would get as far as a change. */
#define RARELY(choices, otherwise) (test_random(10) ? (otherwise) : TEST_PICK(choices))

static const char *random_signal(const char *records)
{
    static const char *const signers[] = {"", "zsk", "new", "old!expired", "old!older", "old!wrong old"};
    return arena_printf(&test_arena, "%s by %s", records, RARELY(signers, "old"));
}

static struct served random_server(const char *cds, const char *cdnskey)
{
    static const char *const requests[] = {"",       "old",       "new new/4", "new/1",
                                           "delete", "new!short", "filler*33"};
    static const char *const keys[] = {
        "old new zsk by old", "old new zsk by new",           "old zsk by old",
        "old new zsk alg15",  "old new zsk by old new!wrong", "",
    };
    static const char *const soa_signers[] = {"by", "by zsk", "by alg15", "by zsk!expired", "by zsk2"};
    static const char *const denials[] = {"", "nsec3", "nsec-lying", "nsec by spare"};
    struct served served = {0};
    served.cds = random_signal(RARELY(requests, cds));
    served.cdnskey = random_signal(cdnskey);
    served.dnskey = RARELY(keys, "old new zsk alg15 by old new alg15");
    served.soa = RARELY(soa_signers, "by zsk alg15");
    served.denial = RARELY(denials, "nsec");
    served.unheard = !test_random(20);
    return served;
}

static struct verdict judge(const struct trial *trial, const struct evidence *evidence)
{
    return policy_judge(&trial->policy, evidence, NOW, &test_arena);
}

static struct trial random_trial(void)
{
    static const char *const present[] = {"old", "old", "old/1", "old new", "old old/4", "", "", "spare"};
    static const char *const securities[] = {"insecure", "bogus"};
    static const char *const requests[][2] = {
        {"new", ""},       {"", "new"},       {"old new", "old new"}, {"new new/4", ""},
        {"new spare", ""}, {"new alg15", ""}, {"", "alg15"},          {"new new/1 new/4!wrong", ""},
        {"delete", ""},    {"old", "old"},    {"spare", ""},          {"zsk", ""},
        {"new", "old"},    {"", ""},          {"new alg8", ""},
    };
    const char *const *request = TEST_PICK(requests);
    struct scenario scenario = {.ds = TEST_PICK(present)};
    scenario.all = random_server(request[0], request[1]);
    scenario.last = random_server(request[0], request[1]);
    scenario.hosts[0].inside = !test_random(4);
    scenario.hosts[1].security = RARELY(securities, NULL);
    scenario.servers = 2 + test_random(3);
    scenario.one_algorithm_is_enough = !test_random(4);
    struct trial trial = {.policy = scenario_policy(&scenario), .evidence = scenario_evidence(&scenario)};
    trial.verdict = judge(&trial, &trial.evidence);
    return trial;
}

static void for_random_trials(int seed, void (*assert_property)(const struct trial *trial))
{
    test_seed(seed);
    unsigned changes = 0;
    for (int i = 0; i < SCENARIOS; i++) {
        const struct trial trial = random_trial();
        changes += outcome_is_change(trial.verdict.outcome);
        assert_property(&trial);
    }
    /* A property says little unless it meets both changes and refusals. */
    ck_assert_uint_ge(changes, SCENARIOS / 10);
    ck_assert_uint_le(changes, SCENARIOS - SCENARIOS / 10);
}

static void assert_same_verdict(const struct trial *trial, const struct evidence *evidence)
{
    const struct verdict other = judge(trial, evidence);
    ck_assert_str_eq(scenario_summary(&other), scenario_summary(&trial->verdict));
    ck_assert(rrset_equal(other.ds, trial->verdict.ds));
    ck_assert_int_eq(other.signed_at, trial->verdict.signed_at);
}

static void assert_no_change(const struct trial *trial, const struct evidence *evidence)
{
    const struct verdict verdict = judge(trial, evidence);
    ck_assert_msg(!outcome_is_change(verdict.outcome), "%s", verdict.detail);
    ck_assert(rrset_equal(verdict.ds, evidence->delegation.ds));
}

/* As if the records had arrived twice each, in any order. */
static void rearrange(struct rrset *set)
{
    struct rdata *records = ARENA_ARRAY(&test_arena, struct rdata, 2 * set->count);
    for (size_t i = 0; i < 2 * set->count; i++)
        records[i] = set->records[i / 2];
    test_shuffle(records, 2 * set->count, sizeof(*records));
    *set = rrset_from(records, 2 * set->count);
}

static void assert_order_is_immaterial(const struct trial *trial)
{
    struct evidence other = scenario_copy(&trial->evidence);
    struct delegation *delegation = &other.delegation;
    struct name_server *hosts =
        arena_copy(&test_arena, delegation->hosts, delegation->host_count * sizeof(*hosts));
    delegation->hosts = hosts;
    for (int round = 0; round < 3; round++) {
        test_shuffle(hosts, delegation->host_count, sizeof(*hosts));
        test_shuffle(other.servers, other.server_count, sizeof(*other.servers));
        test_shuffle(other.host_signals, other.host_signal_count, sizeof(*other.host_signals));
        rearrange(&delegation->ds);
        for (size_t i = 0; i < other.server_count; i++) {
            for (size_t qtype = 0; qtype < QTYPE_COUNT; qtype++) {
                rearrange(&other.servers[i].answers[qtype].records);
                rearrange(&other.servers[i].answers[qtype].signatures);
            }
        }
        assert_same_verdict(trial, &other);
    }
}

START_TEST(order_of_servers_and_records_never_changes_a_verdict)
{
    for_random_trials(_i, assert_order_is_immaterial);
}
END_TEST

/* Whether ldns finds the answer signed by a published key that `ds` names, or by any if `ds` is NULL. */
static bool ldns_finds_signed(const struct server *server, enum qtype qtype, const struct rdata *ds)
{
    const struct signed_rrset set = answer_rrset(&server->answers[qtype], test_name(CHILD), qtype);
    const struct rrset keys = server->answers[QTYPE_DNSKEY].records;
    for (size_t i = 0; i < keys.count; i++)
        if ((!ds || rdata_equal(*ds, oracle_ds(set.owner, keys.records[i], ds_digest_type(*ds)))) &&
            oracle_validates(&set, keys.records[i], NOW))
            return true;
    return false;
}

/* As bits, the algorithms by which the DS set leads to a signature on the answer. */
static unsigned algorithms_validating(const struct server *server, enum qtype qtype, struct rrset ds_set)
{
    unsigned algorithms = 0;
    for (size_t i = 0; i < ds_set.count; i++)
        if (ldns_finds_signed(server, qtype, &ds_set.records[i]))
            algorithms |= 1U << ds_algorithm(ds_set.records[i]);
    return algorithms;
}

static void assert_accepted_set_validates(const struct trial *trial)
{
    if (trial->verdict.outcome != OUTCOME_UPDATE && trial->verdict.outcome != OUTCOME_BOOTSTRAP)
        return;
    unsigned published = 0;
    for (size_t i = 0; i < trial->verdict.ds.count; i++)
        published |= 1U << ds_algorithm(trial->verdict.ds.records[i]);
    for (size_t i = 0; i < trial->evidence.server_count; i++) {
        const struct server *server = &trial->evidence.servers[i];
        unsigned validating = algorithms_validating(server, QTYPE_DNSKEY, trial->verdict.ds);
        ck_assert(validating && (validating == published || !trial->policy.require_all_algorithms));
        ck_assert(ldns_finds_signed(server, QTYPE_SOA, NULL));
    }
}

START_TEST(accepted_set_validates_on_every_server)
{
    for_random_trials(_i, assert_accepted_set_validates);
}
END_TEST

static void assert_present_set_vouches(const struct trial *trial)
{
    if (trial->verdict.outcome != OUTCOME_UPDATE && trial->verdict.outcome != OUTCOME_DELETE)
        return;
    for (size_t i = 0; i < trial->evidence.server_count; i++) {
        const struct server *server = &trial->evidence.servers[i];
        for (enum qtype qtype = QTYPE_CDS; qtype <= QTYPE_DNSKEY; qtype++)
            if (qtype == QTYPE_DNSKEY || server->answers[qtype].records.count)
                ck_assert(algorithms_validating(server, qtype, trial->evidence.delegation.ds));
    }
}

START_TEST(accepted_request_is_signed_under_the_present_set)
{
    for_random_trials(_i, assert_present_set_vouches);
}
END_TEST

static void assert_accepted_set_is_final(const struct trial *trial)
{
    if (!outcome_is_change(trial->verdict.outcome))
        return;
    struct evidence after = trial->evidence;
    after.delegation.ds = trial->verdict.ds;
    ck_assert_int_eq(judge(trial, &after).reason, REASON_IN_SYNC);
}

START_TEST(child_is_in_sync_after_a_change)
{
    for_random_trials(_i, assert_accepted_set_is_final);
}
END_TEST

static void assert_every_server_is_needed(const struct trial *trial)
{
    for (size_t i = 0; i < trial->evidence.server_count; i++) {
        struct evidence other = scenario_copy(&trial->evidence);
        other.servers[i].unheard = "timed out";
        assert_no_change(trial, &other);
        other.servers[i] = (struct server){.host = other.servers[i].host, .unheard = "has no address"};
        assert_no_change(trial, &other);
    }
    struct evidence nobody = trial->evidence;
    nobody.server_count = 0;
    assert_no_change(trial, &nobody);
}

START_TEST(unheard_server_never_yields_a_change)
{
    for_random_trials(_i, assert_every_server_is_needed);
}
END_TEST

static void assert_every_answer_is_needed(const struct trial *trial)
{
    for (enum qtype qtype = 0; qtype < QTYPE_COUNT; qtype++) {
        struct evidence other = scenario_copy(&trial->evidence);
        other.servers[test_random(other.server_count)].answers[qtype] = (struct answer){0};
        if (qtype != QTYPE_SOA || trial->verdict.outcome != OUTCOME_DELETE)
            assert_no_change(trial, &other);
    }
    struct evidence other = trial->evidence;
    other.host_signals_fetched = false;
    other.host_signal_count = 0;
    if (!other.delegation.ds.count)
        assert_no_change(trial, &other);
}

START_TEST(missing_answers_never_yield_a_change)
{
    for_random_trials(_i, assert_every_answer_is_needed);
}
END_TEST

static void assert_needs_are_enough(const struct trial *trial)
{
    struct need asked;
    const struct evidence gathered = scenario_gather(&trial->policy, &trial->evidence, &asked);
    assert_same_verdict(trial, &gathered);
}

START_TEST(answers_not_asked_for_never_change_a_verdict)
{
    for_random_trials(_i, assert_needs_are_enough);
}
END_TEST

static void add_random_standing(struct trial *trial)
{
    struct evidence *evidence = &trial->evidence;
    bool over_tcp = test_random(4);
    for (size_t i = 0; i < evidence->server_count; i++)
        for (enum qtype qtype = 0; qtype < QTYPE_COUNT; qtype++)
            evidence->servers[i].answers[qtype].over_tcp = over_tcp;
    trial->policy.retry_schedule = (struct schedule){{300, 600}, 2};
    trial->policy.bootstrap_delay = (int64_t)test_random(3) * DAY;
    evidence->delegation.standing = (struct standing){
        .registrar_cannot_remove = !test_random(4),
        .lock = test_random(4) ? NULL : "own",
        .signed_at = NOW - (int64_t)test_random(4) * DAY,
        .streak = {evidence_fingerprint(evidence, &test_arena), NOW - DAY, NOW + (int64_t)test_random(2),
                   (unsigned)test_random(3)},
    };
    trial->verdict = judge(trial, evidence);
}

static void assert_json_loses_nothing(const struct trial *plain)
{
    struct trial trial = {.policy = plain->policy, .evidence = scenario_copy(&plain->evidence)};
    add_random_standing(&trial);
    json_t *json = json_of_evidence(&trial.policy, &trial.evidence, &trial.verdict);
    struct stored_evidence file;
    struct error error;
    ck_assert(json_read_evidence(json, &file, &test_arena, &error));
    const struct verdict again = policy_judge(&file.policy, &file.evidence, file.time, &test_arena);
    ck_assert_str_eq(scenario_summary(&again), scenario_summary(&trial.verdict));
    ck_assert_str_eq(again.detail, trial.verdict.detail);
    ck_assert(rrset_equal(again.ds, trial.verdict.ds));
    json_t *rewritten = json_of_evidence(&file.policy, &file.evidence, &again);
    ck_assert(json_equal(rewritten, json));
    json_decref(rewritten);
    json_decref(json);
}

START_TEST(stored_evidence_gives_the_same_verdict)
{
    for_random_trials(_i, assert_json_loses_nothing);
}
END_TEST

SUITE(properties)
{
    tcase_add_unchecked_fixture(tests, keyring_create, NULL);
    tcase_add_loop_test(tests, order_of_servers_and_records_never_changes_a_verdict, 0, SEEDS);
    tcase_add_loop_test(tests, accepted_set_validates_on_every_server, 0, SEEDS);
    tcase_add_loop_test(tests, accepted_request_is_signed_under_the_present_set, 0, SEEDS);
    tcase_add_loop_test(tests, child_is_in_sync_after_a_change, 0, SEEDS);
    tcase_add_loop_test(tests, unheard_server_never_yields_a_change, 0, SEEDS);
    tcase_add_loop_test(tests, missing_answers_never_yield_a_change, 0, SEEDS);
    tcase_add_loop_test(tests, answers_not_asked_for_never_change_a_verdict, 0, SEEDS);
    tcase_add_loop_test(tests, stored_evidence_gives_the_same_verdict, 0, SEEDS);
}
