/* Finds PostgreSQL's server programs, which distributions keep off the PATH. */
#pragma once

#include "base/error.h"

#include <limits.h>

enum {
    CLUSTER_NEWEST_VERSION = 0,
};

struct cluster_program {
    char path[PATH_MAX];
};

/* `version` is a major version. One on the PATH is taken on trust: it refuses a cluster of another. */
bool cluster_program_find(const char *name, unsigned long version, struct cluster_program *program,
                          struct error *error);
