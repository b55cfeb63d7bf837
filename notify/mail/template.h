/* The texts of mail: built in, or from a folder, with {placeholders} for the members of an event. */
#pragma once

#include "base/buffer.h"
#include "base/error.h"

#include <jansson.h>

enum {
    VALUE_BYTES = 1000
};

/* Visible UTF-8 on one line, cut short after `most` bytes; "unknown" for what is missing or not a string. */
void value_add_text(struct buffer *out, const json_t *value, size_t most);

/* The value of an event's placeholder. */
void value_add(struct buffer *out, const json_t *event, const char *placeholder);

enum template_id {
    TEMPLATE_PROBLEM,
    TEMPLATE_RESOLVED,
    TEMPLATE_CHANGE,
    TEMPLATE_DIGEST,
    TEMPLATE_REGISTRANT_ON,
    TEMPLATE_REGISTRANT_CHANGED,
    TEMPLATE_REGISTRANT_OFF,
    TEMPLATE_REGISTRANT_PROBLEM,
    TEMPLATE_REGISTRANT_BROKEN,
    TEMPLATE_REGISTRANT_RESOLVED,
    TEMPLATE_REGISTRANT_DIGEST,
    TEMPLATE_FOOTER_OPERATOR,
    TEMPLATE_FOOTER_TECH,
    TEMPLATE_FOOTER_REGISTRANT,
    TEMPLATE_COUNT,
};

/* Decides which placeholders a template has. A footer has no subject. */
enum template_kind {
    TEMPLATE_OF_EVENT,
    TEMPLATE_OF_DIGEST,
    TEMPLATE_OF_FOOTER,
};

struct template_text {
    const char *file;
    enum template_kind kind;
    const char *subject, *body;
};

extern const struct template_text template_builtin[TEMPLATE_COUNT];

struct templates;

/* `folder` is NULL for the built-in ones alone. */
struct templates *templates_load(const char *folder, struct error *error);
void templates_free(struct templates *templates);

const struct template_text *templates_get(const struct templates *templates, enum template_id id);

typedef void template_filler(const void *context, const char *placeholder, struct buffer *out);

/* What `fill` adds is not looked at again. */
void template_expand(const char *text, template_filler *fill, const void *context, struct buffer *out);
