/* Runs of Unicode code points, and the patterns that match them. */
#pragma once

#include "base/arena.h"
#include "base/buffer.h"

#include <stdbool.h>
#include <unicode/uset.h>

enum {
    POINT_LAST = 0x10FFFF,
    POINT_PAGE = 256,
    LABEL_MOST_POINTS = 63, /* so that a set of places in a label, with its end, fits 64 bits */
};

struct points {
    const uint32_t *at;
    size_t count;
};

/* A zeroed table is an empty one. */
struct point_table {
    void **pages[POINT_LAST / POINT_PAGE + 1];
};

bool point_is_scalar(uint32_t point);

/* The shorter first, and then by value. */
int points_compare(struct points a, struct points b);
struct points points_copy(struct arena *arena, struct points points);

/* "U+0073 U+0073", or "nothing". */
const char *points_name(struct arena *arena, struct points points);

/* False if it is neither printable ASCII of a label's length nor sound Punycode. The result is in
 * `storage`. */
bool points_of_label(const char *label, uint32_t storage[LABEL_MOST_POINTS], struct points *points);

void **point_table_slot(struct point_table *table, uint32_t point, struct arena *arena);

static inline void *point_table_get(const struct point_table *table, uint32_t point)
{
    void **page = table->pages[point / POINT_PAGE];
    return page ? page[point % POINT_PAGE] : NULL;
}

static inline bool points_occur_at(struct points whole, size_t place, struct points part)
{
    if (place + part.count > whole.count)
        return false;
    for (size_t i = 0; i < part.count; i++)
        if (whole.at[place + i] != part.at[i])
            return false;
    return true;
}

/* The match operators of RFC 7940 §6.3, run on all places of a label at once so that nothing backtracks. */
enum pattern_kind {
    PATTERN_ANY,
    PATTERN_CLASS,
    PATTERN_LITERAL,
    PATTERN_START,
    PATTERN_END,
    PATTERN_ANCHOR,
    PATTERN_SEQUENCE, /* also look-behind and look-ahead, which the anchor beside them holds in place */
    PATTERN_CHOICE,
    PATTERN_REPEAT,
};

enum {
    HOLDS_EDGE = 1,
    HOLDS_ANCHOR = 2,
    HOLDS_POINTS = 4,
};

/* More repeats than a label has places change nothing, so this also stands for "no limit". */
enum {
    PATTERN_MOST_REPEATS = LABEL_MOST_POINTS + 1
};

struct pattern {
    enum pattern_kind kind;
    const USet *set;
    struct points literal;
    const struct pattern **parts;
    size_t part_count;
    size_t least, most;

    unsigned holds; /* HOLDS_*, at any depth */
    uint64_t steps; /* the most passes over a label that one match takes */
};

struct lgr_rule {
    const char *name;
    const struct pattern *pattern;
    bool by_length;   /* nothing but a label's length matters, as in ICANN's switches `enabled` and
                         `extended-cp` */
    uint64_t lengths; /* then bit n says whether n code points match */
};

/* A `when` or `not-when`, or an action's `match` or `not-match`. With no rule it always holds. */
struct lgr_condition {
    const struct lgr_rule *rule;
    bool negated;
};

/* Sets `holds` and `steps`, once the parts have theirs. */
void pattern_measure(struct pattern *pattern);
void lgr_rule_define(struct lgr_rule *rule, const struct pattern *pattern);

/* The anchor stands for the `size` code points at `place`. */
bool lgr_rule_matches(const struct lgr_rule *rule, struct points label, size_t place, size_t size);

/* True only if that is certain. */
bool lgr_condition_never_holds(struct lgr_condition condition);

static inline bool lgr_condition_holds(struct lgr_condition condition, struct points label, size_t place,
                                       size_t size)
{
    return !condition.rule || lgr_rule_matches(condition.rule, label, place, size) != condition.negated;
}
