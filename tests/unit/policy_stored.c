/* Checks 11 to 13, the waiver of check 8, and DS sets given by hand. */
#include "policy/streak.h"
#include "tests/unit/rule_case.h"

enum {
    DELAY = 3600,
    SIGNED = NOW - DAY, /* the inception of a plain signature */
};

struct stored_case {
    const char *what, *verdict;
    struct scenario scenario;
    struct standing standing;
    int64_t streak_age; /* how long the same situation has been seen; its only retry is due after DELAY */
    const char *proposed;
};

#define ROLLING .all = {.cds = "new"}
#define DELETING .all = {.cds = "delete"}
#define FRESH .ds = "", ROLLING
#define UNVOUCHED FRESH, .hosts = {{.cds = ""}, {.cds = ""}}
#define ONE_UNHEARD .last = {.unheard = true}

#define REPLAY "rejected replay"
#define LOCKED "skipped locked"
#define WAITING "deferred waiting"

static const struct stored_case cases[] = {
    {"the flag", "skipped automation-disabled", {ROLLING}, {.automation_off = true, .suspended = true}},
    {"suspension", "skipped suspended", {FRESH}, {.suspended = true, .registrar_automates = true}},
    {"the registrar automates", "skipped registrar-automates", {ROLLING}, {.registrar_automates = true}},

    {"signed after the mark", "update", {ROLLING}, {.signed_at = SIGNED - 1}},
    {"signed at the mark", "update", {ROLLING}, {.signed_at = SIGNED}},
    {"signed before the mark", REPLAY, {ROLLING}, {.signed_at = SIGNED + 1}},
    {"signed at time 0", REPLAY, {.all = {.cds = "new by old!epoch"}}, {.signed_at = SIGNED}},
    {"an old deletion", REPLAY, {DELETING}, {.signed_at = SIGNED + 1}},
    {"an old bootstrap", REPLAY, {FRESH}, {.signed_at = SIGNED + 1}},
    {"one server is behind", REPLAY, {ROLLING, .last = {.cds = "new by old!older"}}, {.signed_at = SIGNED}},
    {"one type is behind",
     REPLAY,
     {.all = {.cds = "new", .cdnskey = "new by old!older"}},
     {.signed_at = SIGNED}},
    {"the newest signature counts",
     "update",
     {.all = {.cds = "new by old!older old"}},
     {.signed_at = SIGNED}},
    {"but not an untrusted key's", REPLAY, {.all = {.cds = "new by old!older new"}}, {.signed_at = SIGNED}},
    {"nor a forged one", REPLAY, {.all = {.cds = "new by old!older old!wrong*2"}}, {.signed_at = SIGNED}},
    {"an old request that is in sync", IN_SYNC, {.all = {.cds = "old"}}, {.signed_at = NOW}},

    {"a locked update", LOCKED, {ROLLING}, {.lock = "own"}},
    {"a locked deletion", LOCKED, {DELETING}, {.lock = "own"}},
    {"a locked bootstrap", LOCKED, {FRESH}, {.lock = "own"}},
    {"a lock hides no fault", WOULD_BREAK, {.all = {.cds = "spare"}}, {.lock = "own"}},
    {"nor a replay", REPLAY, {ROLLING}, {.lock = "own", .signed_at = NOW}},
    {"a bootstrap on hold", "skipped on-hold", {FRESH}, {.on_hold = true}},
    {"nor does waiting end a hold", "skipped on-hold", {UNVOUCHED}, {.on_hold = true}, .streak_age = DAY},
    {"an update on hold", "update", {ROLLING}, {.on_hold = true}},
    {"a deletion on hold", "delete", {DELETING}, {.on_hold = true}},
    {"no removal, bootstrap", "skipped registrar-cannot-remove", {FRESH}, {.registrar_cannot_remove = true}},
    {"no removal, update", "update", {ROLLING}, {.registrar_cannot_remove = true}},
    {"no removal, deletion", "delete", {DELETING}, {.registrar_cannot_remove = true}},

    {"a vouched bootstrap does not wait", "bootstrap", {FRESH}},
    {"first seen", WAITING, {UNVOUCHED}},
    {"a second short", WAITING, {UNVOUCHED}, .streak_age = DELAY - 1},
    {"long enough", "bootstrap", {UNVOUCHED}, .streak_age = DELAY},
    {"another request was seen", WAITING, {UNVOUCHED}, {.streak = {.since = NOW - DAY}}},
    {"hosts inside the child", WAITING, {FRESH, .hosts = {{.inside = true}, {.inside = true}}}},
    {"an unsigned signal", WAITING, {FRESH, .hosts = {{.security = "insecure"}}}},
    {"a bogus signal", NO_BOOTSTRAP, {FRESH, .hosts = {{.security = "bogus"}}}, .streak_age = DAY},
    {"a failed look-up", NO_BOOTSTRAP, {FRESH, .hosts = {{.security = "failed"}}}, .streak_age = DAY},
    {"a contrary signal", NO_BOOTSTRAP, {FRESH, .hosts = {{.cds = ""}, {.cds = "old"}}}, .streak_age = DAY},
    {"waiting mends nothing", WOULD_BREAK, {UNVOUCHED, .last = {.soa = "by"}}, .streak_age = DAY},
    {"nor lifts a lock", LOCKED, {UNVOUCHED}, {.lock = "own"}, .streak_age = DAY},

    {"before the last retry", UNREACHABLE, {ROLLING, ONE_UNHEARD}, .streak_age = DELAY - 1},
    {"an update at it", "update", {ROLLING, ONE_UNHEARD}, .streak_age = DELAY},
    {"a deletion at it", "delete", {DELETING, ONE_UNHEARD}, .streak_age = DELAY},
    {"never a bootstrap", UNREACHABLE, {FRESH, ONE_UNHEARD}, .streak_age = DAY},
    {"never with nobody heard", UNREACHABLE, {.all = {.cds = "new", .unheard = true}}, .streak_age = DAY},
    {"never an inconsistency", SERVERS_DIFFER, {ROLLING, .last = {.cds = "old"}}, .streak_age = DAY},
    {"nor against a half-heard server",
     UNREACHABLE,
     {ROLLING, .last = {.cds = "old", .unheard = true}},
     .streak_age = DAY},
    {"nor its empty answer",
     UNREACHABLE,
     {DELETING, .last = {.cds = "", .unheard = true}},
     .streak_age = DAY},
    {"the rest must sign", NOT_AUTHENTICATED, {.all = {.cds = "new by new"}, ONE_UNHEARD}, .streak_age = DAY},

    {"by hand, with no signal", "update", .proposed = "new"},
    {"by hand, against the signal", "update", {DELETING}, .proposed = "new"},
    {"by hand, a first set", "bootstrap", {.ds = ""}, .proposed = "new"},
    {"by hand, the old key lost", "update", {.all = {.dnskey = "new zsk by new"}}, .proposed = "new"},
    {"by hand, with a standby key", "update", .proposed = "new spare"},
    {"by hand, an absent key", WOULD_BREAK, .proposed = "spare"},
    {"by hand, absent on a server", WOULD_BREAK, {.last = {.dnskey = "old zsk by old"}}, .proposed = "new"},
    {"by hand, an absent algorithm", WOULD_BREAK, .proposed = "new alg15"},
    {"by hand, only SHA-1 is right", WOULD_BREAK, .proposed = "new/1 new!wrong"},
    {"by hand, SHA-384 is wrong", WOULD_BREAK, .proposed = "new new/4!wrong"},
    {"by hand, a server unheard", UNREACHABLE, {ONE_UNHEARD}, .proposed = "new"},
    {"by hand, servers left out", OVER_LIMIT, {.incomplete = true}, .proposed = "new"},
};

static struct evidence evidence_over_tcp(const struct scenario *scenario)
{
    struct evidence evidence = scenario_evidence(scenario);
    for (size_t i = 0; i < evidence.server_count; i++)
        for (enum qtype qtype = 0; qtype < QTYPE_COUNT; qtype++)
            evidence.servers[i].answers[qtype].over_tcp = true;
    return evidence;
}

static struct policy patient_policy(const struct scenario *scenario)
{
    struct policy policy = scenario_policy(scenario);
    policy.bootstrap_delay = DELAY;
    policy.retry_schedule = (struct schedule){{DELAY}, 1};
    return policy;
}

START_TEST(stored_case_holds)
{
    const struct stored_case *row = &cases[_i];
    const struct policy policy = patient_policy(&row->scenario);
    struct evidence evidence = evidence_over_tcp(&row->scenario);
    struct delegation *delegation = &evidence.delegation;
    delegation->standing = row->standing;
    if (row->streak_age)
        delegation->standing.streak =
            (struct streak){evidence_fingerprint(&evidence, &test_arena), NOW - row->streak_age,
                            NOW - row->streak_age + DELAY, 0};
    if (row->proposed)
        delegation->proposed = notation_records(DNS_TYPE_DS, row->proposed);

    const struct verdict verdict = policy_judge(&policy, &evidence, NOW, &test_arena);
    ck_assert_msg(strcmp(scenario_summary(&verdict), row->verdict) == 0, "%s: %s instead of %s: %s",
                  row->what, scenario_summary(&verdict), row->verdict, verdict.detail);
    struct rrset ds = delegation->ds;
    if (verdict.outcome == OUTCOME_DELETE)
        ds = (struct rrset){0};
    else if (outcome_is_change(verdict.outcome))
        ds = row->proposed ? delegation->proposed : notation_records(DNS_TYPE_DS, "new");
    ck_assert_msg(rrset_equal(verdict.ds, ds), "%s: the wrong DS set", row->what);
}
END_TEST

START_TEST(wait_needs_each_answer_over_tcp)
{
    const struct scenario scenario = {UNVOUCHED};
    const struct policy policy = patient_policy(&scenario);
    struct evidence evidence = evidence_over_tcp(&scenario);
    evidence.delegation.standing.streak =
        (struct streak){.fingerprint = evidence_fingerprint(&evidence, &test_arena), .since = NOW - DAY};
    evidence.servers[1].answers[_i].over_tcp = false;
    const struct need need = policy_next_need(&policy, &evidence, NOW, &test_arena);
    ck_assert(need.over_tcp);
    ck_assert_uint_eq(need.qtypes, 1U << _i);
    ck_assert_int_eq(policy_judge(&policy, &evidence, NOW, &test_arena).reason, REASON_UNREACHABLE);
}
END_TEST

SUITE(stored)
{
    tcase_add_unchecked_fixture(tests, keyring_create, NULL);
    ADD_TABLE(tests, stored_case_holds, cases);
    tcase_add_loop_test(tests, wait_needs_each_answer_over_tcp, 0, QTYPE_COUNT);
}
