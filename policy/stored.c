/* The checks that rest on stored state. Each is "not reached" where there is none to apply. */
#include "base/clock.h"
#include "policy/inquiry.h"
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

enum check_result check_replay(struct inquiry *inquiry)
{
    int64_t mark = inquiry->delegation->standing.signed_at;
    int64_t signed_at = inquiry->verdict.signed_at;
    if (!mark || !signed_at)
        return CHECK_NOT_REACHED;
    if (signed_at >= mark)
        return CHECK_PASSED;
    return inquiry_stop(inquiry, REASON_REPLAY,
                        "The request was signed at %s, before the last one that was accepted (%s), so it may "
                        "be a replay. Sign the CDS and CDNSKEY records again (RFC 7344 section 6.2).",
                        clock_text(signed_at).text, clock_text(mark).text);
}

enum check_result check_permission(struct inquiry *inquiry)
{
    const struct standing *standing = &inquiry->delegation->standing;
    if (standing->lock)
        return inquiry_stop(inquiry, REASON_LOCKED,
                            "The request is sound, but the registry's lock %s is set. It is carried out once "
                            "the lock is lifted.",
                            standing->lock);
    if (standing->registrar_cannot_remove && !inquiry->delegation->ds.count)
        return inquiry_stop(inquiry, REASON_REGISTRAR_CANNOT_REMOVE,
                            "The request is sound, but the registrar offers no way to remove a DS set later, "
                            "so none is created automatically.");
    return CHECK_NOT_REACHED;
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
