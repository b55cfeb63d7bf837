/* From the words of the command line to a command and its call. */
#pragma once

#include "cli/commands.h"

struct request {
    const struct command *command; /* may be NULL with help or version */
    bool help, version;
};

bool arguments_parse(int count, char **words, struct call *call, struct request *request);

/* All commands, or just the one. */
void arguments_print_help(const struct command *command);
