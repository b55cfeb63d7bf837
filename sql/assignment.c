#include "sql/assignment.h"

#include "base/clock.h"
#include "base/text_file.h"
#include "dns/wire.h"
#include "policy/json.h"
#include "policy/problem.h"
#include "policy/streak.h"
#include "policy/survey.h"
#include "sql/stored_delegation.h"

#include <stdlib.h>
#include <string.h>
#include <sys/param.h>

enum column {
    COLUMN_DOMAIN,
    COLUMN_LEASE,
    COLUMN_URGENT,
    COLUMN_HOSTS,
    COLUMN_GLUE,
    COLUMN_DS,
    COLUMN_AUTOMATION,
    COLUMN_UNFOLLOWED,
    COLUMN_SUSPENDED,
    COLUMN_AUTOMATES,
    COLUMN_REGISTRY_AUTOMATES,
    COLUMN_CAN_REMOVE_DS,
    COLUMN_LOCK,
    COLUMN_SIGNED_AT,
    COLUMN_OUTCOME,
    COLUMN_REASON,
    COLUMN_DRY_RUN,
    COLUMN_FINGERPRINT,
    COLUMN_STREAK_SINCE,
    COLUMN_STREAK_RETRY_AT,
    COLUMN_STREAK_RETRIES,
    COLUMN_QUICK_TURN,
    COLUMN_RETRIED,
    COLUMN_ON_HOLD,
    COLUMN_SIGNED_FOR,
    COLUMN_OBJECTIONS,
    COLUMN_COUNT,
};

/* NULL reads as "", and so as false and as 0. */
static struct standing read_standing(const char *const *cells, struct arena *arena)
{
    struct standing standing = {
        .stored = true,
        .on_hold = *cells[COLUMN_ON_HOLD] == 't',
        .undelegated = !*cells[COLUMN_HOSTS],
        .automation_off = *cells[COLUMN_AUTOMATION] == 'f',
        .unfollowed = *cells[COLUMN_UNFOLLOWED] == 't',
        .suspended = *cells[COLUMN_SUSPENDED] == 't',
        .registrar_automates = *cells[COLUMN_AUTOMATES] == 't',
        .registry_automates = *cells[COLUMN_REGISTRY_AUTOMATES] == 't',
        .registrar_cannot_remove = *cells[COLUMN_CAN_REMOVE_DS] == 'f',
        .lock = *cells[COLUMN_LOCK] ? arena_copy_text(arena, cells[COLUMN_LOCK]) : NULL,
        .signed_at = strtoll(cells[COLUMN_SIGNED_AT], NULL, 10),
        .streak = {.since = strtoll(cells[COLUMN_STREAK_SINCE], NULL, 10),
                   .retry_at = strtoll(cells[COLUMN_STREAK_RETRY_AT], NULL, 10),
                   .retries = (unsigned)strtoul(cells[COLUMN_STREAK_RETRIES], NULL, 10)},
    };
    standing.streak.fingerprint = fingerprint_parse(cells[COLUMN_FINGERPRINT]);
    json_t *json = NULL;
    if (*cells[COLUMN_SIGNED_FOR] && (json = json_loads(cells[COLUMN_SIGNED_FOR], 0, NULL))) {
        json_read_rrset(json, DNS_TYPE_DS, &standing.signed_for, arena);
        json_decref(json);
    }
    if (*cells[COLUMN_OBJECTIONS] && (json = json_loads(cells[COLUMN_OBJECTIONS], 0, NULL))) {
        json_read_objections(json, &standing.objections, arena);
        json_decref(json);
    }
    return standing;
}

struct assignment *assignment_read(const PGresult *rows, int row, struct error *error)
{
    const char *cells[COLUMN_COUNT];
    for (int column = 0; column < COLUMN_COUNT; column++)
        cells[column] = PQgetvalue(rows, row, column);
    struct arena arena = {0};
    struct assignment *assignment = arena_new(&arena, sizeof(*assignment));
    struct stored_delegation stored = {cells[COLUMN_DOMAIN], cells[COLUMN_HOSTS], cells[COLUMN_GLUE],
                                       cells[COLUMN_DS]};
    if (!stored_delegation_read(&stored, &assignment->delegation, &arena, error)) {
        arena_clear(&arena);
        return NULL;
    }
    assignment->delegation.standing = read_standing(cells, &arena);
    assignment->delegation.quick = *cells[COLUMN_QUICK_TURN] != '\0';
    assignment->delegation.turn = (unsigned)strtoul(cells[COLUMN_QUICK_TURN], NULL, 10);
    assignment->began_at = clock_now();
    assignment->domain = arena_copy_text(&arena, cells[COLUMN_DOMAIN]);
    assignment->lease = arena_copy_text(&arena, cells[COLUMN_LEASE]);
    assignment->urgent = *cells[COLUMN_URGENT] == 't';
    assignment->was_scanned = outcome_parse(cells[COLUMN_OUTCOME], &assignment->last_outcome);
    if (!reason_parse(cells[COLUMN_REASON], &assignment->last_reason))
        assignment->last_reason = REASON_NONE;
    assignment->is_retry = *cells[COLUMN_RETRIED] == 't';
    assignment->was_dry_run = *cells[COLUMN_DRY_RUN] == 't';
    assignment->arena = arena;
    return assignment;
}

void assignment_free(struct assignment *assignment)
{
    list_remove(&assignment->link);
    free(assignment->result);
    struct arena arena = assignment->arena;
    arena_clear(&arena);
}

void assignment_free_all(struct list *assignments)
{
    while (!list_empty(assignments))
        assignment_free(LIST_POP(assignments, struct assignment, link));
}

static void set_result(struct assignment *assignment, json_t *result)
{
    json_object_set_new(result, "name", json_string(assignment->domain));
    json_object_set_new(result, "lease", json_string(assignment->lease));
    free(assignment->result);
    assignment->result = memory_require(json_dumps(result, JSON_COMPACT | JSON_EMBED));
    assignment->routine_detail = NULL;
    json_decref(result);
}

void assignment_postpone(struct assignment *assignment, uint64_t delay_ms)
{
    assignment->news = NULL;
    assignment->changes_ds = false;
    set_result(assignment, json_pack("{sI}", "delay_ms", (json_int_t)delay_ms));
}

static bool is_routine(const struct evidence *evidence, const struct verdict *verdict)
{
    return verdict_is_quiet(verdict) || policy_skips(&evidence->delegation);
}

static bool is_repeat(const struct assignment *assignment, const struct verdict *verdict,
                      const struct streak *streak)
{
    return assignment->was_scanned && assignment->last_outcome == verdict->outcome &&
           assignment->last_reason == verdict->reason &&
           fingerprint_equal(&assignment->delegation.standing.streak.fingerprint, &streak->fingerprint);
}

static void add_streak(json_t *result, const struct streak *streak)
{
    json_object_set_new(result, "fingerprint", json_string(fingerprint_text(&streak->fingerprint).text));
    if (!streak->since)
        return;
    json_object_set_new(result, "streak_since", json_integer(streak->since));
    json_object_set_new(result, "streak_retry_at", json_integer(streak->retry_at));
    json_object_set_new(result, "streak_retries", json_integer(streak->retries));
}

/* As a span, so that a database whose clock differs from ours does not hand it out too soon. */
static void add_retry(const struct assignment *assignment, json_t *result, const struct policy *policy,
                      const struct verdict *verdict, const struct streak *streak)
{
    int64_t at = verdict->retry_at;
    /* An online signer with a fast clock is always early, and must not be asked without a pause. */
    if (at && assignment->is_retry)
        at = MAX(at, verdict->time + policy->retry_schedule.seconds[0]);
    if (streak->since && streak->retry_at)
        at = at ? MIN(at, streak->retry_at) : streak->retry_at;
    if (at)
        json_object_set_new(result, "delay_ms", json_integer(1000 * (at - verdict->time)));
}

static const char *news_of(struct assignment *assignment, const struct verdict *verdict, bool rehearsed)
{
    return arena_printf(&assignment->arena, "%s %s%s: %s", assignment->domain, verdict_summary(verdict).text,
                        rehearsed ? " (dry run)" : "", verdict->detail);
}

static void add_record(struct assignment *assignment, json_t *result, const struct policy *policy,
                       const struct evidence *evidence, const struct verdict *verdict)
{
    json_object_set_new(result, "evidence", json_of_evidence(policy, evidence, verdict));
    bool rehearsed = outcome_is_change(verdict->outcome) && !assignment->changes_ds;
    assignment->news = news_of(assignment, verdict, rehearsed);
}

static void add_problem(json_t *result, enum problem problem, const struct evidence *evidence)
{
    if (problem != PROBLEM_UNKNOWN)
        json_object_set_new(result, "problem", json_boolean(problem == PROBLEM_FOUND));
    if (problem == PROBLEM_FOUND && evidence->agent_domain)
        json_object_set_new(result, "agent_domain", json_string(name_text(evidence->agent_domain).text));
    if (problem == PROBLEM_FOUND && evidence->operator_mail)
        json_object_set_new(result, "operator_mail", json_string(evidence->operator_mail));
}

/* A detail may quote outside text that was cut within a character, and Jansson takes only UTF-8. */
static json_t *json_of_detail(const char *detail)
{
    char *copy = memory_copy_text(detail);
    for (char *at = copy; *at; at += text_character_size(at))
        if (!text_character_size(at))
            *at = '?';
    json_t *value = json_string(copy);
    free(copy);
    return value;
}

static json_t *new_result(const struct verdict *verdict)
{
    return json_pack("{ss ss* so so sb}", "outcome", outcome_name(verdict->outcome), "reason",
                     reason_name(verdict->reason), "detail", json_of_detail(verdict->detail), "ds",
                     json_of_rrset(DNS_TYPE_DS, verdict->ds), "ds_broken", verdict->ds_broken);
}

static json_t *routine_result(const struct assignment *assignment)
{
    json_t *result = new_result(&(struct verdict){.outcome = assignment->last_outcome,
                                                  .reason = assignment->last_reason,
                                                  .detail = assignment->routine_detail,
                                                  .ds = assignment->delegation.ds});
    json_object_set_new(result, "survey", json_string(assignment->survey));
    json_object_set_new(result, "quick", json_boolean(assignment->quick));
    if (assignment->new_mark)
        json_object_set_new(result, "signed_at", json_integer(assignment->new_mark));
    if (!assignment->dry_run && !assignment->unchecked)
        json_object_set_new(result, "problem", json_false());
    return result;
}

void assignment_spell_out(struct assignment *assignment)
{
    set_result(assignment, routine_result(assignment));
}

static void take_survey(struct assignment *assignment, const struct evidence *evidence,
                        const struct verdict *verdict)
{
    struct buffer bytes = {0};
    struct buffer hex = {0};
    /* A rehearsed change would be scored under a DS set that is not there. */
    if (!(assignment->dry_run && outcome_is_change(verdict->outcome)) &&
        survey_take(evidence, verdict, &bytes)) {
        buffer_add_hex(&hex, (const uint8_t *)bytes.data, bytes.size);
        assignment->survey = arena_copy_text(&assignment->arena, hex.data);
    }
    buffer_free(&bytes);
    buffer_free(&hex);
}

static void conclude_notable(struct assignment *assignment, const struct policy *policy,
                             const struct evidence *evidence, const struct verdict *verdict)
{
    bool change = outcome_is_change(verdict->outcome);
    assignment->changes_ds = change && !assignment->dry_run;
    json_t *result = new_result(verdict);
    json_object_set_new(result, "survey", json_string(assignment->survey));
    if (change && assignment->dry_run)
        json_object_set_new(result, "dry_run", json_true());
    struct arena scratch = {0};
    struct streak streak = streak_after(policy, evidence, verdict, verdict->time, &scratch);
    arena_clear(&scratch);
    if (assignment->changes_ds || !is_repeat(assignment, verdict, &streak) ||
        (change && !assignment->was_dry_run))
        add_record(assignment, result, policy, evidence, verdict);
    if (verdict->moves_mark)
        json_object_set_new(result, "signed_at", json_integer(verdict->signed_at));
    if (verdict->moves_objections)
        json_object_set_new(result, "objections", json_of_objections(verdict->objections));
    if (!assignment->changes_ds) {
        add_streak(result, &streak);
        add_retry(assignment, result, policy, verdict, &streak);
    }
    if (!assignment->dry_run)
        add_problem(result, problem_of(policy, evidence, verdict, &streak), evidence);
    set_result(assignment, result);
}

void assignment_conclude(struct assignment *assignment, const struct policy *policy,
                         const struct evidence *evidence, const struct verdict *verdict, bool dry_run)
{
    assignment->dry_run = dry_run;
    take_survey(assignment, evidence, verdict);
    if (!is_routine(evidence, verdict)) {
        conclude_notable(assignment, policy, evidence, verdict);
        return;
    }
    assignment->unchecked = verdict->our_fault;
    assignment->new_mark = verdict->moves_mark ? verdict->signed_at : 0;
    assignment->quick = evidence->delegation.quick;
    assignment->last_outcome = verdict->outcome;
    assignment->last_reason = verdict->reason;
    assignment->routine_detail = arena_copy_text(&assignment->arena, verdict->detail);
    if (verdict->moves_objections) {
        json_t *result = routine_result(assignment);
        json_object_set_new(result, "objections", json_of_objections(verdict->objections));
        set_result(assignment, result);
    }
}

void assignment_overrule(struct assignment *assignment, enum reason reason, const char *detail,
                         int64_t retry_seconds)
{
    const struct verdict verdict = {.outcome = reason_outcome(reason),
                                    .reason = reason,
                                    .detail = detail,
                                    .ds = assignment->delegation.ds};
    json_t *result = new_result(&verdict);
    if (retry_seconds)
        json_object_set_new(result, "delay_ms", json_integer(1000 * retry_seconds));
    if (verdict.outcome != OUTCOME_DEFERRED && !assignment->dry_run)
        json_object_set_new(result, "problem", json_false());
    set_result(assignment, result);
    assignment->changes_ds = false;
    assignment->news = reason == REASON_WAITING ? news_of(assignment, &verdict, false) : NULL;
}

void assignment_mark_recorded(struct assignment *assignment, const char *verdict, const char *news,
                              struct rrset ds)
{
    json_t *result = memory_require(json_loads(verdict, 0, NULL));
    json_object_del(result, "evidence");
    json_object_set_new(result, "ds", json_of_rrset(DNS_TYPE_DS, ds));
    set_result(assignment, result);
    assignment->changes_ds = true;
    assignment->news = news;
}
