#include "registry/lgr/rulebook.h"

#include "base/memory.h"
#include "registry/lgr/index.h"
#include "registry/lgr/judge.h"

#include <openssl/sha.h>
#include <stdlib.h>
#include <string.h>
#include <unicode/utf8.h>

/* Part of the digest. Change it if the same images come to give other index labels. */
#define INDEX_FORMAT "index 1"

struct rulebook {
    struct lgr_index index;
    struct buffer digest;
    size_t count;
    struct ruleset *sets[];
};

static void take_digest(struct rulebook *book)
{
    struct buffer description = {0};
    uint8_t digest[SHA256_DIGEST_LENGTH] = {0};
    buffer_add_text(&description, INDEX_FORMAT);
    lgr_index_describe(&book->index, &description);
    SHA256((const uint8_t *)description.data, description.size, digest);
    buffer_add_hex(&book->digest, digest, sizeof(digest));
    buffer_free(&description);
}

static bool fill(struct rulebook *book, const char *const *paths, size_t count, struct error *error)
{
    if (!count)
        return error_set(error, "no rule set is named");
    for (; book->count < count; book->count++) {
        book->sets[book->count] = ruleset_load(paths[book->count], error);
        if (!book->sets[book->count])
            return false;
    }
    return lgr_index_build(&book->index, book->sets, count, error);
}

struct rulebook *rulebook_load(const char *const *paths, size_t count, struct error *error)
{
    struct rulebook *book = memory_new(sizeof(*book) + count * sizeof(struct ruleset *));
    if (!fill(book, paths, count, error)) {
        rulebook_free(book);
        return NULL;
    }
    take_digest(book);
    return book;
}

void rulebook_free(struct rulebook *book)
{
    if (!book)
        return;
    for (size_t i = 0; i < book->count; i++)
        ruleset_free(book->sets[i]);
    arena_clear(&book->index.arena);
    buffer_free(&book->digest);
    free(book);
}

const char *rulebook_digest(const struct rulebook *book)
{
    return buffer_text(&book->digest);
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

bool rulebook_index(const struct rulebook *book, const char *label, struct buffer *index)
{
    uint32_t label_room[LABEL_MOST_POINTS];
    uint32_t index_room[INDEX_MOST_POINTS];
    struct points points;
    if (!points_of_label(label, label_room, &points)) {
        add_undecodable(index, label);
        return false;
    }
    const struct points indexed = lgr_index_apply(&book->index, points, index_room);
    add_utf8(index, indexed);
    return lgr_index_is_shared(&book->index, indexed);
}

/* Of equal rulings, the one that got furthest is likeliest to be about the language that was meant. */
static struct lgr_ruling kindest_ruling(const struct rulebook *book, struct points label)
{
    struct lgr_ruling best = lgr_judge(book->sets[0], label);
    for (size_t i = 1; i < book->count && best.disposition != DISPOSITION_ALLOCATABLE; i++) {
        const struct lgr_ruling ruling = lgr_judge(book->sets[i], label);
        if (ruling.disposition > best.disposition ||
            (ruling.disposition == best.disposition && ruling.eligible > best.eligible))
            best = ruling;
    }
    return best;
}

enum disposition rulebook_judge(const struct rulebook *book, const char *label, struct error *why)
{
    uint32_t room[LABEL_MOST_POINTS];
    struct points points;
    if (!points_of_label(label, room, &points)) {
        error_format(why, "it is neither an A-label nor an ASCII label");
        return DISPOSITION_INVALID;
    }
    const struct lgr_ruling ruling = kindest_ruling(book, points);
    if (ruling.disposition != DISPOSITION_ALLOCATABLE)
        lgr_explain(&ruling, points, why);
    return ruling.disposition;
}

static bool share_index(const struct rulebook *book, struct points a, struct points b)
{
    uint32_t rooms[2][INDEX_MOST_POINTS];
    return points_compare(lgr_index_apply(&book->index, a, rooms[0]),
                          lgr_index_apply(&book->index, b, rooms[1])) == 0;
}

enum disposition rulebook_judge_variant(const struct rulebook *book, const char *primary, const char *label)
{
    uint32_t rooms[2][LABEL_MOST_POINTS];
    struct points from;
    struct points to;
    if (!points_of_label(primary, rooms[0], &from) || !points_of_label(label, rooms[1], &to))
        return DISPOSITION_INVALID;
    if (points_compare(from, to) == 0)
        return kindest_ruling(book, to).disposition;
    enum disposition best = DISPOSITION_INVALID;
    for (size_t i = 0; i < book->count && best != DISPOSITION_ALLOCATABLE; i++) {
        const enum disposition disposition = lgr_judge_variant(book->sets[i], from, to);
        if (disposition > best)
            best = disposition;
    }
    if (best == DISPOSITION_INVALID && share_index(book, from, to) &&
        kindest_ruling(book, to).disposition != DISPOSITION_INVALID)
        return DISPOSITION_BLOCKED;
    return best;
}
