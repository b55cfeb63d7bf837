#include "cli/commands.h"
#include "cli/output.h"
#include "policy/verdict.h"

static void print_delegation(const json_t *row, struct arena *arena)
{
    const char *summary = output_summary(row, arena);
    printf("%-32s  %s\n", output_text(row, "domain", arena), *summary ? summary : "not scanned yet");
}

bool command_list(struct call *call)
{
    static const char *const columns[] = {"domain",   "outcome",    "reason",    "time",
                                          "ds",       "automation", "suspended", "registrar",
                                          "statuses", "dry_run",    "detail",    NULL};
    const char *typed_outcome = call_option(call, "outcome");
    const char *typed_reason = call_option(call, "reason");
    enum outcome outcome = OUTCOME_UPDATE;
    enum reason reason = REASON_NONE;
    if (typed_outcome && !outcome_parse(typed_outcome, &outcome))
        return call_misuse(
            call, "\"%s\" is not update, bootstrap, delete, unchanged, rejected, deferred or skipped",
            typed_outcome);
    if (typed_reason && !reason_parse(typed_reason, &reason))
        return call_misuse(call, "\"%s\" is not a reason, such as would-break or unreachable", typed_reason);
    return output_rows(
        call, &(struct listing){columns, print_delegation, "no delegation matches"},
        "SELECT to_json(d) FROM (SELECT domain, outcome, reason, rfc3339(scanned_at) AS time, ds, "
        "automation, suspended, registrar, statuses, dry_run, detail, ds_broken FROM delegations "
        "JOIN (SELECT name, ds_broken FROM schedule) s ON name = domain "
        "WHERE ($1::text IS NULL OR outcome = $1) AND ($2::text IS NULL OR reason = $2) "
        "AND ($3::text IS NULL OR registrar = $3) ORDER BY domain) d",
        PARAMETERS(typed_outcome ? outcome_name(outcome) : NULL, reason_name(reason),
                   call_option(call, "registrar")));
}
