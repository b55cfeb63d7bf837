/* The checks that rest on stored state. Each is "not reached" where there is none to apply. */
#include "base/clock.h"
#include "dns/ds.h"
#include "policy/judgement.h"
#include "policy/streak.h"

bool policy_skips(const struct delegation *delegation)
{
    const struct standing *standing = &delegation->standing;
    return standing->automation_off || standing->suspended || standing->registrar_automates ||
           standing->registry_automates || standing->undelegated || standing->unfollowed;
}

void explain_skip(struct inquiry *inquiry)
{
    const struct standing *standing = &inquiry->delegation->standing;
    if (standing->unfollowed)
        inquiry_stop(inquiry, REASON_AUTOMATION_DISABLED,
                     "Its parent zone is no longer followed, or has not been transferred for so long that "
                     "its name servers may be others by now.");
    else if (standing->automation_off)
        inquiry_stop(inquiry, REASON_AUTOMATION_DISABLED,
                     "DS automation is turned off for this domain. The registrar can turn it on.");
    else if (standing->registry_automates)
        inquiry_stop(inquiry, REASON_REGISTRY_AUTOMATES,
                     "The registry maintains this domain's DS set itself, so the registrar does not.");
    else if (standing->suspended)
        inquiry_stop(inquiry, REASON_SUSPENDED,
                     "The DS set was removed by hand, which suspends automation. It resumes when the "
                     "registrar provisions a DS set again.");
    else if (standing->undelegated)
        inquiry_stop(inquiry, REASON_UNREACHABLE, "The domain has no name server to ask.");
    else
        inquiry_stop(inquiry, REASON_REGISTRAR_AUTOMATES,
                     "The registrar maintains this domain's DS set itself, so the registry does not.");
}

bool retries_are_over(const struct inquiry *inquiry)
{
    const struct policy *policy = inquiry->policy;
    return inquiry->delegation->standing.streak.since && policy->retry_schedule.count &&
           !evidence_shows_our_fault(inquiry->evidence) &&
           streak_extend(policy, inquiry->evidence, inquiry->now, inquiry->arena).retries >=
               policy->retry_schedule.count;
}

/* What a check gives that has found nothing in the stored state to stop the request. */
static enum check_result nothing_against(const struct inquiry *inquiry)
{
    return inquiry->delegation->standing.stored ? CHECK_PASSED : CHECK_NOT_REACHED;
}

/* Signers date their signatures differently, so a first DS set for other keys is not held to the mark. */
static int64_t replay_mark(const struct inquiry *inquiry)
{
    const struct standing *standing = &inquiry->delegation->standing;
    const bool for_other_keys = !inquiry->delegation->ds.count && standing->signed_for.count &&
                                !ds_sets_share_key(inquiry->verdict.wanted, standing->signed_for);
    return for_other_keys ? 0 : standing->signed_at;
}

enum check_result check_replay(struct inquiry *inquiry)
{
    int64_t mark = replay_mark(inquiry);
    int64_t signed_at = inquiry->verdict.signed_at;
    if (!mark || !signed_at)
        return nothing_against(inquiry);
    if (signed_at >= mark)
        return CHECK_PASSED;
    return inquiry_stop(inquiry, REASON_REPLAY,
                        "The request was signed at %s, before the last one that was seen (%s), so it may "
                        "be a replay. Sign the CDS and CDNSKEY records again (RFC 7344 section 6.2).",
                        clock_text(signed_at).text, clock_text(mark).text);
}

/* Most scans see the signatures that set the mark, and need not check them again. */
static bool has_signature_after(const struct inquiry *inquiry, int64_t mark)
{
    for (enum topic topic = TOPIC_CDS; topic <= TOPIC_CDNSKEY; topic++) {
        const struct rrset signatures = inquiry->witnesses->server->answers[topic].signatures;
        for (size_t i = 0; i < signatures.count; i++)
            if (signature_inception(signatures.records[i], inquiry->now) > mark)
                return true;
    }
    return false;
}

/* When a request that is already in sync was signed, or 0 unless it is authentic. */
static int64_t date_status_quo(const struct inquiry *inquiry)
{
    struct inquiry trial = *inquiry;
    trial.witnesses = arena_copy(trial.arena, trial.witnesses, trial.witness_count * sizeof(struct witness));
    for (size_t i = 0; i < trial.witness_count; i++)
        trial.witnesses[i].finding = arena_new(trial.arena, sizeof(struct server_finding));
    check_authentication(&trial);
    return trial.verdict.signed_at;
}

void move_replay_mark(struct inquiry *inquiry)
{
    const struct evidence *evidence = inquiry->evidence;
    struct verdict *verdict = &inquiry->verdict;
    const int64_t mark = replay_mark(inquiry);
    if (inquiry->witness_count < evidence->server_count || evidence->delegation.quick ||
        evidence->wrong_clock)
        return;
    if (verdict->checks[CHECK_CHANGE] == CHECK_STOPPED && evidence->delegation.ds.count &&
        has_signature_after(inquiry, mark))
        verdict->signed_at = date_status_quo(inquiry);
    else if (!outcome_is_change(verdict->outcome))
        return;
    verdict->moves_mark = verdict->signed_at > mark || mark != evidence->delegation.standing.signed_at;
}

enum check_result check_permission(struct inquiry *inquiry)
{
    const struct standing *standing = &inquiry->delegation->standing;
    if (standing->lock)
        return inquiry_stop(inquiry, REASON_LOCKED,
                            "The request is sound, but the registry's lock %s is set. It is carried out once "
                            "the lock is lifted.",
                            standing->lock);
    /* RFC 5731 §2.3. Its operator may stop signing meanwhile, since it sees no DS set at the parent. */
    if (standing->on_hold && !inquiry->delegation->ds.count)
        return inquiry_stop(inquiry, REASON_ON_HOLD,
                            "The request is sound, but the domain is on hold and so has no delegation to "
                            "secure. It is looked at again when the hold ends.");
    if (standing->registrar_cannot_remove && !inquiry->delegation->ds.count)
        return inquiry_stop(inquiry, REASON_REGISTRAR_CANNOT_REMOVE,
                            "The request is sound, but the registrar offers no way to remove a DS set later, "
                            "so none is created automatically.");
    return nothing_against(inquiry);
}

enum check_result check_delay(struct inquiry *inquiry)
{
    if (inquiry->verdict.checks[CHECK_AUTHENTICATION] != CHECK_WAIVED)
        return CHECK_NOT_REACHED;
    int64_t end = streak_extend(inquiry->policy, inquiry->evidence, inquiry->now, inquiry->arena).since +
                  inquiry->policy->bootstrap_delay;
    if (inquiry->now >= end)
        return CHECK_PASSED;
    return inquiry_stop(
        inquiry, REASON_WAITING,
        "No DNS operator vouches for the request (RFC 9615), so it is accepted if every server "
        "keeps making it, unchanged, until %s (RFC 8078 section 3.3).",
        clock_text(end).text);
}
