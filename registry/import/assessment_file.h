/* A third party's assessments, as JSON objects in a file: one after another, or in an array. */
#pragma once

#include "base/arena.h"
#include "registry/import/source.h"

#include <jansson.h>

struct assessment_file;

struct assessment {
    size_t line;
    const char *domain, *registrar; /* one of them, in its stored form */
    const char *envelope;           /* as JSON */
    const char *made_at;            /* NULL if it does not say */
};

/* "-" is standard input. */
struct assessment_file *assessment_file_open(const char *path, struct error *error);
void assessment_file_close(struct assessment_file *file);

/* With every field checked. It points into the arena. */
enum source_read assessment_file_next(struct assessment_file *file, struct assessment *assessment,
                                      struct arena *arena, struct error *error);
