/* The checks that rest on stored state. Each is "not reached" where there is none to apply. */
#include "base/clock.h"
#include "dns/ds.h"
#include "policy/judgement.h"
#include "policy/streak.h"

#include <string.h>
#include <strings.h>

static bool is_blocking(const struct policy *policy, const char *status)
{
    /* A registry takes no update from the registrar under this one (RFC 5731 §2.3). */
    if (policy->as_registrar && strcasecmp(status, "serverUpdateProhibited") == 0)
        return true;
    for (const char *item = policy->blocking_statuses; item && *item; item += *item == ',') {
        const size_t size = strcspn(item, ",");
        if (size == strlen(status) && strncasecmp(item, status, size) == 0)
            return true;
        item += size;
    }
    return false;
}

void policy_put_in_force(const struct policy *policy, struct delegation *delegation,
                         const char *const *statuses, size_t status_count)
{
    struct standing *standing = &delegation->standing;
    delegation->policy = policy;
    /* Each role leaves a domain alone if the other party automates it. */
    standing->registrar_automates &= !policy->as_registrar;
    standing->registry_automates &= policy->as_registrar;
    for (size_t i = 0; i < status_count && !standing->lock; i++)
        if (is_blocking(policy, statuses[i]))
            standing->lock = statuses[i];
}

bool policy_skips(const struct delegation *delegation)
{
    const struct standing *standing = &delegation->standing;
    return standing->automation_off || standing->suspended || standing->registrar_automates ||
           standing->registry_automates || standing->undelegated || standing->unfollowed;
}

void explain_skip(struct judgement *judgement)
{
    const struct standing *standing = &judgement->delegation->standing;
    if (standing->unfollowed)
        judgement_stop(judgement, REASON_AUTOMATION_DISABLED,
                       "Its parent zone is no longer followed, or has not been transferred for so long that "
                       "its name servers may be others by now.");
    else if (standing->automation_off)
        judgement_stop(judgement, REASON_AUTOMATION_DISABLED,
                       "DS automation is turned off for this domain. The registrar can turn it on.");
    else if (standing->registry_automates)
        judgement_stop(judgement, REASON_REGISTRY_AUTOMATES,
                       "The registry maintains this domain's DS set itself, so the registrar does not.");
    else if (standing->suspended)
        judgement_stop(judgement, REASON_SUSPENDED,
                       "The DS set was removed by hand, which suspends automation. It resumes when the "
                       "registrar provisions a DS set again.");
    else if (standing->undelegated)
        judgement_stop(judgement, REASON_UNREACHABLE, "The domain has no name server to ask.");
    else
        judgement_stop(judgement, REASON_REGISTRAR_AUTOMATES,
                       "The registrar maintains this domain's DS set itself, so the registry does not.");
}

bool retries_are_over(const struct judgement *judgement)
{
    const struct policy *policy = judgement->policy;
    return judgement->delegation->standing.streak.since && policy->retry_schedule.count &&
           !evidence_shows_our_fault(judgement->evidence) &&
           streak_extend(policy, judgement->evidence, judgement->now, judgement->arena).retries >=
               policy->retry_schedule.count;
}

/* What a check gives that has found nothing in the stored state to stop the request. */
static enum check_result nothing_against(const struct judgement *judgement)
{
    return judgement->delegation->standing.stored ? CHECK_PASSED : CHECK_NOT_REACHED;
}

/* Signers date their signatures differently, so a first DS set for other keys is not held to the mark. */
static int64_t replay_mark(const struct judgement *judgement)
{
    const struct standing *standing = &judgement->delegation->standing;
    const bool for_other_keys = !judgement->delegation->ds.count && standing->signed_for.count &&
                                !ds_sets_share_key(judgement->verdict.wanted, standing->signed_for);
    return for_other_keys ? 0 : standing->signed_at;
}

enum check_result check_replay(struct judgement *judgement)
{
    int64_t mark = replay_mark(judgement);
    int64_t signed_at = judgement->verdict.signed_at;
    if (!mark || !signed_at)
        return nothing_against(judgement);
    if (signed_at >= mark)
        return CHECK_PASSED;
    return judgement_stop(judgement, REASON_REPLAY,
                          "The request was signed at %s, before the last one that was seen (%s), so it may "
                          "be a replay. Sign the CDS and CDNSKEY records again (RFC 7344 section 6.2).",
                          clock_text(signed_at).text, clock_text(mark).text);
}

/* Most scans see the signatures that set the mark, and need not check them again. */
static bool has_signature_after(const struct judgement *judgement, int64_t mark)
{
    for (enum qtype qtype = QTYPE_CDS; qtype <= QTYPE_CDNSKEY; qtype++) {
        const struct rrset signatures = judgement->heard->server->answers[qtype].signatures;
        for (size_t i = 0; i < signatures.count; i++)
            if (signature_inception(signatures.records[i], judgement->now) > mark)
                return true;
    }
    return false;
}

/* When a request that is already in sync was signed, or 0 unless it is authentic. */
static int64_t date_status_quo(const struct judgement *judgement)
{
    struct judgement trial = *judgement;
    trial.heard = arena_copy(trial.arena, trial.heard, trial.heard_count * sizeof(struct heard_server));
    for (size_t i = 0; i < trial.heard_count; i++)
        trial.heard[i].finding = arena_new(trial.arena, sizeof(struct server_finding));
    check_authentication(&trial);
    return trial.verdict.signed_at;
}

void move_replay_mark(struct judgement *judgement)
{
    const struct evidence *evidence = judgement->evidence;
    struct verdict *verdict = &judgement->verdict;
    const int64_t mark = replay_mark(judgement);
    if (judgement->heard_count < evidence->server_count || evidence->delegation.quick ||
        evidence->wrong_clock)
        return;
    if (verdict->checks[CHECK_CHANGE] == CHECK_STOPPED && evidence->delegation.ds.count &&
        has_signature_after(judgement, mark))
        verdict->signed_at = date_status_quo(judgement);
    else if (!outcome_is_change(verdict->outcome))
        return;
    verdict->moves_mark = verdict->signed_at > mark || mark != evidence->delegation.standing.signed_at;
}

enum check_result check_permission(struct judgement *judgement)
{
    const struct standing *standing = &judgement->delegation->standing;
    if (standing->lock)
        return judgement_stop(
            judgement, REASON_LOCKED,
            "The request is sound, but the registry's lock %s is set. It is carried out once "
            "the lock is lifted.",
            standing->lock);
    /* RFC 5731 §2.3. Its operator may stop signing meanwhile, since it sees no DS set at the parent. */
    if (standing->on_hold && !judgement->delegation->ds.count)
        return judgement_stop(judgement, REASON_ON_HOLD,
                              "The request is sound, but the domain is on hold and so has no delegation to "
                              "secure. It is looked at again when the hold ends.");
    if (standing->registrar_cannot_remove && !judgement->delegation->ds.count)
        return judgement_stop(
            judgement, REASON_REGISTRAR_CANNOT_REMOVE,
            "The request is sound, but the registrar offers no way to remove a DS set later, "
            "so none is created automatically.");
    return nothing_against(judgement);
}

enum check_result check_delay(struct judgement *judgement)
{
    if (judgement->verdict.checks[CHECK_AUTHENTICATION] != CHECK_WAIVED)
        return CHECK_NOT_REACHED;
    int64_t end =
        streak_extend(judgement->policy, judgement->evidence, judgement->now, judgement->arena).since +
        judgement->policy->bootstrap_delay;
    if (judgement->now >= end)
        return CHECK_PASSED;
    return judgement_stop(
        judgement, REASON_WAITING,
        "No DNS operator vouches for the request (RFC 9615), so it is accepted if every server "
        "keeps making it, unchanged, until %s (RFC 8078 section 3.3).",
        clock_text(end).text);
}
