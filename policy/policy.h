/* Evidence and a time in, a verdict out. Nothing here does I/O or reads a clock. */
#pragma once

#include "base/settings.h"
#include "policy/evidence.h"
#include "policy/verdict.h"

/*
 * Stored evidence names the edition of the rules that judged it, so that `explain` can apply those. A change
 * that gives some evidence another verdict needs a new edition, and a `judgement_has_rules` around it.
 */
enum rules {
    RULES_FIRST = 1,
    /* Stricter first DS sets, algorithms that may stay, and SHA-1 records that do not count. */
    RULES_SECOND,
    RULES_LATEST = RULES_SECOND,
};

struct policy {
    enum rules rules; /* 0 for the latest */
    bool algorithms[UINT8_MAX + 1];
    bool require_all_algorithms;
    struct schedule retry_schedule;
    int64_t bootstrap_delay;       /* in seconds; 0 for no accepting after a delay */
    const char *blocking_statuses; /* in lower case, with commas between */
    bool as_registrar;
    /* What the program does not know, or the system has turned off. */
    bool lacking_algorithms[UINT8_MAX + 1], lacking_digests[UINT8_MAX + 1];
};

struct policy policy_from_settings(const struct settings *settings);

/*
 * Puts a stored delegation under its policy, once for each scan. This is where a rule that depends on the
 * parent, the registrar or the statuses belongs. The standing's lock then points to one of `statuses`.
 */
void policy_put_in_force(const struct policy *policy, struct delegation *delegation,
                         const char *const *statuses, size_t status_count);

/* What has to be fetched next. All zero when the evidence is enough for a verdict. */
struct need {
    unsigned qtypes; /* 1 << qtype, for each that every server still heard must be asked about */
    bool of_unheard; /* the unheard servers are asked instead, where `answer_is_open` */
    bool over_tcp;
    bool host_signals;
    bool full_scan; /* a quick one is not enough */
};

/* Whether the verdict follows from stored state alone, so that the child is not to be queried. */
bool policy_skips(const struct delegation *delegation);

/* `arena` is for scratch. */
struct need policy_next_need(const struct policy *policy, const struct evidence *evidence, int64_t now,
                             struct arena *arena);

/* The verdict points into `arena` and the evidence. Evidence that still has needs never gives a change. */
struct verdict policy_judge(const struct policy *policy, const struct evidence *evidence, int64_t now,
                            struct arena *arena);
