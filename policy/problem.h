/* Which verdicts someone should hear about, and where the child says to send word. */
#pragma once

#include "policy/policy.h"

enum problem {
    PROBLEM_UNKNOWN, /* the scan shows neither a problem nor the end of one */
    PROBLEM_NONE,
    PROBLEM_FOUND,
};

/* `streak` is the one after this scan. */
enum problem problem_of(const struct policy *policy, const struct evidence *evidence,
                        const struct verdict *verdict, const struct streak *streak);

/* Whether reports may go there: it must be at or below a name server's name (RFC 9859 §4.2.1). */
bool problem_allows_agent(const struct delegation *delegation, const uint8_t *agent_domain);

/* The mail address in an SOA record's RNAME, or NULL unless it is a plain one. */
const char *problem_mail_address(struct rdata soa, struct arena *arena);
