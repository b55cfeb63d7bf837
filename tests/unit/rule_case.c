#include "tests/unit/rule_case.h"

/* As bits, the checks that can end in each reason. */
static const unsigned checks_giving[REASON_COUNT] = {
    [REASON_UNREACHABLE] = 1U << CHECK_ANY_HEARD | 1U << CHECK_ALL_HEARD,
    [REASON_NO_SIGNAL] = 1U << CHECK_SIGNAL,
    [REASON_IN_SYNC] = 1U << CHECK_CHANGE,
    [REASON_DS_BROKEN] = 1U << CHECK_SIGNAL | 1U << CHECK_CHANGE,
    [REASON_OVER_LIMIT] =
        1U << CHECK_ANY_HEARD | 1U << CHECK_FORM | 1U << CHECK_AUTHENTICATION | 1U << CHECK_CONTINUITY,
    [REASON_MALFORMED_SIGNAL] = 1U << CHECK_FORM,
    [REASON_INCONSISTENT_NAMESERVERS] = 1U << CHECK_CONSISTENCY,
    [REASON_INCONSISTENT_TYPES] = 1U << CHECK_CONSISTENCY,
    [REASON_UNACCEPTABLE_ALGORITHM] = 1U << CHECK_WANTED_SET | 1U << CHECK_ALGORITHMS,
    [REASON_NOT_AUTHENTICATED] = 1U << CHECK_AUTHENTICATION,
    [REASON_BOOTSTRAP_UNAUTHENTICATED] = 1U << CHECK_AUTHENTICATION,
    [REASON_WOULD_BREAK] = 1U << CHECK_CONTINUITY,
};

/* A change gets through every check. Anything else stops at a check that explains it, and goes no further. */
static bool checks_tell_the_verdict(const struct verdict *verdict)
{
    size_t stop = 0;
    while (stop < CHECK_REPLAY &&
           (verdict->checks[stop] == CHECK_PASSED || verdict->checks[stop] == CHECK_WAIVED))
        stop++;
    if (stop == CHECK_REPLAY)
        return outcome_is_change(verdict->outcome);
    for (size_t later = stop + 1; later < CHECK_COUNT; later++)
        if (verdict->checks[later] != CHECK_NOT_REACHED)
            return false;
    return verdict->checks[stop] == CHECK_STOPPED && checks_giving[verdict->reason] & 1U << stop;
}

static void assert_verdict(const struct rule_case *row, const struct evidence *evidence, const char *variant)
{
    const struct policy policy = scenario_policy(&row->scenario);
    const struct verdict verdict = policy_judge(&policy, evidence, NOW, &test_arena);
    const char *label = arena_printf(&test_arena, "%s (%s)", row->what, variant);

    char *summary = arena_copy_text(&test_arena, row->verdict);
    char *to = strstr(summary, " to ");
    struct rrset ds = strcmp(summary, "delete") == 0 ? (struct rrset){0} : evidence->delegation.ds;
    if (to) {
        *to = '\0';
        ds = notation_records(DNS_TYPE_DS, to + strlen(" to "));
    }
    ck_assert_msg(verdict.detail && *verdict.detail, "%s: no detail", label);
    ck_assert_msg(strcmp(scenario_summary(&verdict), summary) == 0, "%s: %s instead of %s: %s", label,
                  scenario_summary(&verdict), summary, verdict.detail);
    ck_assert_msg(rrset_equal(verdict.ds, ds), "%s: the wrong DS set", label);
    ck_assert_msg(checks_tell_the_verdict(&verdict), "%s: the checks' results do not fit", label);
}

void rule_case_check(const struct rule_case *row)
{
    const struct evidence full = scenario_evidence(&row->scenario);
    assert_verdict(row, &full, "full evidence");

    struct evidence reversed = scenario_copy(&full);
    for (size_t i = 0; i < full.server_count; i++)
        reversed.servers[i] = full.servers[full.server_count - 1 - i];
    assert_verdict(row, &reversed, "servers reversed");

    const struct policy policy = scenario_policy(&row->scenario);
    struct need asked;
    const struct evidence gathered = scenario_gather(&policy, &full, &asked);
    assert_verdict(row, &gathered, "only what was asked for");
}
