/* Stored evidence that is damaged. policy_properties.c tries the round trip of sound evidence. */
#include "policy/json.h"
#include "tests/unit/rule_case.h"

static const struct {
    const char *path;  /* members and indices, with / between */
    const char *value; /* NULL removes the member */
} damages[] = {
    {"domain", NULL},
    {"domain", "\"a..example.\""},
    {"time", NULL},
    {"time", "\"noon\""},
    {"time", "9223372036854775807"},
    {"name_servers", NULL},
    {"name_servers", "[1]"},
    {"ds", NULL},
    {"ds", "[\"1 13\"]"},
    {"policy", NULL},
    {"standing", "[]"},
    {"servers", NULL},
    {"servers", "[null]"},
    {"servers/0/address", "\"192.0.2\""},
    {"servers/0/answers/CDS/records", "[7]"},
    {"servers/0/answers/CDS/signatures", "[\"\\\\# 2 003B\"]"},
    {"servers/0/answers/DNSKEY/records", "[\"\\\\# 1 01\"]"},
    {"servers/0/answers/SOA/records", "[\"\\\\# 2 0000\"]"},
    {"servers/0/answers/CDNSKEY/denials/0/owner", NULL},
    {"host_signals/0/CDS", NULL},
};

static void damage(json_t *json, const char *path, const char *value)
{
    char *rest = arena_copy_text(&test_arena, path);
    const char *step = strsep(&rest, "/");
    for (; rest; step = strsep(&rest, "/"))
        json =
            json_is_array(json) ? json_array_get(json, (size_t)(*step - '0')) : json_object_get(json, step);
    ck_assert_int_eq(value ? json_object_set_new(json, step, json_loads(value, JSON_DECODE_ANY, NULL))
                           : json_object_del(json, step),
                     0);
}

START_TEST(damaged_evidence_is_refused)
{
    const struct scenario scenario = {.all = {.cds = "new"}};
    const struct policy policy = scenario_policy(&scenario);
    const struct evidence evidence = scenario_evidence(&scenario);
    const struct verdict verdict = policy_judge(&policy, &evidence, NOW, &test_arena);
    json_t *json = json_of_evidence(&policy, &evidence, &verdict);
    struct stored_evidence file;
    struct error error;
    ck_assert(json_read_evidence(json, &file, &test_arena, &error));
    damage(json, damages[_i].path, damages[_i].value);
    ck_assert_msg(!json_read_evidence(json, &file, &test_arena, &error), "%s", damages[_i].path);
    ASSERT_CONTAINS(error.text, "damaged");
    json_decref(json);
}
END_TEST

SUITE(evidence_json)
{
    tcase_add_unchecked_fixture(tests, keyring_create, NULL);
    ADD_TABLE(tests, damaged_evidence_is_refused, damages);
}
