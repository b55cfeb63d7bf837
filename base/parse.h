/* Strict readers of small values. Each takes the whole string or fails. */
#pragma once

#include "base/buffer.h"

#include <stdbool.h>
#include <stdint.h>

/* Decimal digits only. */
bool parse_number(const char *text, uint64_t most, uint64_t *value);

/* yes, on, true, 1 or their opposites, in any case. */
bool parse_switch(const char *text, bool *value);

/* "90", "500ms", "1.5s", "1h30m", "2d", "1w": a bare number is seconds. */
bool parse_duration_ms(const char *text, uint64_t *milliseconds);

/* Appends the octets to `out`. */
bool parse_hex(const char *text, struct buffer *out);

/* Cuts blanks off both ends, in place. */
char *parse_trim(char *text);

/*
 * Cuts the next item off a list of paths, in place; NULL after the last. Commas divide them, and so do
 * blanks, unless all up to the next comma is the name of a file, perhaps after "LABEL=".
 */
char *parse_take_path(char **list);
