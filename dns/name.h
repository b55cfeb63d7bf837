/*
 * Domain names. Throughout the program a name is a pointer to its uncompressed wire form in lower case,
 * so equal names have equal octets.
 */
#pragma once

#include "base/arena.h"
#include "base/error.h"

#include <stddef.h>
#include <stdint.h>

enum {
    NAME_SIZE_MAX = 255,
    NAME_LABEL_MAX = 63,
};

struct name_text {
    char text[4 * NAME_SIZE_MAX + 1];
};

#define NAME_ROOT ((const uint8_t *)"")

size_t name_size(const uint8_t *name);
unsigned name_label_count(const uint8_t *name);
bool name_equal(const uint8_t *a, const uint8_t *b);

/* A total order, not the canonical one of RFC 4034. */
int name_compare(const uint8_t *a, const uint8_t *b);

/* Whether `name` is `zone` or below it. */
bool name_within(const uint8_t *name, const uint8_t *zone);

/* Without its first label; the root for the root. */
const uint8_t *name_parent(const uint8_t *name);

const uint8_t *name_copy(struct arena *arena, const uint8_t *name);
void name_to_lower(uint8_t *name);

/* The labels of `head`, then those of `tail`. False if that is too long. `out` may be `head`. */
bool name_join(const uint8_t *head, const uint8_t *tail, uint8_t out[NAME_SIZE_MAX]);

/*
 * As in a zone file: a name without the final dot is relative to `origin`, and an error if that is NULL.
 * U-labels become A-labels.
 */
bool name_parse(const char *text, const uint8_t *origin, uint8_t out[NAME_SIZE_MAX], struct error *error);

/* As a person types it: with or without the final dot, and with no character that is likely to be a typing
 * error. */
bool name_parse_typed(const char *text, uint8_t out[NAME_SIZE_MAX], struct error *error);

/* With the final dot. Any octet but a letter, a digit, -, _, / or * is written as \DDD. */
struct name_text name_text(const uint8_t *name);

struct name_list {
    const uint8_t **names;
    size_t count;
};

/* Typed names, with commas or blanks between them. NULL is an empty list. */
bool name_list_parse(const char *text, struct name_list *list, struct arena *arena, struct error *error);

/* Of a name as text. */
const char *name_without_dot(const char *text, struct arena *arena);
