/* How repeated scans add up: the retry schedule, and the wait of RFC 8078 §3.3. */
#pragma once

#include "policy/policy.h"

struct fingerprint_text {
    char text[2 * sizeof(struct fingerprint) + 1];
};

/* The order of servers and records makes no difference to it, and nor do signatures. */
struct fingerprint evidence_fingerprint(const struct evidence *evidence, struct arena *arena);
struct fingerprint fingerprint_of_records(struct rrset records);
bool fingerprint_equal(const struct fingerprint *a, const struct fingerprint *b);
struct fingerprint_text fingerprint_text(const struct fingerprint *fingerprint);

/* All zero, which matches nothing, unless the text is one. */
struct fingerprint fingerprint_parse(const char *text);

/* The stored streak with this scan counted, or a new one if the situation has changed. */
struct streak streak_extend(const struct policy *policy, const struct evidence *evidence, int64_t now,
                            struct arena *arena);

/* Whether a bootstrap was refused with a look-up that got no answer, which may be our own side's fault. */
bool verdict_lacks_lookup(const struct evidence *evidence, const struct verdict *verdict);

/* What to store with the verdict. Its fingerprint is set whether or not there is a streak. */
struct streak streak_after(const struct policy *policy, const struct evidence *evidence,
                           const struct verdict *verdict, int64_t now, struct arena *arena);
