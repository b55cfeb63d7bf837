#include "registry/web/advice.h"

#include "base/member.h"
#include "policy/verdict.h"

#define NOTHING "There is nothing to do."

static const struct advice by_reason[REASON_COUNT] = {
    [REASON_NO_SIGNAL] = {"neutral", "The zone does not ask for a change.",
                          "To change the DS records, have the DNS operator publish CDS or CDNSKEY records on "
                          "every name server."},
    [REASON_IN_SYNC] = {"good", "The DS records are as the zone asks.", NOTHING},
    [REASON_DS_BROKEN] = {"bad",
                          "The DS records do not match the zone, so many people may be unable to reach it.",
                          "Have the DNS operator sign with the key that they name, or have the registrar "
                          "replace or remove them."},
    [REASON_OVER_LIMIT] = {"bad", "The request was refused, because it is too large to check.",
                           "Have the DNS operator publish fewer records, keys or server addresses."},
    [REASON_MALFORMED_SIGNAL] = {"bad", "The request was refused, because its records are malformed.",
                                 "Have the DNS operator correct the CDS and CDNSKEY records."},
    [REASON_INCONSISTENT_NAMESERVERS] =
        {"bad", "The request was refused, because the name servers disagree about it.",
         "Have every DNS operator of the zone publish the same CDS and CDNSKEY records."},
    [REASON_INCONSISTENT_TYPES] =
        {"bad", "The request was refused, because CDS and CDNSKEY name different keys.",
         "Have the DNS operator make both name the same keys, or publish only one of the two."},
    [REASON_UNACCEPTABLE_ALGORITHM] =
        {"bad", "The request was refused, because it uses an algorithm that is not accepted here.",
         "Have the DNS operator use a current algorithm, such as 13, with SHA-256 digests."},
    [REASON_NOT_AUTHENTICATED] =
        {"bad", "The request was refused, because it is not signed by a key that is trusted now.",
         "Have the DNS operator sign it with a key that a present DS record names. If that key is "
         "lost, change the DS records through the registrar."},
    [REASON_BOOTSTRAP_UNAUTHENTICATED] =
        {"bad", "DNSSEC was not turned on, because nobody vouches for the request.",
         "Have the DNS operator publish bootstrapping signals (RFC 9615), or give the "
         "registrar the first DS record."},
    [REASON_WOULD_BREAK] =
        {"bad", "The request was refused, because the zone would stop validating.",
         "Have the DNS operator publish the new key and sign with it on every name server first."},
    [REASON_REPLAY] = {"bad",
                       "The request was refused, because it is older than the last one that was accepted.",
                       "Have the DNS operator sign the CDS and CDNSKEY records again."},
    [REASON_UNREACHABLE] =
        {"warning", "Nothing was changed, because not every server that has to be asked gave an answer.",
         "Have the server mended, or have the registrar take it out of the delegation. It is tried again."},
    [REASON_WAITING] = {"warning", "The request is sound, and is waiting its turn.",
                        "Keep the CDS and CDNSKEY records as they are, on every name server."},
    [REASON_AUTOMATION_DISABLED] = {"neutral", "Automation is turned off for this domain.",
                                    "Ask the registrar to turn it on, or to change the DS records by hand."},
    [REASON_SUSPENDED] = {"warning", "Automation is suspended, because the DS records were removed by hand.",
                          "Give the registrar a DS record. Automation resumes once there is one."},
    [REASON_LOCKED] = {"warning", "The request is sound, but a lock on the domain holds it back.",
                       "Ask the registrar to have the lock lifted. The change is then made."},
    [REASON_REGISTRAR_AUTOMATES] = {"neutral",
                                    "The registrar maintains the DS records of this domain itself.",
                                    "Ask the registrar about its automation."},
    [REASON_REGISTRAR_CANNOT_REMOVE] =
        {"warning", "DNSSEC was not turned on, because the registrar could not turn it off again.",
         "Ask the registrar to support DS records, or move to one that does."},
    [REASON_REGISTRY_AUTOMATES] = {"neutral", "The registry maintains the DS records of this domain itself.",
                                   "Ask the registry about its automation."},
    [REASON_ON_HOLD] = {"warning", "DNSSEC was not turned on, because the domain is on hold.",
                        "Ask the registrar about the hold. The request is looked at again when it ends."},
};

struct advice advice_on_decision(const json_t *decision)
{
    enum reason reason = REASON_NONE;
    const bool manual = member_is_true(decision, "manual");
    if (reason_parse(member_text(decision, "reason"), &reason) && reason != REASON_NONE)
        return by_reason[reason];
    if (member_is_true(decision, "dry_run"))
        return (struct advice){
            "neutral", "The request is sound, but automation is only on trial here and changed nothing.",
            "Change the DS records through the registrar for now."};
    if (member_equals(decision, "outcome", "delete"))
        return (struct advice){"neutral",
                               manual ? "The DS records were removed by hand."
                                      : "DNSSEC was turned off, as the zone asked.",
                               "Keep the zone signed until resolvers have forgotten the old DS records."};
    if (member_equals(decision, "outcome", "bootstrap"))
        return (struct advice){
            "good", manual ? "DS records were added by hand." : "DNSSEC was turned on, as the zone asked.",
            NOTHING};
    return (struct advice){"good",
                           manual ? "The DS records were changed by hand."
                                  : "The DS records were changed, as the zone asked.",
                           "Keep the old key in the zone until resolvers have forgotten the old DS records."};
}

struct advice advice_for(const json_t *status)
{
    const json_t *last = json_object_get(status, "last");
    if (!member_is_true(status, "automation"))
        return by_reason[REASON_AUTOMATION_DISABLED];
    if (member_is_true(status, "suspended"))
        return by_reason[REASON_SUSPENDED];
    if (!json_array_size(json_object_get(status, "name_servers")))
        return (struct advice){"neutral", "The domain has no name servers.",
                               "Give the registrar its name servers."};
    if (member_is_true(status, "paused"))
        return (struct advice){"warning", "Automation is paused for all domains.",
                               "Wait until it resumes, or change the DS records through the registrar."};
    if (!json_is_object(last))
        return (struct advice){"neutral", "The domain has not been scanned yet.",
                               "Look again after the next scan."};
    /* The verdict is about a state that has since been changed. */
    if (member_is_true(status, "ds_is_newer"))
        return (struct advice){"neutral", "The DS records were changed by hand after the last scan.",
                               "Make sure that the zone's CDS and CDNSKEY records ask for the same, since "
                               "the next scan follows them."};
    if (member_equals(last, "reason", "suspended") ||
        (member_equals(last, "reason", "automation-disabled") && member_is_true(status, "due")))
        return (struct advice){"neutral",
                               "Automation is on again, and the domain has not been scanned since.",
                               "Look again after the next scan."};
    return advice_on_decision(last);
}
