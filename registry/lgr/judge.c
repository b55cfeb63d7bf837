#include "registry/lgr/judge.h"

#include <string.h>

/* One way to turn a prefix of the primary into a prefix of the label. */
struct alignment {
    uint64_t types;
    uint16_t made; /* code points of the label */
    uint16_t next; /* for the same prefix of the primary; 0 ends the list */
};

struct aligner {
    struct points primary, label;
    uint16_t first[LABEL_MOST_POINTS + 1]; /* by the code points of the primary that are used up */
    uint16_t count;
    bool overflowed;
    struct alignment all[LIMIT_LGR_ALIGNMENTS + 1];
};

/* The entry was found by its first code point, which is all there is to compare for a range. */
static bool is_spelled_at(const struct lgr_entry *entry, struct points label, size_t place)
{
    return entry->source.count <= 1 || points_occur_at(label, place, entry->source);
}

/* What a code point or sequence records if it is left as it is (§8.2, step 3). */
static uint64_t types_if_kept(const struct lgr_entry *entry, struct points label, size_t place)
{
    uint64_t types = 0;
    for (size_t i = 0; i < entry->reflexive_count; i++)
        if (lgr_condition_holds(entry->variants[i].condition, label, place, entry->source.count))
            types |= entry->variants[i].type;
    return types ? types : TYPE_UNMAPPED;
}

static const struct lgr_entry *longest_entry(const struct ruleset *set, struct points label,
                                             struct lgr_ruling *ruling)
{
    const size_t place = ruling->eligible;
    ruling->context = NULL;
    for (const struct lgr_entry *entry = point_table_get(&set->entries, label.at[place]); entry;
         entry = entry->shorter) {
        if (!is_spelled_at(entry, label, place))
            continue;
        if (lgr_condition_holds(entry->condition, label, place, entry->source.count))
            return entry;
        ruling->context = entry->condition.rule;
    }
    return NULL;
}

/* §8.1. Adds the label's reflexive types to `types`. */
static bool is_eligible(const struct ruleset *set, struct points label, struct lgr_ruling *ruling,
                        uint64_t *types)
{
    while (ruling->eligible < label.count) {
        const struct lgr_entry *entry = longest_entry(set, label, ruling);
        if (!entry)
            return false;
        *types |= types_if_kept(entry, label, ruling->eligible);
        ruling->eligible += entry->source.count;
    }
    return true;
}

/* A label that records no type sets off none of the three (§7.2.1). */
static bool is_triggered(const struct lgr_action *action, uint64_t types)
{
    if (action->trigger == TRIGGER_NONE)
        return true;
    if (!(types & action->types))
        return false;
    if (action->trigger == TRIGGER_ALL_VARIANTS)
        types &= ~TYPE_UNMAPPED;
    return action->trigger == TRIGGER_ANY_VARIANT || !(types & ~action->types);
}

static const struct lgr_action *first_action(const struct ruleset *set, struct points label, uint64_t types)
{
    static const struct lgr_action catch_all = {.disposition = DISPOSITION_ALLOCATABLE, .reason = ""};
    for (size_t i = 0; i < set->action_count; i++)
        if (is_triggered(&set->actions[i], types) &&
            lgr_condition_holds(set->actions[i].condition, label, 0, 0))
            return &set->actions[i];
    return &catch_all;
}

struct lgr_ruling lgr_judge(const struct ruleset *set, struct points label)
{
    struct lgr_ruling ruling = {.disposition = DISPOSITION_INVALID};
    uint64_t types = 0;
    if (is_eligible(set, label, &ruling, &types)) {
        ruling.action = first_action(set, label, types);
        ruling.disposition = ruling.action->disposition;
    }
    return ruling;
}

void lgr_explain(const struct lgr_ruling *ruling, struct points label, struct error *why)
{
    if (ruling->action)
        error_format(why, "%s", ruling->action->reason);
    else if (ruling->context)
        error_format(why, "U+%04X is ruled out by %s", label.at[ruling->eligible], ruling->context->name);
    else
        error_format(why, "U+%04X is not in the repertoire", label.at[ruling->eligible]);
}

/* At the end of its list, so that a walk along that list meets what insertions add to it. */
static void add_alignment(struct aligner *aligner, size_t used, size_t made, uint64_t types)
{
    uint16_t *link = &aligner->first[used];
    for (; *link; link = &aligner->all[*link].next)
        if (aligner->all[*link].made == made && aligner->all[*link].types == types)
            return;
    if (aligner->count == LIMIT_LGR_ALIGNMENTS) {
        aligner->overflowed = true;
        return;
    }
    *link = ++aligner->count;
    aligner->all[*link] = (struct alignment){.types = types, .made = (uint16_t)made};
}

/* A variant's context is that of its source in the primary. It is tested once, and only if the
 * target fits. */
static void apply_variant(struct aligner *aligner, size_t used, size_t size,
                          const struct lgr_variant *variant)
{
    bool tested = false;
    for (size_t i = aligner->first[used]; i && !aligner->overflowed; i = aligner->all[i].next) {
        const struct alignment *from = &aligner->all[i];
        if (!points_occur_at(aligner->label, from->made, variant->target))
            continue;
        if (!tested && !lgr_condition_holds(variant->condition, aligner->primary, used, size))
            return;
        tested = true;
        add_alignment(aligner, used + size, from->made + variant->target.count, from->types | variant->type);
    }
}

static void apply_entry(struct aligner *aligner, size_t used, const struct lgr_entry *entry)
{
    const struct points primary = aligner->primary;
    const size_t size = entry->source.count;
    if (!is_spelled_at(entry, primary, used) || !lgr_condition_holds(entry->condition, primary, used, size))
        return;
    if (size) {
        const struct lgr_variant kept = {.target = {primary.at + used, size},
                                         .type = types_if_kept(entry, primary, used)};
        apply_variant(aligner, used, size, &kept);
    }
    for (size_t i = entry->reflexive_count; i < entry->variant_count; i++)
        apply_variant(aligner, used, size, &entry->variants[i]);
}

/* Insertions stay at one place of the primary, so they are applied until they add nothing. */
static void apply_insertions(struct aligner *aligner, size_t used, const struct lgr_entry *empty)
{
    for (size_t known = 0; known != aligner->count;) {
        known = aligner->count;
        apply_entry(aligner, used, empty);
    }
}

/* Follows every partition of the primary (§8.2), but only as far as it spells the label. */
static void align(struct aligner *aligner, const struct ruleset *set)
{
    memset(aligner->first, 0, sizeof(aligner->first));
    aligner->count = 0;
    aligner->overflowed = false;
    add_alignment(aligner, 0, 0, 0);
    for (size_t used = 0; used <= aligner->primary.count; used++) {
        if (!aligner->first[used])
            continue;
        if (set->empty)
            apply_insertions(aligner, used, set->empty);
        if (used == aligner->primary.count)
            break;
        for (const struct lgr_entry *entry = point_table_get(&set->entries, aligner->primary.at[used]); entry;
             entry = entry->shorter)
            apply_entry(aligner, used, entry);
    }
}

/* Derivations that disagree are an error of the rule set (§8.4), for which the label is blocked. */
static enum disposition judge_alignments(const struct aligner *aligner, const struct ruleset *set)
{
    enum disposition result = DISPOSITION_INVALID;
    if (aligner->overflowed)
        return DISPOSITION_BLOCKED;
    for (size_t i = aligner->first[aligner->primary.count]; i; i = aligner->all[i].next) {
        if (aligner->all[i].made != aligner->label.count)
            continue;
        const enum disposition disposition =
            first_action(set, aligner->label, aligner->all[i].types)->disposition;
        if (disposition == DISPOSITION_BLOCKED)
            return disposition;
        if (disposition == DISPOSITION_ALLOCATABLE)
            result = disposition;
    }
    return result;
}

enum disposition lgr_judge_variant(const struct ruleset *set, struct points primary, struct points label)
{
    uint64_t unused = 0;
    if (!is_eligible(set, label, &(struct lgr_ruling){0}, &unused) ||
        lgr_judge(set, primary).disposition == DISPOSITION_INVALID)
        return DISPOSITION_INVALID;
    struct aligner aligner; /* too large to clear for each label */
    aligner.primary = primary;
    aligner.label = label;
    align(&aligner, set);
    return judge_alignments(&aligner, set);
}
