#include "sql/assignment.h"

#include "base/clock.h"
#include "base/member.h"
#include "base/text_file.h"
#include "dns/wire.h"
#include "policy/json.h"
#include "policy/problem.h"
#include "policy/streak.h"
#include "policy/survey.h"
#include "sql/stored_delegation.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <sys/param.h>

enum {
    STALE_SECONDS = 600,
    TIMEOUTS_A_SCAN = 40,
};

/* NULL reads as "". */
static const char *cell(const PGresult *rows, int row, const char *column)
{
    return PQgetvalue(rows, row, PQfnumber(rows, column));
}

static bool read_standing(const char *text, const struct policy *policy, struct delegation *delegation,
                          struct arena *arena)
{
    json_t *json = json_loads(text, 0, NULL);
    const json_t *listed = json_object_get(json, "statuses");
    const char **statuses = ARENA_ARRAY(arena, const char *, json_array_size(listed));
    for (size_t i = 0; i < json_array_size(listed); i++)
        statuses[i] = arena_copy_text(arena, texts_at(listed, i));
    const bool ok = json && json_read_standing(json, &delegation->standing, arena);
    policy_put_in_force(policy, delegation, statuses, json_array_size(listed));
    json_decref(json);
    return ok;
}

static bool read_delegation(const PGresult *rows, int row, const struct policy *policy,
                            struct delegation *delegation, struct arena *arena, struct error *error)
{
    const struct stored_delegation stored = {cell(rows, row, "domain"), cell(rows, row, "hosts"),
                                             cell(rows, row, "glue"), cell(rows, row, "ds")};
    if (!stored_delegation_read(&stored, delegation, arena, error))
        return false;
    const char *registrar = cell(rows, row, "registrar");
    const char *turn = cell(rows, row, "quick_turn");
    delegation->parent = arena_copy_text(arena, cell(rows, row, "parent"));
    delegation->registrar = *registrar ? arena_copy_text(arena, registrar) : NULL;
    delegation->quick = *turn != '\0';
    delegation->turn = (unsigned)strtoul(turn, NULL, 10);
    return read_standing(cell(rows, row, "standing"), policy, delegation, arena) ||
           error_set(error, "the stored standing of %s is damaged", stored.name);
}

struct assignment *assignment_read(const PGresult *rows, int row, const struct policy *policy,
                                   struct error *error)
{
    struct arena arena = {0};
    struct assignment *assignment = arena_new(&arena, sizeof(*assignment));
    if (!read_delegation(rows, row, policy, &assignment->delegation, &arena, error)) {
        arena_clear(&arena);
        return NULL;
    }
    assignment->began_at = clock_now();
    assignment->domain = arena_copy_text(&arena, cell(rows, row, "domain"));
    assignment->lease = arena_copy_text(&arena, cell(rows, row, "lease_id"));
    assignment->urgent = *cell(rows, row, "urgent") == 't';
    assignment->was_scanned = outcome_parse(cell(rows, row, "outcome"), &assignment->last_outcome);
    if (!reason_parse(cell(rows, row, "reason"), &assignment->last_reason))
        assignment->last_reason = REASON_NONE;
    assignment->is_retry = *cell(rows, row, "retried") == 't';
    assignment->was_dry_run = *cell(rows, row, "dry_run") == 't';
    assignment->arena = arena;
    return assignment;
}

int64_t assignment_seconds_left(const struct assignment *assignment, const struct settings *settings)
{
    return assignment->began_at + STALE_SECONDS + (int64_t)(TIMEOUTS_A_SCAN * settings->timeout_ms / 1000) -
           clock_now();
}

void assignment_write(const struct assignment *assignment, size_t number, const struct settings *settings,
                      struct buffer *json)
{
    buffer_printf(json, "{\"n\":%zu,\"seconds_left\":%" PRId64 ",%s}", number,
                  assignment_seconds_left(assignment, settings), assignment->result);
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
    assignment->log_line = (struct verdict_line){0};
    assignment->proposal = (struct proposal){0};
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

static struct verdict_line line_for_log(struct assignment *assignment, const struct verdict *verdict)
{
    return (struct verdict_line){
        arena_printf(&assignment->arena, "%s%s", verdict_summary(verdict).text,
                     assignment->dry_run && verdict->proposal.type ? " (dry run)" : ""),
        arena_copy_text(&assignment->arena, verdict->detail)};
}

static void add_to_history(struct assignment *assignment, json_t *result, const struct evidence *evidence,
                           const struct verdict *verdict)
{
    member_set(result, "for_history", json_true());
    member_set(result, "evidence", json_of_evidence(evidence->delegation.policy, evidence, verdict));
    assignment->log_line = line_for_log(assignment, verdict);
}

static void add_proposal(struct assignment *assignment, json_t *result, struct proposal proposal)
{
    static const char *const types[] = {[CHANGE_DS] = "ds"};
    assignment->proposal = (struct proposal){proposal.type, rrset_copy(&assignment->arena, proposal.ds)};
    member_set(
        result, "proposal",
        json_pack("{ss so}", "type", types[proposal.type], "ds", json_of_rrset(DNS_TYPE_DS, proposal.ds)));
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
    /* The change of a dry run would be scored under a DS set that is not there. */
    if (!(assignment->dry_run && verdict->proposal.type) && survey_take(evidence, verdict, &bytes)) {
        buffer_add_hex(&hex, (const uint8_t *)bytes.data, bytes.size);
        assignment->survey = arena_copy_text(&assignment->arena, hex.data);
    }
    buffer_free(&bytes);
    buffer_free(&hex);
}

static void conclude_notable(struct assignment *assignment, const struct evidence *evidence,
                             const struct verdict *verdict)
{
    const struct policy *policy = evidence->delegation.policy;
    const bool change = verdict->proposal.type != CHANGE_NONE;
    json_t *result = new_result(verdict);
    json_object_set_new(result, "survey", json_string(assignment->survey));
    if (change && assignment->dry_run)
        json_object_set_new(result, "dry_run", json_true());
    else if (change)
        add_proposal(assignment, result, verdict->proposal);
    struct arena scratch = {0};
    struct streak streak = streak_after(policy, evidence, verdict, verdict->time, &scratch);
    arena_clear(&scratch);
    if (assignment->proposal.type || !is_repeat(assignment, verdict, &streak) ||
        (change && !assignment->was_dry_run))
        add_to_history(assignment, result, evidence, verdict);
    if (verdict->moves_mark)
        json_object_set_new(result, "signed_at", json_integer(verdict->signed_at));
    if (verdict->moves_objections)
        json_object_set_new(result, "objections", json_of_objections(verdict->objections));
    if (!assignment->proposal.type) {
        add_streak(result, &streak);
        add_retry(assignment, result, policy, verdict, &streak);
    }
    if (!assignment->dry_run)
        add_problem(result, problem_of(policy, evidence, verdict, &streak), evidence);
    set_result(assignment, result);
}

void assignment_conclude(struct assignment *assignment, const struct evidence *evidence,
                         const struct verdict *verdict, bool dry_run)
{
    assignment->dry_run = dry_run;
    take_survey(assignment, evidence, verdict);
    if (!is_routine(evidence, verdict)) {
        conclude_notable(assignment, evidence, verdict);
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
    assignment->proposal = (struct proposal){0};
    assignment->log_line =
        reason == REASON_WAITING ? line_for_log(assignment, &verdict) : (struct verdict_line){0};
}

void assignment_mark_recorded(struct assignment *assignment, const char *verdict, struct verdict_line line,
                              struct rrset ds)
{
    static const char *const spent[] = {"n", "seconds_left", "proposal", "for_history", "evidence"};
    json_t *result = memory_require(json_loads(verdict, 0, NULL));
    for (size_t i = 0; i < COUNT_OF(spent); i++)
        json_object_del(result, spent[i]);
    json_object_set_new(result, "ds", json_of_rrset(DNS_TYPE_DS, ds));
    set_result(assignment, result);
    assignment->proposal.type = CHANGE_DS;
    assignment->log_line = line;
}
