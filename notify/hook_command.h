/* Turns the hook's command into a program and its arguments. */
#pragma once

#include "base/arena.h"
#include "base/error.h"

struct hook_command {
    const char *program; /* an executable file */
    char **arguments;    /* the program as it was written first, NULL last */
};

/*
 * The path of an existing file is taken whole. Any other text is split at blanks, except inside '...' or
 * "...", and no other character is special. A program without a slash is looked for here, then on the PATH.
 */
bool hook_command_parse(const char *text, struct hook_command *command, struct arena *arena,
                        struct error *error);
