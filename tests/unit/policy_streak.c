/* How scans add up, and what counts as the same situation. */
#include "policy/streak.h"
#include "tests/unit/rule_case.h"

#define ROLLING .all = {.cds = "new"}

/* Times count from the start of the streak, which is a second after its first scan. */
static const struct {
    const char *what;
    int64_t scans[4]; /* after the first; 0 ends the list */
    unsigned retries;
    int64_t retry_at; /* 0 once the schedule is over */
} histories[] = {
    {"one scan", {0}, 0, 300},
    {"early scans", {1, 2, 150, 299}, 0, 300},
    {"on time", {300}, 1, 900},
    {"twice at once", {300, 300}, 1, 900},
    {"a little late", {360}, 1, 900},
    {"later than that", {361}, 1, 901},
    {"a day late", {DAY}, 1, DAY + 540},
    {"a second short of the end", {300, 900, 2099}, 2, 2100},
    {"the whole schedule", {300, 900, 2100}, 3, 0},
    {"and beyond", {300, 900, 2100, DAY}, 3, 0},
    {"the clock steps back", {300, -DAY}, 1, 900},
};

START_TEST(retries_follow_the_schedule)
{
    const struct policy policy = {.retry_schedule = {{300, 600, 1200}, 3}};
    struct evidence evidence = scenario_evidence(&(struct scenario){ROLLING, .last = {.unheard = true}});
    struct streak *streak = &evidence.delegation.standing.streak;
    *streak = streak_extend(&policy, &evidence, NOW - 1, &test_arena);
    for (size_t i = 0; i < COUNT_OF(histories[_i].scans) && histories[_i].scans[i]; i++)
        *streak = streak_extend(&policy, &evidence, NOW + histories[_i].scans[i], &test_arena);
    int64_t retry_at = streak->retry_at ? streak->retry_at - NOW : 0;
    ck_assert_int_eq(streak->since, NOW);
    ck_assert_msg(streak->retries == histories[_i].retries && retry_at == histories[_i].retry_at,
                  "%s: %u retries, and the next at %ld", histories[_i].what, streak->retries, (long)retry_at);
}
END_TEST

static const struct {
    struct scenario scenario;
    int64_t pause; /* until the next scan; 0 for no streak */
} endings[] = {
    {{ROLLING, .last = {.unheard = true}}, 300},
    {{.all = {.unheard = true}}, 300},
    {{ROLLING, .last = {.cds = "old"}}, 300},
    {{.all = {.cds = "new", .cdnskey = "old"}}, 300},
    {{.all = {.cds = "spare"}}, 0},
    {{.all = {.cds = "new by new"}}, 0},
    {{ROLLING}, 0},
    {{ROLLING, .ds = "", .hosts = {{0}, {.security = "failed", .cds = ""}}}, 300},
    {{ROLLING, .ds = "", .hosts = {{0}, {.cdnskey_security = "failed"}}}, 300},
    {{ROLLING, .ds = "", .hosts = {{0}, {.security = "insecure"}}}, 0},
};

START_TEST(only_what_time_may_mend_is_retried)
{
    struct policy policy = scenario_policy(&endings[_i].scenario);
    policy.retry_schedule = (struct schedule){{300}, 1};
    const struct evidence evidence = scenario_evidence(&endings[_i].scenario);
    const struct verdict verdict = policy_judge(&policy, &evidence, NOW, &test_arena);
    const struct streak streak = streak_after(&policy, &evidence, &verdict, NOW, &test_arena);
    ck_assert_int_eq(streak.since != 0, endings[_i].pause != 0);
    ck_assert_int_eq(streak.retry_at - streak.since, endings[_i].pause);
}
END_TEST

/* Each is compared with {ROLLING}. */
static const struct {
    const char *what;
    bool same;
    struct scenario scenario;
} situations[] = {
    {"signed again", true, {.all = {.cds = "new by old!older new"}}},
    {"another zone-signing key", true, {.all = {.cds = "new", .dnskey = "old new zsk2"}}},
    {"a further address that agrees", true, {ROLLING, .servers = 3}},
    {"another request", false, {.all = {.cds = "spare"}}},
    {"on one server", false, {ROLLING, .last = {.cds = "spare"}}},
    {"the other type too", false, {.all = {.cds = "new", .cdnskey = "new"}}},
    {"another DS set", false, {ROLLING, .ds = "old spare"}},
    {"another host", false, {ROLLING, .hosts = {{.inside = true}}}},
    {"a server unheard", false, {ROLLING, .last = {.unheard = true}}},
};

static bool same_situation(const struct evidence *a, const struct evidence *b)
{
    const struct fingerprint first = evidence_fingerprint(a, &test_arena);
    const struct fingerprint second = evidence_fingerprint(b, &test_arena);
    return fingerprint_equal(&first, &second);
}

START_TEST(fingerprint_tells_situations_apart)
{
    const struct evidence usual = scenario_evidence(&(struct scenario){ROLLING});
    const struct evidence other = scenario_evidence(&situations[_i].scenario);
    ck_assert_msg(same_situation(&usual, &other) == situations[_i].same, "%s", situations[_i].what);
}
END_TEST

START_TEST(fingerprint_knows_who_is_unheard_but_not_why_or_in_which_order)
{
    const struct evidence usual = scenario_evidence(&(struct scenario){ROLLING, .last = {.unheard = true}});
    struct evidence other = scenario_copy(&usual);
    other.servers[0] = usual.servers[1];
    other.servers[1] = usual.servers[0];
    other.servers[0].unheard = "timed out";
    ck_assert(same_situation(&usual, &other));
    other.servers[0].unheard = NULL;
    other.servers[1].unheard = "timed out";
    ck_assert(!same_situation(&usual, &other));
}
END_TEST

START_TEST(fingerprint_reads_back_or_is_zero)
{
    const struct fingerprint some = {{0x01, 0xAB, [15] = 0xFF}};
    struct fingerprint read = fingerprint_parse(fingerprint_text(&some).text);
    ck_assert(fingerprint_equal(&read, &some));
    static const char *const wrong[] = {"", "01AB", "xyz", "0101010101010101010101010101010101"};
    for (size_t i = 0; i < COUNT_OF(wrong); i++) {
        read = fingerprint_parse(wrong[i]);
        ck_assert(fingerprint_equal(&read, &(struct fingerprint){0}));
    }
}
END_TEST

SUITE(streak)
{
    tcase_add_unchecked_fixture(tests, keyring_create, NULL);
    ADD_TABLE(tests, retries_follow_the_schedule, histories);
    ADD_TABLE(tests, only_what_time_may_mend_is_retried, endings);
    ADD_TABLE(tests, fingerprint_tells_situations_apart, situations);
    tcase_add_test(tests, fingerprint_knows_who_is_unheard_but_not_why_or_in_which_order);
    tcase_add_test(tests, fingerprint_reads_back_or_is_zero);
}
