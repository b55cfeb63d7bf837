#include "base/member.h"

#include <string.h>

const char *member_or_null(const json_t *object, const char *key)
{
    return json_string_value(json_object_get(object, key));
}

const char *member_text(const json_t *object, const char *key)
{
    const char *text = member_or_null(object, key);
    return text ? text : "";
}

bool member_is_true(const json_t *object, const char *key)
{
    return json_is_true(json_object_get(object, key));
}

bool member_equals(const json_t *object, const char *key, const char *text)
{
    const char *value = member_or_null(object, key);
    return value && text && strcmp(value, text) == 0;
}

json_int_t member_number(const json_t *object, const char *key)
{
    return json_integer_value(json_object_get(object, key));
}

void member_set(json_t *object, const char *key, json_t *value)
{
    json_object_set_new(object, key, value ? value : json_null());
}

const char *texts_at(const json_t *array, size_t index)
{
    const char *text = json_string_value(json_array_get(array, index));
    return text ? text : "";
}

static size_t find_text(const json_t *array, const char *text)
{
    size_t index = 0;
    while (index < json_array_size(array) && strcmp(texts_at(array, index), text) != 0)
        index++;
    return index;
}

bool texts_have(const json_t *array, const char *text)
{
    return find_text(array, text) < json_array_size(array);
}

void texts_add(json_t *array, const char *text)
{
    if (!texts_have(array, text))
        json_array_append_new(array, json_string(text));
}

bool texts_remove(json_t *array, const char *text)
{
    return json_array_remove(array, find_text(array, text)) == 0;
}
