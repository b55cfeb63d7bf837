#include "registry/lgr/pattern.h"

/* In a set of places, bit n is the place before code point n. */
struct subject {
    struct points label;
    size_t anchor_place, anchor_size;
};

static uint64_t advance(const struct pattern *pattern, const struct subject *subject, uint64_t from);

static uint64_t only(size_t place)
{
    return UINT64_C(1) << place;
}

static uint64_t before(size_t place)
{
    return only(place) - 1;
}

static uint64_t advance_class(const USet *set, struct points label, uint64_t from)
{
    uint64_t reached = 0;
    for (from &= before(label.count); from; from &= from - 1) {
        const size_t place = (size_t)__builtin_ctzll(from);
        if (uset_contains(set, (UChar32)label.at[place]))
            reached |= only(place + 1);
    }
    return reached;
}

static uint64_t advance_literal(struct points literal, struct points label, uint64_t from)
{
    uint64_t reached = 0;
    for (; from; from &= from - 1) {
        const size_t place = (size_t)__builtin_ctzll(from);
        if (points_occur_at(label, place, literal))
            reached |= only(place + literal.count);
    }
    return reached;
}

static uint64_t advance_repeat(const struct pattern *repeat, const struct subject *subject, uint64_t from)
{
    for (size_t i = 0; from && i < repeat->least; i++)
        from = advance(repeat->parts[0], subject, from);
    uint64_t reached = from;
    for (size_t i = repeat->least; from && i < repeat->most; i++) {
        from = advance(repeat->parts[0], subject, from) & ~reached;
        reached |= from;
    }
    return reached;
}

/* The places at which a match can end, if it starts at one of `from`. */
static uint64_t advance(const struct pattern *pattern, const struct subject *subject, uint64_t from)
{
    uint64_t reached = 0;
    switch (pattern->kind) {
    case PATTERN_ANY:
        return (from & before(subject->label.count)) << 1;
    case PATTERN_CLASS:
        return advance_class(pattern->set, subject->label, from);
    case PATTERN_LITERAL:
        return advance_literal(pattern->literal, subject->label, from);
    case PATTERN_START:
        return from & only(0);
    case PATTERN_END:
        return from & only(subject->label.count);
    case PATTERN_ANCHOR:
        return (from & only(subject->anchor_place)) << subject->anchor_size;
    case PATTERN_SEQUENCE:
        for (size_t i = 0; from && i < pattern->part_count; i++)
            from = advance(pattern->parts[i], subject, from);
        return from;
    case PATTERN_CHOICE:
        for (size_t i = 0; i < pattern->part_count; i++)
            reached |= advance(pattern->parts[i], subject, from);
        return reached;
    case PATTERN_REPEAT:
        return advance_repeat(pattern, subject, from);
    }
    return 0;
}

static bool matches_anywhere(const struct pattern *pattern, const struct subject *subject)
{
    return advance(pattern, subject, before(subject->label.count) | only(subject->label.count)) != 0;
}

/* Optional repeats start from each place once, which for a part with no parts adds up to one pass. */
static uint64_t passes_of_parts(const struct pattern *pattern)
{
    if (pattern->kind != PATTERN_REPEAT)
        return 1;
    return pattern->parts[0]->part_count ? pattern->most : pattern->least + 1;
}

void pattern_measure(struct pattern *pattern)
{
    static const unsigned holds[PATTERN_REPEAT + 1] = {
        [PATTERN_CLASS] = HOLDS_POINTS, [PATTERN_LITERAL] = HOLDS_POINTS, [PATTERN_START] = HOLDS_EDGE,
        [PATTERN_END] = HOLDS_EDGE,     [PATTERN_ANCHOR] = HOLDS_ANCHOR,
    };
    pattern->holds = holds[pattern->kind];
    pattern->steps = 1;
    for (size_t i = 0; i < pattern->part_count; i++) {
        pattern->holds |= pattern->parts[i]->holds;
        pattern->steps += pattern->parts[i]->steps * passes_of_parts(pattern);
    }
}

void lgr_rule_define(struct lgr_rule *rule, const struct pattern *pattern)
{
    static const uint32_t anything[LABEL_MOST_POINTS];
    rule->pattern = pattern;
    rule->by_length = !(pattern->holds & (HOLDS_ANCHOR | HOLDS_POINTS));
    for (size_t count = 1; rule->by_length && count <= LABEL_MOST_POINTS; count++)
        if (matches_anywhere(pattern, &(struct subject){.label = {anything, count}}))
            rule->lengths |= only(count);
}

bool lgr_rule_matches(const struct lgr_rule *rule, struct points label, size_t place, size_t size)
{
    if (rule->by_length)
        return rule->lengths & only(label.count);
    return matches_anywhere(rule->pattern, &(struct subject){label, place, size});
}

bool lgr_condition_never_holds(struct lgr_condition condition)
{
    return condition.rule && condition.rule->by_length &&
           condition.rule->lengths == (condition.negated ? ~only(0) : 0);
}
