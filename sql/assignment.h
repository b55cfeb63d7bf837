/* One claimed delegation, from the row that hands it out to the result that hands it back. */
#pragma once

#include "base/list.h"
#include "policy/policy.h"
#include "sql/database.h"

struct verdict_line {
    const char *summary, *detail;
};

struct assignment {
    struct list link;
    struct arena arena; /* it lives in there itself */
    const char *domain;
    const char *lease;
    struct delegation delegation;
    bool urgent;
    /* Moved up to when its scan begins. By the time of day, which goes on while a machine is suspended. */
    int64_t began_at;

    /* Of the scan before, and then of this one if it is routine. */
    bool was_scanned, was_dry_run, is_retry;
    enum outcome last_outcome;
    enum reason last_reason;

    /* Once it is concluded or postponed. */
    const char *routine_detail; /* of a verdict with nothing to record, which has no `result` yet */
    bool quick, dry_run;
    bool unchecked;               /* so that it shows no end of a problem */
    int64_t new_mark;             /* or 0 */
    const char *survey;           /* in hex, or NULL to keep the last */
    char *result;                 /* the members of a scan_result, as JSON */
    struct verdict_line log_line; /* if the verdict goes into the history */
    struct proposal proposal;     /* none in a dry run */
};

/* From a row of claim(). NULL if the row holds something that is not a name, an address or a DS record. */
struct assignment *assignment_read(const PGresult *rows, int row, const struct policy *policy,
                                   struct error *error);
void assignment_free(struct assignment *assignment);
void assignment_free_all(struct list *assignments);

void assignment_conclude(struct assignment *assignment, const struct evidence *evidence,
                         const struct verdict *verdict, bool dry_run);
void assignment_postpone(struct assignment *assignment, uint64_t delay_ms);

/* Until its evidence is too old for the gate. Negative once it is. */
int64_t assignment_seconds_left(const struct assignment *assignment, const struct settings *settings);

/* Adds its `result` as a scan_result with that number. */
void assignment_write(const struct assignment *assignment, size_t number, const struct settings *settings,
                      struct buffer *json);

/* Gives a routine verdict its `result`. */
void assignment_spell_out(struct assignment *assignment);

/* Replaces any verdict with one for which the child was not asked. It is tried again after that many seconds,
 * unless 0. */
void assignment_overrule(struct assignment *assignment, enum reason reason, const char *detail,
                         int64_t retry_seconds);

/* For a change that the registry has confirmed as the set `ds`, and that is therefore stored already.
 * `verdict` is what assignment_write gave, and `line` the log line of that time. */
void assignment_mark_recorded(struct assignment *assignment, const char *verdict, struct verdict_line line,
                              struct rrset ds);
