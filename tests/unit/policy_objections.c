/* When the last server may be passed over, after what it was heard to say before. */
#include "policy/streak.h"
#include "tests/unit/rule_case.h"

enum state {
    DEAD,
    FAILS_SIGNALS,
    ONLY_TRUNCATES,
    UNRESOLVED,
    RENUMBERED,
};

#define ROLLING .all = {.cds = "new"}
#define DISPUTED                             \
    {                                        \
        ROLLING, .last = {.cds = "old new" } \
    }
#define OLD_KEY_ALONE .dnskey = "old zsk by old"

static const struct {
    const char *what, *verdict;
    struct scenario now;
    enum state state;
    struct scenario earlier[2];
    int64_t age; /* of the earlier scans */
} cases[] = {
    {"dead", "update", {ROLLING}},
    {"alive, and ready", "update", {ROLLING}, FAILS_SIGNALS},
    {"alive, with the old key alone", UNREACHABLE, {ROLLING, .last = {OLD_KEY_ALONE}}, FAILS_SIGNALS},
    {"alive, with a bad SOA", UNREACHABLE, {ROLLING, .last = {.soa = "by"}}, FAILS_SIGNALS},
    {"alive, and nothing is known", UNREACHABLE, {ROLLING}, ONLY_TRUNCATES},
    {"a deletion breaks no server", "delete", {.all = {.cds = "delete"}}, ONLY_TRUNCATES},

    {"it said no", UNREACHABLE, {ROLLING}, DEAD, {DISPUTED}},
    {"and is ready", UNREACHABLE, {ROLLING}, FAILS_SIGNALS, {DISPUTED}},
    {"and its name fails", UNREACHABLE, {ROLLING}, UNRESOLVED, {DISPUTED}},
    {"and it has moved", UNREACHABLE, {ROLLING}, RENUMBERED, {DISPUTED}},
    {"by having no signal",
     UNREACHABLE,
     {.all = {.cds = "delete"}},
     DEAD,
     {{.all = {.cds = "delete"}, .last = {.cds = ""}}}},
    {"almost 30 days ago", UNREACHABLE, {ROLLING}, DEAD, {DISPUTED}, 30 * DAY - 1},
    {"30 days ago", "update", {ROLLING}, DEAD, {DISPUTED}, 30 * DAY},
    {"to the same keys by the other type", UNREACHABLE, {.all = {.cdnskey = "new"}}, DEAD, {DISPUTED}},
    {"to another request", "update", {.all = {.cds = "new spare"}}, DEAD, {DISPUTED}},
    {"before another request", UNREACHABLE, {ROLLING}, DEAD, {DISPUTED, {.all = {.cds = "spare"}}}},
    {"and then yes", "update", {ROLLING}, DEAD, {DISPUTED, {ROLLING}}},
    {"it asked by the other type",
     "update",
     {ROLLING},
     DEAD,
     {{ROLLING, .last = {.cds = "", .cdnskey = "new"}}}},
    {"with CDS records that do not count",
     UNREACHABLE,
     {.all = {.cds = "delete"}},
     DEAD,
     {{.all = {.cds = "delete"}, .last = {.cds = "old/1"}}}},
    {"by the other type", UNREACHABLE, {ROLLING}, DEAD, {{ROLLING, .last = {.cdnskey = "old new"}}}},
    {"it alone was not ready", UNREACHABLE, {ROLLING}, DEAD, {{ROLLING, .last = {OLD_KEY_ALONE}}}},
    {"and now is", "update", {ROLLING}, FAILS_SIGNALS, {{ROLLING, .last = {OLD_KEY_ALONE}}}},
    {"none was ready", "update", {ROLLING}, DEAD, {{.all = {.cds = "new", OLD_KEY_ALONE}}}},
};

static void silence(struct server *server, enum state state)
{
    server->unheard = "did not answer";
    server->alive = state == FAILS_SIGNALS || state == ONLY_TRUNCATES;
    for (enum qtype qtype = 0; qtype < QTYPE_COUNT; qtype++)
        if (state != FAILS_SIGNALS || qtype <= QTYPE_CDNSKEY)
            server->answers[qtype] = (struct answer){.failure = server->unheard};
    if (state == UNRESOLVED)
        server->address = (struct address){0};
    server->address.bytes[2] += state == RENUMBERED;
}

static void remember(struct standing *standing, const struct scenario *scenario)
{
    const struct policy policy = scenario_policy(scenario);
    struct evidence evidence = scenario_evidence(scenario);
    evidence.delegation.standing = *standing;
    const struct verdict verdict = policy_judge(&policy, &evidence, NOW, &test_arena);
    if (verdict.moves_objections)
        standing->objections = verdict.objections;
}

static struct verdict judge_after_retries(struct evidence *evidence, struct standing standing)
{
    struct policy policy = scenario_policy(&(struct scenario){0});
    policy.retry_schedule = (struct schedule){{60}, 1};
    standing.streak = streak_extend(&policy, evidence, NOW - DAY, &test_arena);
    evidence->delegation.standing = standing;
    return policy_judge(&policy, evidence, NOW, &test_arena);
}

START_TEST(last_server_after_the_retries)
{
    struct standing standing = {.stored = true};
    for (size_t i = 0; i < COUNT_OF(cases[_i].earlier); i++)
        remember(&standing, &cases[_i].earlier[i]);
    for (size_t i = 0; i < standing.objections.count; i++)
        ((struct objection *)standing.objections.items)[i].time -= cases[_i].age;
    struct evidence evidence = scenario_evidence(&cases[_i].now);
    silence(&evidence.servers[1], cases[_i].state);
    const struct verdict verdict = judge_after_retries(&evidence, standing);
    ck_assert_msg(strcmp(scenario_summary(&verdict), cases[_i].verdict) == 0, "%s: %s", cases[_i].what,
                  verdict.detail);
}
END_TEST

START_TEST(a_flood_of_objections_loses_none)
{
    struct standing standing = {.stored = true};
    remember(&standing, &(struct scenario)DISPUTED);
    for (int count = 1; count <= 6; count++)
        remember(&standing, &(struct scenario){.all = {.cds = ""},
                                               .last = {.cds = arena_printf(&test_arena, "filler*%d", count)},
                                               .servers = LIMIT_ADDRESSES});
    ck_assert_uint_le(standing.objections.count, 4UL * LIMIT_ADDRESSES);
    struct evidence evidence = scenario_evidence(&(struct scenario){ROLLING});
    silence(&evidence.servers[1], DEAD);
    ASSERT_CONTAINS(judge_after_retries(&evidence, standing).detail, "Too many servers");
}
END_TEST

SUITE(objections)
{
    tcase_add_unchecked_fixture(tests, keyring_create, NULL);
    ADD_TABLE(tests, last_server_after_the_retries, cases);
    tcase_add_test(tests, a_flood_of_objections_loses_none);
}
