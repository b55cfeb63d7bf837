/* The members of an event, made fit to stand in a text. */
#pragma once

#include "base/buffer.h"

#include <jansson.h>

enum {
    VALUE_BYTES = 1000
};

/* Visible UTF-8 on one line, cut short after `most` bytes; "unknown" for what is missing or not a string. */
void value_add_text(struct buffer *out, const json_t *value, size_t most);

/* The value of an event's placeholder. */
void value_add(struct buffer *out, const json_t *event, const char *placeholder);
