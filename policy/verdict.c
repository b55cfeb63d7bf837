#include "policy/verdict.h"

#include <stdio.h>
#include <strings.h>

static const char *const outcomes[OUTCOME_COUNT] = {
    [OUTCOME_UPDATE] = "update",       [OUTCOME_BOOTSTRAP] = "bootstrap", [OUTCOME_DELETE] = "delete",
    [OUTCOME_UNCHANGED] = "unchanged", [OUTCOME_REJECTED] = "rejected",   [OUTCOME_DEFERRED] = "deferred",
    [OUTCOME_SKIPPED] = "skipped",
};

static const struct {
    const char *name;
    enum outcome outcome;
} reasons[REASON_COUNT] = {
    [REASON_NONE] = {NULL, OUTCOME_UPDATE},
    [REASON_NO_SIGNAL] = {"no-signal", OUTCOME_UNCHANGED},
    [REASON_IN_SYNC] = {"in-sync", OUTCOME_UNCHANGED},
    [REASON_DS_BROKEN] = {"ds-broken", OUTCOME_UNCHANGED},
    [REASON_OVER_LIMIT] = {"over-limit", OUTCOME_REJECTED},
    [REASON_MALFORMED_SIGNAL] = {"malformed-signal", OUTCOME_REJECTED},
    [REASON_INCONSISTENT_NAMESERVERS] = {"inconsistent-nameservers", OUTCOME_REJECTED},
    [REASON_INCONSISTENT_TYPES] = {"inconsistent-types", OUTCOME_REJECTED},
    [REASON_UNACCEPTABLE_ALGORITHM] = {"unacceptable-algorithm", OUTCOME_REJECTED},
    [REASON_NOT_AUTHENTICATED] = {"not-authenticated", OUTCOME_REJECTED},
    [REASON_BOOTSTRAP_UNAUTHENTICATED] = {"bootstrap-unauthenticated", OUTCOME_REJECTED},
    [REASON_WOULD_BREAK] = {"would-break", OUTCOME_REJECTED},
    [REASON_REPLAY] = {"replay", OUTCOME_REJECTED},
    [REASON_UNREACHABLE] = {"unreachable", OUTCOME_DEFERRED},
    [REASON_WAITING] = {"waiting", OUTCOME_DEFERRED},
    [REASON_AUTOMATION_DISABLED] = {"automation-disabled", OUTCOME_SKIPPED},
    [REASON_SUSPENDED] = {"suspended", OUTCOME_SKIPPED},
    [REASON_LOCKED] = {"locked", OUTCOME_SKIPPED},
    [REASON_REGISTRAR_AUTOMATES] = {"registrar-automates", OUTCOME_SKIPPED},
    [REASON_REGISTRAR_CANNOT_REMOVE] = {"registrar-cannot-remove", OUTCOME_SKIPPED},
    [REASON_REGISTRY_AUTOMATES] = {"registry-automates", OUTCOME_SKIPPED},
    [REASON_ON_HOLD] = {"on-hold", OUTCOME_SKIPPED},
};

static const struct {
    const char *name, *question;
} checks[CHECK_COUNT] = {
    [CHECK_ANY_HEARD] = {"any-heard", "Is any server heard?"},
    [CHECK_SIGNAL] = {"signal", "Is there a CDS or CDNSKEY record?"},
    [CHECK_FORM] = {"form", "Is the request well formed?"},
    [CHECK_CONSISTENCY] = {"consistency", "Do all servers and both types agree?"},
    [CHECK_WANTED_SET] = {"wanted-set", "Does it give a DS set to publish?"},
    [CHECK_CHANGE] = {"change", "Does that differ from the present one?"},
    [CHECK_ALGORITHMS] = {"algorithms", "Are its algorithms acceptable?"},
    [CHECK_ALL_HEARD] = {"all-heard", "Is every server heard?"},
    [CHECK_AUTHENTICATION] = {"authentication", "Is the request authentic?"},
    [CHECK_CONTINUITY] = {"continuity", "Would the zone still validate?"},
    [CHECK_REPLAY] = {"replay", "Is it no older than the last request?"},
    [CHECK_PERMISSION] = {"permission", "Do the registry and registrar allow it?"},
    [CHECK_DELAY] = {"delay", "Has it stood for long enough?"},
};

struct verdict_text verdict_summary(const struct verdict *verdict)
{
    struct verdict_text out;
    const char *reason = reason_name(verdict->reason);
    snprintf(out.text, sizeof(out.text), "%s%s%s", outcome_name(verdict->outcome), reason ? " " : "",
             reason ? reason : "");
    return out;
}

bool verdict_is_quiet(const struct verdict *verdict)
{
    return verdict->reason == REASON_NO_SIGNAL || verdict->reason == REASON_IN_SYNC;
}

bool outcome_is_change(enum outcome outcome)
{
    return outcome == OUTCOME_UPDATE || outcome == OUTCOME_BOOTSTRAP || outcome == OUTCOME_DELETE;
}

enum outcome reason_outcome(enum reason reason)
{
    return reasons[reason].outcome;
}

const char *outcome_name(enum outcome outcome)
{
    return outcomes[outcome];
}

const char *reason_name(enum reason reason)
{
    return reasons[reason].name;
}

const char *check_name(enum check check)
{
    return checks[check].name;
}

const char *check_question(enum check check)
{
    return checks[check].question;
}

const char *check_result_name(enum check_result result)
{
    static const char *const names[] = {"not-reached", "passed", "waived", "stopped"};
    return names[result];
}

bool outcome_parse(const char *name, enum outcome *outcome)
{
    for (*outcome = 0; *outcome < OUTCOME_COUNT; ++*outcome)
        if (strcasecmp(name, outcomes[*outcome]) == 0)
            return true;
    return false;
}

bool reason_parse(const char *name, enum reason *reason)
{
    for (*reason = REASON_NONE + 1; *reason < REASON_COUNT; ++*reason)
        if (strcasecmp(name, reasons[*reason].name) == 0)
            return true;
    return false;
}
