#include "policy/problem.h"

#include "base/mail_address.h"
#include "policy/streak.h"

#include <string.h>

#define ALPHANUMERIC "abcdefghijklmnopqrstuvwxyz0123456789"

enum problem problem_of(const struct policy *policy, const struct evidence *evidence,
                        const struct verdict *verdict, const struct streak *streak)
{
    if (verdict->our_fault)
        return PROBLEM_UNKNOWN;
    const bool awaits_servers =
        verdict->checks[CHECK_ALL_HEARD] == CHECK_STOPPED && verdict->outcome != OUTCOME_REJECTED;
    /* Halfway through the retries there is still time to mend a server before it is passed over. */
    if (awaits_servers || verdict_lacks_lookup(evidence, verdict))
        return 2 * streak->retries >= policy->retry_schedule.count && !evidence_shows_our_fault(evidence)
                   ? PROBLEM_FOUND
                   : PROBLEM_UNKNOWN;
    if (verdict->outcome == OUTCOME_REJECTED || verdict->reason == REASON_LOCKED ||
        verdict->reason == REASON_DS_BROKEN)
        return PROBLEM_FOUND;
    return verdict->reason == REASON_UNREACHABLE ? PROBLEM_UNKNOWN : PROBLEM_NONE;
}

bool problem_allows_agent(const struct delegation *delegation, const uint8_t *agent_domain)
{
    for (size_t i = 0; i < delegation->host_count; i++)
        if (*delegation->hosts[i].name && name_within(agent_domain, delegation->hosts[i].name))
            return true;
    return false;
}

/* A label of only those characters, that starts with a letter or digit. */
static const char *plain_label(const uint8_t *label, const char *allowed, struct arena *arena)
{
    const char *text = arena_printf(arena, "%.*s", label[0], (const char *)label + 1);
    return strspn(text, allowed) == label[0] && strspn(text, ALPHANUMERIC) ? text : NULL;
}

/* Anyone can choose an RNAME, so it may have fewer characters than a contact's address. */
const char *problem_mail_address(struct rdata soa, struct arena *arena)
{
    const uint8_t *rname = soa.data + name_size(soa.data);
    const char *address =
        name_label_count(rname) >= 3 ? plain_label(rname, ALPHANUMERIC ".-_+", arena) : NULL;
    char separator = '@';
    for (const uint8_t *rest = name_parent(rname); address && *rest;
         rest = name_parent(rest), separator = '.') {
        const char *label = plain_label(rest, ALPHANUMERIC "-", arena);
        address = label ? arena_printf(arena, "%s%c%s", address, separator, label) : NULL;
    }
    return mail_address_read(address, &(struct mail_address){0}) ? address : NULL;
}
