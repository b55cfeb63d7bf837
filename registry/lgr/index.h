/*
 * Index labels (RFC 7940 §8.5). Each code point is replaced by an image, whatever stands beside it, and the
 * images are chosen so that both sides of each mapping come out the same. So no chain of mappings changes a
 * label's index, however its sequences overlap.
 */
#pragma once

#include "registry/lgr/ruleset.h"

enum {
    INDEX_MOST_POINTS = LABEL_MOST_POINTS * LIMIT_LGR_EXPANSION
};

/* A zeroed index maps each label to itself. */
struct lgr_index {
    struct arena arena;
    struct point_table images;   /* of struct points; none for a code point that stands for itself */
    struct point_table by_start; /* of lists of the images that start with a code point */
    bool erases;
};

bool lgr_index_build(struct lgr_index *index, struct ruleset *const *sets, size_t count, struct error *error);
struct points lgr_index_apply(const struct lgr_index *index, struct points label,
                              uint32_t storage[INDEX_MOST_POINTS]);

/* Whether more than one run of code points has this index label. */
bool lgr_index_is_shared(const struct lgr_index *index, struct points indexed);

/* Appends every image, in a form that depends on nothing else. */
void lgr_index_describe(const struct lgr_index *index, struct buffer *out);
