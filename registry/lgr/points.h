/* Runs of Unicode code points, and tables that are keyed by one. */
#pragma once

#include "base/arena.h"
#include "base/buffer.h"

#include <stdbool.h>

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
