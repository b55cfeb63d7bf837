/*
 * The label generation rules (RFC 7940) of one zone: one rule set, or several side by side. It never changes
 * once loaded, so any thread may use it. A label is given in lower case, as an A-label or plain ASCII, with
 * no dot.
 */
#pragma once

#include "base/buffer.h"
#include "base/error.h"

struct label_rules;

enum disposition {
    DISPOSITION_INVALID,
    DISPOSITION_BLOCKED,
    DISPOSITION_ALLOCATABLE, /* also for the rules' `valid` and `activated` */
};

struct label_rules *label_rules_load(const char *const *paths, size_t count, struct error *error);
void label_rules_free(struct label_rules *lgr);

/* Text that differs whenever index labels could, and that ignores how the files were saved or ordered. */
const char *label_rules_digest(const struct label_rules *lgr);

/*
 * Appends the index label (RFC 7940 §8.5): UTF-8 that is the same for labels that are variants of each other
 * under any of the rule sets, or through a chain of such. Any text has one, valid or not. False if no other
 * label shares it.
 */
bool label_rules_index(const struct label_rules *lgr, const char *label, struct buffer *index);

/* The disposition of a label that is applied for, by the most permissive rule set. `why` is set unless it is
 * allocatable. */
enum disposition label_rules_judge(const struct label_rules *lgr, const char *label, struct error *why);

/*
 * The disposition of `label` as a variant of `primary`. One that only shares its index is blocked, unless it
 * is invalid in itself. One with another index is invalid.
 */
enum disposition label_rules_judge_variant(const struct label_rules *lgr, const char *primary,
                                           const char *label);
