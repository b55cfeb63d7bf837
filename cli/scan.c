#include "base/clock.h"
#include "base/log.h"
#include "base/random.h"
#include "cli/batch.h"
#include "cli/commands.h"
#include "cli/fetch.h"
#include "cli/output.h"
#include "cli/report.h"
#include "policy/json.h"
#include "registry/import/zone.h"
#include "scanner/finder.h"

#include <unistd.h>

struct sweep {
    struct call *call;
    struct zone *zone;
    struct delegation *chosen; /* NULL for the whole zone */
    size_t count, done;
    size_t tally[OUTCOME_COUNT][REASON_COUNT];
    uint64_t start_ms;
    bool quick;
    unsigned first_turn;
    bool progress_shown;
};

static struct delegation describe(void *context, size_t index, struct arena *arena)
{
    const struct sweep *sweep = context;
    struct delegation delegation =
        sweep->chosen ? sweep->chosen[index] : zone_delegation(sweep->zone, index, arena);
    delegation.quick = sweep->quick;
    delegation.turn = sweep->first_turn + (unsigned)index;
    return delegation;
}

static double seconds_taken(const struct sweep *sweep)
{
    return (double)(clock_steady_ms() - sweep->start_ms + 1) / 1000;
}

static void show_progress(void *context)
{
    struct sweep *sweep = context;
    fprintf(stderr, "\r\033[K%zu of %zu delegations, %.0f a second", sweep->done, sweep->count,
            (double)sweep->done / seconds_taken(sweep));
    sweep->progress_shown = true;
}

static void hide_progress(struct sweep *sweep)
{
    if (sweep->progress_shown)
        fputs("\r\033[K", stderr);
    sweep->progress_shown = false;
}

static bool print_verdict(void *context, const struct evidence *evidence, const struct verdict *verdict)
{
    struct sweep *sweep = context;
    sweep->tally[verdict->outcome][verdict->reason]++;
    sweep->done++;
    if (sweep->call->json) {
        json_t *json = json_of_verdict(evidence->delegation.name, verdict);
        if (sweep->progress_shown && isatty(STDOUT_FILENO))
            hide_progress(sweep);
        output_json(json);
        json_decref(json);
    } else if (sweep->chosen) {
        printf("%s", sweep->done > 1 ? "\n" : "");
        report_print(evidence, verdict);
    } else if (!verdict_is_quiet(verdict)) {
        hide_progress(sweep);
        printf("%s  %s\n", name_text(evidence->delegation.name).text, verdict_summary(verdict).text);
        output_wrapped(4, verdict->detail);
    }
    return !ferror(stdout);
}

static void print_summary(const struct sweep *sweep)
{
    FILE *out = sweep->call->json ? stderr : stdout;
    fflush(stdout);
    fprintf(out, "\n%zu delegation%s of %s in %.1f s\n", sweep->done, sweep->done == 1 ? "" : "s",
            name_text(zone_apex(sweep->zone)).text, seconds_taken(sweep));
    for (enum outcome outcome = 0; outcome < OUTCOME_COUNT; outcome++)
        for (enum reason reason = 0; reason < REASON_COUNT; reason++)
            if (sweep->tally[outcome][reason])
                fprintf(out, "%10zu  %s\n", sweep->tally[outcome][reason],
                        verdict_summary(&(struct verdict){.outcome = outcome, .reason = reason}).text);
}

static bool is_chosen(const struct sweep *sweep, const uint8_t *name)
{
    for (size_t i = 0; i < sweep->count; i++)
        if (name_equal(sweep->chosen[i].name, name))
            return true;
    return false;
}

static bool find_one(struct sweep *sweep, struct finder *finder, const uint8_t *name, struct error *error)
{
    struct delegation *delegation = &sweep->chosen[sweep->count];
    size_t index = 0;
    if (finder)
        return finder_find(finder, name, delegation, &sweep->call->arena, error);
    if (!zone_find(sweep->zone, name, &index))
        return error_set(error, "it is not delegated in %s", call_option(sweep->call, "zone"));
    *delegation = zone_delegation(sweep->zone, index, &sweep->call->arena);
    return true;
}

/* A name that cannot be found is reported, and does not cost the others their verdicts. */
static bool choose(struct sweep *sweep, const uint8_t *const *names, bool *all_found)
{
    struct call *call = sweep->call;
    struct finder *finder = NULL;
    if (!sweep->zone && !(finder = finder_new(call->settings, &call->error)))
        return false;
    sweep->chosen = ARENA_ARRAY(&call->arena, struct delegation, call->argument_count);
    for (size_t i = 0; i < call->argument_count; i++) {
        struct error error;
        if (is_chosen(sweep, names[i]))
            continue;
        if (find_one(sweep, finder, names[i], &error)) {
            sweep->count++;
        } else {
            log_event(LOG_LEVEL_ERROR, name_text(names[i]).text, NULL, NULL, "%s", error.text);
            *all_found = false;
        }
    }
    if (finder)
        finder_free(finder);
    return true;
}

static bool scan(struct sweep *sweep, const uint8_t *const *names)
{
    struct call *call = sweep->call;
    bool all_found = true;
    if (!call->argument_count)
        sweep->count = zone_count(sweep->zone);
    else if (!choose(sweep, names, &all_found))
        return false;
    struct batch batch = {sweep->count, sweep, describe, print_verdict,
                          !sweep->chosen && isatty(STDERR_FILENO) ? show_progress : NULL};
    sweep->start_ms = clock_steady_ms();
    if (!batch_scan(&batch, call->settings, &call->error))
        return false;
    hide_progress(sweep);
    if (!sweep->chosen && sweep->done == sweep->count)
        print_summary(sweep);
    return all_found;
}

bool command_scan(struct call *call)
{
    const char *file = call_option(call, "zone");
    const uint8_t *origin = NULL;
    const uint8_t **names = call_names(call);
    if (!names || !call_origin(call, &origin))
        return false;
    if (!file && (origin || !call->argument_count))
        return call_misuse(call, origin ? "--origin goes with --zone"
                                        : "name a domain, or a zone file with --zone");
    struct sweep sweep = {.call = call, .quick = call_option(call, "quick"), .first_turn = random_u16()};
    if (!fetch_check_options(call, file))
        return false;
    if (file)
        sweep.zone =
            fetch_is_meant(file) ? fetch_zone(call, file, origin) : zone_read(file, origin, &call->error);
    if (file && !sweep.zone)
        return false;
    bool ok = scan(&sweep, names);
    zone_free(sweep.zone);
    return ok;
}
