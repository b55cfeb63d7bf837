#include "registry/lgr/label_rules.h"

#include "base/memory.h"
#include "registry/lgr/index.h"
#include "registry/lgr/ruleset.h"

#include <openssl/sha.h>
#include <stdlib.h>
#include <string.h>
#include <unicode/utf8.h>

/* A disposition under one rule set (RFC 7940 §8). */
struct lgr_ruling {
    enum disposition disposition;
    size_t eligible;                /* how many code points passed §8.1 */
    const struct lgr_rule *context; /* that stopped the next one, if it is in the repertoire */
    const struct lgr_action *action;
};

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

static struct lgr_ruling judge(const struct ruleset *set, struct points label)
{
    struct lgr_ruling ruling = {.disposition = DISPOSITION_INVALID};
    uint64_t types = 0;
    if (is_eligible(set, label, &ruling, &types)) {
        ruling.action = first_action(set, label, types);
        ruling.disposition = ruling.action->disposition;
    }
    return ruling;
}

static void explain(const struct lgr_ruling *ruling, struct points label, struct error *why)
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

/* Invalid also if the rule set does not derive `label` from `primary`. */
static enum disposition judge_variant(const struct ruleset *set, struct points primary, struct points label)
{
    uint64_t unused = 0;
    if (!is_eligible(set, label, &(struct lgr_ruling){0}, &unused) ||
        judge(set, primary).disposition == DISPOSITION_INVALID)
        return DISPOSITION_INVALID;
    struct aligner aligner; /* too large to clear for each label */
    aligner.primary = primary;
    aligner.label = label;
    align(&aligner, set);
    return judge_alignments(&aligner, set);
}

/* Part of the digest. Change it if the same images come to give other index labels. */
#define INDEX_FORMAT "index 1"

struct label_rules {
    struct lgr_index index;
    struct buffer digest;
    size_t count;
    struct ruleset *sets[];
};

static void take_digest(struct label_rules *lgr)
{
    struct buffer description = {0};
    uint8_t digest[SHA256_DIGEST_LENGTH] = {0};
    buffer_add_text(&description, INDEX_FORMAT);
    lgr_index_describe(&lgr->index, &description);
    SHA256((const uint8_t *)description.data, description.size, digest);
    buffer_add_hex(&lgr->digest, digest, sizeof(digest));
    buffer_free(&description);
}

static bool fill(struct label_rules *lgr, const char *const *paths, size_t count, struct error *error)
{
    if (!count)
        return error_set(error, "no rule set is named");
    for (; lgr->count < count; lgr->count++) {
        lgr->sets[lgr->count] = ruleset_load(paths[lgr->count], error);
        if (!lgr->sets[lgr->count])
            return false;
    }
    return lgr_index_build(&lgr->index, lgr->sets, count, error);
}

struct label_rules *label_rules_load(const char *const *paths, size_t count, struct error *error)
{
    struct label_rules *lgr = memory_new(sizeof(*lgr) + count * sizeof(struct ruleset *));
    if (!fill(lgr, paths, count, error)) {
        label_rules_free(lgr);
        return NULL;
    }
    take_digest(lgr);
    return lgr;
}

void label_rules_free(struct label_rules *lgr)
{
    if (!lgr)
        return;
    for (size_t i = 0; i < lgr->count; i++)
        ruleset_free(lgr->sets[i]);
    arena_clear(&lgr->index.arena);
    buffer_free(&lgr->digest);
    free(lgr);
}

const char *label_rules_digest(const struct label_rules *lgr)
{
    return buffer_text(&lgr->digest);
}

static void add_utf8(struct buffer *out, struct points points)
{
    uint8_t text[INDEX_MOST_POINTS * U8_MAX_LENGTH];
    size_t size = 0;
    for (size_t i = 0; i < points.count; i++)
        U8_APPEND_UNSAFE(text, size, points.at[i]);
    buffer_add(out, text, size);
}

/* The blank in front is in no label, so such text never joins a group. */
static void add_undecodable(struct buffer *out, const char *text)
{
    buffer_add_char(out, ' ');
    buffer_add_hex(out, (const uint8_t *)text, strlen(text));
}

bool label_rules_index(const struct label_rules *lgr, const char *label, struct buffer *index)
{
    uint32_t label_storage[LABEL_MOST_POINTS];
    uint32_t index_storage[INDEX_MOST_POINTS];
    struct points points;
    if (!points_of_label(label, label_storage, &points)) {
        add_undecodable(index, label);
        return false;
    }
    const struct points indexed = lgr_index_apply(&lgr->index, points, index_storage);
    add_utf8(index, indexed);
    return lgr_index_is_shared(&lgr->index, indexed);
}

/* Of equal rulings, the one that got furthest is likeliest to be about the language that was meant. */
static struct lgr_ruling most_permissive_ruling(const struct label_rules *lgr, struct points label)
{
    struct lgr_ruling best = judge(lgr->sets[0], label);
    for (size_t i = 1; i < lgr->count && best.disposition != DISPOSITION_ALLOCATABLE; i++) {
        const struct lgr_ruling ruling = judge(lgr->sets[i], label);
        if (ruling.disposition > best.disposition ||
            (ruling.disposition == best.disposition && ruling.eligible > best.eligible))
            best = ruling;
    }
    return best;
}

enum disposition label_rules_judge(const struct label_rules *lgr, const char *label, struct error *why)
{
    uint32_t storage[LABEL_MOST_POINTS];
    struct points points;
    if (!points_of_label(label, storage, &points)) {
        error_format(why, "it is neither an A-label nor an ASCII label");
        return DISPOSITION_INVALID;
    }
    const struct lgr_ruling ruling = most_permissive_ruling(lgr, points);
    if (ruling.disposition != DISPOSITION_ALLOCATABLE)
        explain(&ruling, points, why);
    return ruling.disposition;
}

static bool share_index(const struct label_rules *lgr, struct points a, struct points b)
{
    uint32_t storage[2][INDEX_MOST_POINTS];
    return points_compare(lgr_index_apply(&lgr->index, a, storage[0]),
                          lgr_index_apply(&lgr->index, b, storage[1])) == 0;
}

enum disposition label_rules_judge_variant(const struct label_rules *lgr, const char *primary,
                                           const char *label)
{
    uint32_t storage[2][LABEL_MOST_POINTS];
    struct points from;
    struct points to;
    if (!points_of_label(primary, storage[0], &from) || !points_of_label(label, storage[1], &to))
        return DISPOSITION_INVALID;
    if (points_compare(from, to) == 0)
        return most_permissive_ruling(lgr, to).disposition;
    enum disposition best = DISPOSITION_INVALID;
    for (size_t i = 0; i < lgr->count && best != DISPOSITION_ALLOCATABLE; i++) {
        const enum disposition disposition = judge_variant(lgr->sets[i], from, to);
        if (disposition > best)
            best = disposition;
    }
    if (best == DISPOSITION_INVALID && share_index(lgr, from, to) &&
        most_permissive_ruling(lgr, to).disposition != DISPOSITION_INVALID)
        return DISPOSITION_BLOCKED;
    return best;
}
