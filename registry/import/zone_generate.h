/* The range and the templates of BIND's $GENERATE. Errors do not name the file or line. */
#pragma once

#include "base/buffer.h"
#include "base/error.h"

struct zone_range {
    int64_t start, stop, step;
};

/* START-STOP or START-STOP/STEP. */
bool zone_generate_range(const char *word, struct zone_range *range, struct error *error);

/* Appends the template with the number in place of each $ and ${OFFSET,WIDTH,BASE}. Escapes stay. */
bool zone_generate_expand(const char *template, int64_t number, struct buffer *out, struct error *error);

/* Takes the quotes off a template for the data, in place, and the backslashes off the quotes inside it. */
const char *zone_generate_unquote(char *word);
