/*
 * The label generation rules (RFC 7940) of one zone: one rule set, or several side by side. It never changes
 * once loaded, so any thread may use it. A label is given in lower case, as an A-label or plain ASCII, with
 * no dot.
 */
#pragma once

#include "base/buffer.h"
#include "base/error.h"

struct rulebook;

enum disposition {
    DISPOSITION_INVALID,
    DISPOSITION_BLOCKED,
    DISPOSITION_ALLOCATABLE, /* also for the rules' `valid` and `activated` */
};

struct rulebook *rulebook_load(const char *const *paths, size_t count, struct error *error);
void rulebook_free(struct rulebook *book);

/* Text that differs whenever index labels could, and that ignores how the files were saved or ordered. */
const char *rulebook_digest(const struct rulebook *book);

/*
 * Appends the index label (RFC 7940 §8.5): UTF-8 that is the same for labels that are variants of each other
 * under any of the rule sets, or through a chain of such. Any text has one, valid or not. False if no other
 * label shares it.
 */
bool rulebook_index(const struct rulebook *book, const char *label, struct buffer *index);

/* Of a label that is applied for, by the rule set that is kindest to it. `why` is set unless it is
 * allocatable. */
enum disposition rulebook_judge(const struct rulebook *book, const char *label, struct error *why);

/*
 * Of `label` as a variant of `primary`. One that only shares its index is blocked, unless it is invalid in
 * itself. One with another index is invalid.
 */
enum disposition rulebook_judge_variant(const struct rulebook *book, const char *primary, const char *label);
