/* The survey of a scan: its score, its stored form, and what damage to that form does. */
#include "policy/survey.h"
#include "tests/unit/rule_case.h"

#include <stdlib.h>

#define ROLLING .all = {.cds = "new"}

/* Signatures here have a day left, so none earns the point for lifetime. */
static const struct {
    const char *what;
    unsigned score;
    struct scenario scenario;
} scans[] = {
    {"no signal", 9, {0}},
    {"unsigned", 3, {.ds = ""}},
    {"an update", 9, {ROLLING}},
    {"a deletion", 3, {.all = {.cds = "delete"}}},
    {"a broken DS set", 3, {.ds = "spare"}},
    {"broken on one server", 3, {.last = {.dnskey = "old new zsk by new"}}},
    {"a SHA-1 digest beside a good one", 7, {.ds = "old old/1"}},
    {"one unheard", 7, {.last = {.unheard = true}}},
    {"nobody heard", 0, {.all = {.unheard = true}}},
    {"servers that differ", 8, {ROLLING, .last = {.cds = "old"}}},
    {"types that differ", 8, {.all = {.cds = "new", .cdnskey = "old"}}},
    {"more tags than are kept", 9, {.all = {.cds = "old filler*10"}}},
    {"the most servers", 9, {ROLLING, .servers = LIMIT_ADDRESSES}},
};

static struct rdata stored_form(const struct evidence *evidence, const struct scenario *scenario)
{
    const struct policy policy = scenario_policy(scenario);
    const struct verdict verdict = policy_judge(&policy, evidence, NOW, &test_arena);
    struct buffer out = {0};
    const bool taken = survey_take(evidence, &verdict, &out);
    ck_assert_int_eq(taken, out.size > 0);
    return taken ? test_take(&out) : (struct rdata){0};
}

START_TEST(survey_reads_back)
{
    const struct evidence evidence = scenario_evidence(&scans[_i].scenario);
    const struct rdata stored = stored_form(&evidence, &scans[_i].scenario);
    struct survey survey;
    ck_assert_msg(survey_read(stored.data, stored.size, &survey), "%s", scans[_i].what);
    ck_assert_msg(survey.score == scans[_i].score, "%s: %u", scans[_i].what, survey.score);
    ck_assert_ptr_nonnull(stored.data);
    ck_assert_uint_eq(stored.data[1], survey.score);
    unsigned sum = 0;
    for (enum point point = 0; point < POINT_COUNT; point++)
        sum += survey.points[point] ? point_rules[point].worth : 0;
    ck_assert_uint_eq(sum, survey.score);
    ck_assert_uint_eq(survey.server_count, evidence.server_count);
    for (size_t i = 0; i < survey.server_count; i++) {
        const struct server *server = &evidence.servers[i];
        const size_t records = server->unheard ? 0 : server->answers[QTYPE_CDS].records.count;
        ck_assert_int_eq(address_compare(&survey.servers[i].address, &server->address), 0);
        ck_assert_uint_eq(survey.servers[i].host, survey_host_mark(server->host));
        ck_assert_int_eq(survey.servers[i].heard, !server->unheard);
        ck_assert_int_eq(survey.servers[i].signals[QTYPE_CDS].variety != 0, records != 0);
    }
}
END_TEST

START_TEST(quick_or_oversized_scan_gives_none)
{
    const struct scenario plain = {0};
    const struct scenario oversized = {.all = {.cds = "filler*40"}};
    struct evidence evidence = scenario_evidence(&plain);
    evidence.delegation.quick = true;
    ck_assert_uint_eq(stored_form(&evidence, &plain).size, 0);
    evidence = scenario_evidence(&oversized);
    ck_assert_uint_eq(stored_form(&evidence, &oversized).size, 0);
}
END_TEST

/* From a block of its exact size, so that the sanitizer sees any read past the end. */
static bool read_within_bounds(struct rdata stored)
{
    uint8_t *exact = memcpy(memory_new(stored.size), stored.data, stored.size);
    struct survey survey;
    const bool ok = survey_read(exact, stored.size, &survey);
    free(exact);
    ck_assert(survey.server_count <= LIMIT_ADDRESSES && survey.key_count <= SURVEY_KEYS);
    return ok;
}

START_TEST(damage_is_harmless)
{
    const struct scenario scenario = {.all = {.cds = "new", .cdnskey = "new"}};
    const struct evidence evidence = scenario_evidence(&scenario);
    const struct rdata stored = stored_form(&evidence, &scenario);
    const size_t key_size = 4;
    ck_assert(!survey_read(NULL, 0, &(struct survey){0}));
    ck_assert(!read_within_bounds(test_flipped(stored, 0)));
    ck_assert(!read_within_bounds(test_resized(stored, stored.size + SURVEY_KEYS * key_size)));
    /* The two keys come last, and have no count. */
    for (size_t cut = 1; cut < stored.size; cut++)
        ck_assert_int_eq(read_within_bounds(test_resized(stored, stored.size - cut)),
                         cut == key_size || cut == 2 * key_size);
    uint8_t noise[600];
    for (int round = 0; round < 500; round++) {
        test_seed(round);
        for (size_t i = 0; i < sizeof(noise); i++)
            noise[i] = i < stored.size && test_random(8) ? stored.data[i] : (uint8_t)test_random(256);
        read_within_bounds((struct rdata){.data = noise, .size = 1 + test_random(sizeof(noise))});
    }
}
END_TEST

SUITE(policy_survey)
{
    tcase_add_unchecked_fixture(tests, keyring_create, NULL);
    ADD_TABLE(tests, survey_reads_back, scans);
    tcase_add_test(tests, quick_or_oversized_scan_gives_none);
    tcase_add_test(tests, damage_is_harmless);
}
