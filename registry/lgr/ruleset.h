/* One RFC 7940 file, as it is held in memory. */
#pragma once

#include "base/limits.h"
#include "registry/lgr/label_rules.h"
#include "registry/lgr/pattern.h"

/* A set of variant types has a bit for each name in the file, and these two, which no action can list. */
#define TYPE_UNNAMED (UINT64_C(1) << LIMIT_LGR_TYPES)
#define TYPE_UNMAPPED (TYPE_UNNAMED << 1)

struct lgr_variant {
    struct points target;
    struct lgr_condition condition;
    uint64_t type;
    long line;
};

/* A `char` or a `range`. */
struct lgr_entry {
    struct points source; /* of a range, its first code point */
    struct lgr_condition condition;
    struct lgr_variant *variants; /* the reflexive ones first */
    size_t variant_count, reflexive_count;
    struct lgr_entry *shorter; /* the next with the same first code point */
    struct lgr_entry *next_with_variants;
};

enum lgr_trigger {
    TRIGGER_NONE,
    TRIGGER_ANY_VARIANT,
    TRIGGER_ALL_VARIANTS,
    TRIGGER_ONLY_VARIANTS,
};

struct lgr_action {
    enum disposition disposition;
    struct lgr_condition condition;
    enum lgr_trigger trigger;
    uint64_t types;
    const char *reason;
};

struct ruleset {
    struct arena arena;
    const char *path;
    struct point_table entries; /* by first code point, the longest first */
    struct lgr_entry *empty;    /* the source of insertions (§5.3.3), if any */
    struct lgr_entry *with_variants;
    struct lgr_action actions[LIMIT_LGR_ACTIONS + 2]; /* with the default ones that refuse (§7.6) */
    size_t action_count;
    USet *classes[LIMIT_LGR_CLASSES];
    size_t class_count;
};

struct ruleset *ruleset_load(const char *path, struct error *error);
void ruleset_free(struct ruleset *set);
