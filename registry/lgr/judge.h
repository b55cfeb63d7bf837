/* Dispositions under one rule set (RFC 7940 §8). */
#pragma once

#include "registry/lgr/ruleset.h"

struct lgr_ruling {
    enum disposition disposition;
    size_t eligible;                /* how many code points passed §8.1 */
    const struct lgr_rule *context; /* that stopped the next one, if it is in the repertoire */
    const struct lgr_action *action;
};

struct lgr_ruling lgr_judge(const struct ruleset *set, struct points label);
void lgr_explain(const struct lgr_ruling *ruling, struct points label, struct error *why);

/* Invalid also if the rule set does not derive `label` from `primary`. */
enum disposition lgr_judge_variant(const struct ruleset *set, struct points primary, struct points label);
