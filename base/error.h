/* Why a call failed, in words for the user. Functions that can fail take one last and return false
 * or NULL. */
#pragma once

#include <stdbool.h>

/* What a caller may need to tell apart. */
enum error_kind {
    ERROR_OTHER,
    ERROR_USAGE,        /* the command line is wrong */
    ERROR_REFUSED,      /* the database's routines or a peer understood the request, and said no */
    ERROR_UNAVAILABLE,  /* the database is lost, read-only or full, so any other statement would fail too */
    ERROR_NEWER_SCHEMA, /* only a newer cdsagent can use the database, so trying again is no use */
};

struct error {
    char text[2048];
    enum error_kind kind;
};

void error_write(struct error *error, enum error_kind kind, const char *format, ...)
    __attribute__((format(printf, 3, 4)));

#define error_format(error, ...) error_write((error), ERROR_OTHER, __VA_ARGS__)

/* These three are false, so that a caller can `return error_set(...)`. */
#define error_set_kind(error, kind, ...) (error_write((error), (kind), __VA_ARGS__), false)
#define error_set(error, ...) error_set_kind((error), ERROR_OTHER, __VA_ARGS__)

/* Puts "CONTEXT: " before the text that is there, and keeps the kind. */
#define error_wrap(error, context, ...) \
    error_set_kind((error), (error)->kind, context ": %s", __VA_ARGS__, (error)->text)
