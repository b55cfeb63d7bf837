/* Why a call failed, in words for the user. Functions that can fail take one last and return false
 * or NULL. */
#pragma once

#include <stdbool.h>

struct error {
    char text[2048];
};

void error_format(struct error *error, const char *format, ...) __attribute__((format(printf, 2, 3)));

/* Both are false, so that a caller can `return error_set(...)`. */
#define error_set(error, ...) (error_format((error), __VA_ARGS__), false)

/* Puts "CONTEXT: " before the text that is there. */
#define error_wrap(error, context, ...) error_set((error), context ": %s", __VA_ARGS__, (error)->text)
