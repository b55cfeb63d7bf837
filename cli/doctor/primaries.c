#include "base/member.h"
#include "cli/doctor/doctor.h"
#include "dns/xfr/transfer.h"
#include "notify/update.h"
#include "registry/follow/plan.h"

static const char fix_update[] = "check that the primary runs, has this key, and lets it update DS records";

/* It deletes the DS set of a name on the condition that there is none, and so can change nothing. */
static struct ds_change no_op_change(const uint8_t *zone, struct arena *arena)
{
    uint8_t name[NAME_SIZE_MAX];
    const bool fits = name_join((const uint8_t *)"\017cdsagent-doctor", zone, name);
    return (struct ds_change){.name = name_copy(arena, fits ? name : zone), .parent = zone};
}

static void try_update_server(struct doctor *doctor, struct updater *updater, const uint8_t *zone)
{
    const struct ds_change change = no_op_change(zone, &doctor->arena);
    struct error error;
    if (updater_send(updater, &change, &(struct rrset){0}, &doctor->arena, &error) == DELIVERY_DONE)
        doctor_ok(doctor, "update-server", "it takes updates of %s", name_text(zone).text);
    else
        doctor_fail(doctor, "update-server", fix_update, "%s: %s", name_text(zone).text, error.text);
}

/* Knot DNS ties keys to zones, so without one a refusal says nothing of the key. */
static void reach_update_server(struct doctor *doctor)
{
    const struct primary primary = {.endpoint = doctor->settings->update_server,
                                    .timeout_ms = doctor->settings->timeout_ms,
                                    .cancel = -1};
    struct error error;
    if (update_probe(&primary, &doctor->arena, &error))
        doctor_warn(doctor, "update-server", "import the parent zone, and run this again",
                    "it answers, but no zone is known with which to try the key");
    else
        doctor_fail(doctor, "update-server", fix_update, "%s", error.text);
}

static void check_update_server(struct doctor *doctor)
{
    const struct settings *settings = doctor->settings;
    struct error error = {.text = "it is not set"};
    struct updater *updater =
        settings->update_key
            ? updater_new(&settings->update_server, settings->update_key, settings->timeout_ms, &error)
            : NULL;
    if (!updater)
        doctor_fail(doctor, "update-server", "name the file with the TSIG key", "update-key: %s", error.text);
    else if (!doctor->parents.count)
        reach_update_server(doctor);
    for (size_t i = 0; updater && i < doctor->parents.count; i++)
        try_update_server(doctor, updater, doctor->parents.names[i]);
    updater_free(updater);
}

static bool stop_at_first_record(void *context, const struct resource *record, bool removed,
                                 struct error *error)
{
    (void)record;
    (void)removed;
    *(bool *)context = true;
    return error_set(error, "that is enough");
}

/* It asks for the changes since the present serial, so as not to fetch the zone. */
static bool allows_transfer(const struct primary *primary, const uint8_t *zone, struct arena *arena,
                            struct error *error)
{
    uint32_t serial = 0;
    bool began = false;
    struct transfer transfer = {
        .zone = zone, .serial = &serial, .take = stop_at_first_record, .context = &began};
    return transfer_ask_serial(primary, zone, &serial, error) &&
           (transfer_fetch(primary, &transfer, arena, error) || began);
}

struct primary_test {
    struct primary primary;
    bool passed;
    struct error error;
};

static void try_primary(struct doctor *doctor, struct primary_test *test, const uint8_t *zone, bool updated)
{
    struct arena *arena = &doctor->arena;
    const struct ds_change change = no_op_change(zone, arena);
    test->primary.timeout_ms = doctor->settings->timeout_ms;
    test->passed = allows_transfer(&test->primary, zone, arena, &test->error) &&
                   (!updated || update_send(&test->primary, &change, &(struct rrset){0}, arena,
                                            &test->error) == DELIVERY_DONE);
}

/* The daemon tries a zone's primaries in turn, so one that works makes the others' faults warnings. */
static void report_tests(struct doctor *doctor, const struct primary_test *tests, size_t count,
                         const char *zone, bool updated)
{
    const char *uses = updated ? "transfers and updates" : "transfers";
    const char *fix =
        arena_printf(&doctor->arena, "check that it runs, has this key, and allows it %s", uses);
    enum health fault = HEALTH_FAILED;
    for (size_t i = 0; i < count; i++)
        fault = tests[i].passed ? HEALTH_WARNING : fault;
    for (const struct primary_test *test = tests; test < tests + count; test++) {
        if (test->passed)
            doctor_ok(doctor, "primary", "%s: %s allows %s", zone,
                      endpoint_text(&test->primary.endpoint).text, uses);
        else
            doctor_report(doctor, "primary", fault, fix, "%s: %s", zone, test->error.text);
    }
}

static void check_followed_zone(struct doctor *doctor, const struct plan *plan, const json_t *row)
{
    const json_t *primaries = json_object_get(json_object_get(row, "properties"), "primaries");
    const size_t count = json_array_size(primaries);
    const bool updated = !member_is_true(row, "is_catalog") && !member_is_true(row, "served");
    struct primary_test *tests = ARENA_ARRAY(&doctor->arena, struct primary_test, count);
    uint8_t zone[NAME_SIZE_MAX];
    for (size_t i = 0; i < count; i++)
        if (name_parse(member_text(row, "name"), NULL, zone, &tests[i].error) &&
            primary_from_json(json_array_get(primaries, i), plan->keys, &tests[i].primary, &doctor->arena,
                              &tests[i].error))
            try_primary(doctor, &tests[i], zone, updated);
    report_tests(doctor, tests, count, member_text(row, "name"), updated);
}

static void check_followed_zones(struct doctor *doctor)
{
    struct error error;
    struct plan *plan = plan_new(doctor->settings, &error);
    if (!plan) {
        doctor_fail(doctor, "primary", "correct the zone's settings", "%s", error.text);
        return;
    }
    for (size_t i = 0; i < json_array_size(plan->named); i++)
        check_followed_zone(doctor, plan, json_array_get(plan->named, i));
    for (size_t i = 0; i < json_array_size(doctor->members); i++)
        check_followed_zone(doctor, plan, json_array_get(doctor->members, i));
    plan_free(plan);
}

void doctor_primaries(struct doctor *doctor)
{
    if (doctor->settings->update_server.address.family)
        check_update_server(doctor);
    if (settings_follow_zones(doctor->settings))
        check_followed_zones(doctor);
}
