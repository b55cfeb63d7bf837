/* Members of JSON objects, and arrays of texts taken as sets. All take NULL for an object or array. */
#pragma once

#include <jansson.h>
#include <stdbool.h>

/* "" if it is missing or no text. */
const char *member_text(const json_t *object, const char *key);

/* NULL if it is missing or no text. */
const char *member_or_null(const json_t *object, const char *key);

bool member_is_true(const json_t *object, const char *key);
bool member_equals(const json_t *object, const char *key, const char *text);
json_int_t member_number(const json_t *object, const char *key);

/* Takes over `value`. */
void member_set(json_t *object, const char *key, json_t *value);

/* "" if it is no text. */
const char *texts_at(const json_t *array, size_t index);
bool texts_have(const json_t *array, const char *text);

/* Unless it is there. */
void texts_add(json_t *array, const char *text);

/* False if it was not there. */
bool texts_remove(json_t *array, const char *text);
