#include "registry/lgr/index.h"

#include <stdlib.h>
#include <string.h>
#include <unicode/uchar.h>

/* A mapping, without its direction. */
struct equation {
    struct points lesser, greater;
    const char *path;
    long line;
};

struct side {
    uint32_t at[LIMIT_LGR_SEQUENCE * LIMIT_LGR_EXPANSION];
    size_t count;
};

struct image_list {
    struct points image;
    struct image_list *next;
};

static bool expand(struct lgr_index *index, struct points points, size_t depth, struct side *side);

/* An image may hold code points that have since been given images of their own. */
static bool refresh(struct lgr_index *index, struct points *image, size_t depth)
{
    struct side side = {.count = 0};
    if (depth == LIMIT_LGR_CHAIN || !expand(index, *image, depth + 1, &side) ||
        side.count > LIMIT_LGR_EXPANSION)
        return false;
    const struct points fresh = {side.at, side.count};
    if (points_compare(*image, fresh) != 0)
        *image = points_copy(&index->arena, fresh);
    return true;
}

static bool expand(struct lgr_index *index, struct points points, size_t depth, struct side *side)
{
    for (size_t i = 0; i < points.count; i++) {
        struct points *image = point_table_get(&index->images, points.at[i]);
        if (image && !refresh(index, image, depth))
            return false;
        const struct points part = image ? *image : (struct points){&points.at[i], 1};
        for (size_t k = 0; k < part.count; k++)
            side->at[side->count++] = part.at[k];
    }
    return true;
}

static void assign(struct lgr_index *index, uint32_t point, struct points image)
{
    image = points_copy(&index->arena, image);
    *point_table_slot(&index->images, point, &index->arena) =
        arena_copy(&index->arena, &image, sizeof(image));
}

static void drop_common_ends(struct points *a, struct points *b)
{
    while (a->count && b->count && a->at[0] == b->at[0]) {
        *a = (struct points){a->at + 1, a->count - 1};
        *b = (struct points){b->at + 1, b->count - 1};
    }
    while (a->count && b->count && a->at[a->count - 1] == b->at[b->count - 1]) {
        a->count--;
        b->count--;
    }
}

static bool contains(struct points points, uint32_t point)
{
    for (size_t i = 0; i < points.count; i++)
        if (points.at[i] == point)
            return true;
    return false;
}

/*
 * Gives one more code point an image, towards making the sides equal. To drop a letter from all labels for
 * the sake of "a" = "ae" would merge a great many unrelated names, so only null variants, marks and joiners
 * are dropped.
 */
static bool narrow(struct lgr_index *index, const struct equation *equation, struct points lesser,
                   struct points greater)
{
    if (!lesser.count) {
        const bool is_null_variant = !equation->lesser.count && equation->greater.count == 1;
        if (!is_null_variant && !(U_GET_GC_MASK((UChar32)greater.at[0]) & (U_GC_M_MASK | U_GC_CF_MASK)))
            return false;
        assign(index, greater.at[0], lesser);
    } else if (lesser.count == greater.count) {
        assign(index, greater.at[0], (struct points){lesser.at, 1});
    } else {
        if (lesser.count > 1 || greater.count > LIMIT_LGR_EXPANSION || contains(greater, lesser.at[0]))
            return false;
        assign(index, lesser.at[0], greater);
    }
    return true;
}

/* Later images replace code points on both sides alike, so what is solved stays solved. */
static bool solve(struct lgr_index *index, const struct equation *equation)
{
    for (;;) {
        struct side left = {.count = 0};
        struct side right = {.count = 0};
        if (!expand(index, equation->lesser, 0, &left) || !expand(index, equation->greater, 0, &right))
            return false;
        struct points a = {left.at, left.count};
        struct points b = {right.at, right.count};
        drop_common_ends(&a, &b);
        const int order = points_compare(a, b);
        if (!order)
            return true;
        if (!narrow(index, equation, order < 0 ? a : b, order < 0 ? b : a))
            return false;
    }
}

static int compare_equations(const void *first, const void *second)
{
    const struct equation *a = first;
    const struct equation *b = second;
    if (a->lesser.count != b->lesser.count)
        return a->lesser.count < b->lesser.count ? -1 : 1;
    if (a->greater.count != b->greater.count)
        return a->greater.count < b->greater.count ? -1 : 1;
    const int order = points_compare(a->lesser, b->lesser);
    return order ? order : points_compare(a->greater, b->greater);
}

static void add_equations(struct buffer *equations, const struct ruleset *set)
{
    for (const struct lgr_entry *entry = set->with_variants; entry; entry = entry->next_with_variants) {
        for (size_t i = entry->reflexive_count; i < entry->variant_count; i++) {
            const struct lgr_variant *variant = &entry->variants[i];
            const bool ascends = points_compare(entry->source, variant->target) < 0;
            const struct equation equation = {ascends ? entry->source : variant->target,
                                              ascends ? variant->target : entry->source, set->path,
                                              variant->line};
            if (!lgr_condition_never_holds(variant->condition))
                buffer_add(equations, &equation, sizeof(equation));
        }
    }
}

/* Sorted, so that the order of files and lines does not matter, and so that the simplest choices are made
 * first. */
static bool solve_all(struct lgr_index *index, struct equation *equations, size_t count, struct error *error)
{
    if (count)
        qsort(equations, count, sizeof(*equations), compare_equations);
    for (const struct equation *equation = equations; count; count--, equation++)
        if (!solve(index, equation))
            return error_set(
                error,
                "%s: line %ld: no index label can cover the mapping between %s and %s, with the others",
                equation->path, equation->line, points_name(&index->arena, equation->lesser),
                points_name(&index->arena, equation->greater));
    return true;
}

/* The first code point from `point` on that has an image, or one past POINT_LAST. */
static uint32_t next_with_image(const struct lgr_index *index, uint32_t point)
{
    while (point <= POINT_LAST && !point_table_get(&index->images, point))
        point += index->images.pages[point / POINT_PAGE] ? 1 : POINT_PAGE - point % POINT_PAGE;
    return point;
}

static void list_image(struct lgr_index *index, struct points image)
{
    void **slot = point_table_slot(&index->by_start, image.at[0], &index->arena);
    for (const struct image_list *known = *slot; known; known = known->next)
        if (points_compare(known->image, image) == 0)
            return;
    *slot = arena_copy(&index->arena, &(struct image_list){image, *slot}, sizeof(struct image_list));
}

static bool finish(struct lgr_index *index, const char *path, struct error *error)
{
    for (uint32_t point = next_with_image(index, 0); point <= POINT_LAST;
         point = next_with_image(index, point + 1)) {
        struct points *image = point_table_get(&index->images, point);
        if (!refresh(index, image, 0))
            return error_set(
                error,
                "%s: the mappings of U+%04X lead to more than %d code points, or through more than %d others",
                path, point, LIMIT_LGR_EXPANSION, LIMIT_LGR_CHAIN);
        if (image->count)
            list_image(index, *image);
        else
            index->erases = true;
    }
    return true;
}

bool lgr_index_build(struct lgr_index *index, struct ruleset *const *sets, size_t count, struct error *error)
{
    struct buffer equations = {0};
    for (size_t i = 0; i < count; i++)
        add_equations(&equations, sets[i]);
    const bool solved =
        solve_all(index, (void *)equations.data, equations.size / sizeof(struct equation), error);
    buffer_free(&equations);
    return solved && finish(index, count == 1 ? sets[0]->path : "the rule sets together", error);
}

struct points lgr_index_apply(const struct lgr_index *index, struct points label,
                              uint32_t storage[INDEX_MOST_POINTS])
{
    size_t count = 0;
    for (size_t i = 0; i < label.count; i++) {
        const struct points *image = point_table_get(&index->images, label.at[i]);
        if (!image)
            storage[count++] = label.at[i];
        for (size_t k = 0; image && k < image->count; k++)
            storage[count++] = image->at[k];
    }
    return (struct points){storage, count};
}

bool lgr_index_is_shared(const struct lgr_index *index, struct points indexed)
{
    for (size_t place = 0; place < indexed.count; place++)
        for (const struct image_list *list = point_table_get(&index->by_start, indexed.at[place]); list;
             list = list->next)
            if (points_occur_at(indexed, place, list->image))
                return true;
    return index->erases;
}

void lgr_index_describe(const struct lgr_index *index, struct buffer *out)
{
    for (uint32_t point = next_with_image(index, 0); point <= POINT_LAST;
         point = next_with_image(index, point + 1)) {
        const struct points *image = point_table_get(&index->images, point);
        buffer_add_u32(out, point);
        buffer_add_u32(out, (uint32_t)image->count);
        for (size_t i = 0; i < image->count; i++)
            buffer_add_u32(out, image->at[i]);
    }
}
