#include "registry/lgr/pattern.h"

#include <idn2.h>
#include <string.h>

bool point_is_scalar(uint32_t point)
{
    return point <= POINT_LAST && (point < 0xD800 || point > 0xDFFF);
}

int points_compare(struct points a, struct points b)
{
    if (a.count != b.count)
        return a.count < b.count ? -1 : 1;
    for (size_t i = 0; i < a.count; i++)
        if (a.at[i] != b.at[i])
            return a.at[i] < b.at[i] ? -1 : 1;
    return 0;
}

struct points points_copy(struct arena *arena, struct points points)
{
    return (struct points){arena_copy(arena, points.at, points.count * sizeof(*points.at)), points.count};
}

const char *points_name(struct arena *arena, struct points points)
{
    const char *name = "nothing";
    for (size_t i = 0; i < points.count; i++)
        name = arena_printf(arena, "%s%sU+%04X", i ? name : "", i ? " " : "", points.at[i]);
    return name;
}

/* Punycode that gives only ASCII is no A-label (RFC 5890 §2.3.2.1), and must not pass for that ASCII. */
static bool decode_a_label(const char *label, uint32_t *storage, size_t *count)
{
    uint32_t *decoded = NULL;
    if (idn2_to_unicode_8z4z(label, &decoded, 0) != IDN2_OK)
        return false;
    bool beyond_ascii = false;
    size_t size = 0;
    for (; size < LABEL_MOST_POINTS && decoded[size] && point_is_scalar(decoded[size]); size++) {
        storage[size] = decoded[size];
        beyond_ascii |= decoded[size] > 0x7F;
    }
    const bool whole = !decoded[size];
    idn2_free(decoded);
    *count = size;
    return whole && beyond_ascii;
}

bool points_of_label(const char *label, uint32_t storage[LABEL_MOST_POINTS], struct points *points)
{
    size_t count = 0;
    for (; label[count]; count++) {
        const uint8_t octet = (uint8_t)label[count];
        if (count == LABEL_MOST_POINTS || octet <= ' ' || octet > '~' || octet == '.')
            return false;
        storage[count] = octet;
    }
    *points = (struct points){storage, count};
    return strncmp(label, "xn--", 4) == 0 ? decode_a_label(label, storage, &points->count) : count > 0;
}

void **point_table_slot(struct point_table *table, uint32_t point, struct arena *arena)
{
    void ***page = &table->pages[point / POINT_PAGE];
    if (!*page)
        *page = ARENA_ARRAY(arena, void *, POINT_PAGE);
    return &(*page)[point % POINT_PAGE];
}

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
