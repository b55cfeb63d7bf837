/* Evidence and a time in, a verdict out. Nothing here does I/O or reads a clock. */
#pragma once

#include "base/settings.h"
#include "policy/evidence.h"
#include "policy/verdict.h"

struct policy {
    bool algorithms[UINT8_MAX + 1];
    bool require_all_algorithms;
    struct schedule retry_schedule;
    int64_t bootstrap_delay; /* in seconds; 0 for no accepting after a delay */
};

struct policy policy_from_settings(const struct settings *settings);

/* What has to be fetched next. All zero when the evidence is enough for a verdict. */
struct need {
    unsigned topics; /* 1 << topic, for each that every server still heard must be asked about */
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
