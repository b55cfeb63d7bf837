/* Starts and kills the hook's process. Safe in any thread. */
#pragma once

#include "notify/hook_command.h"

#include <sys/types.h>

struct hook_process {
    pid_t id;        /* of its process group too */
    int output;      /* its standard output and error; does not block */
    int lifeline[2]; /* see tie_to_us */
};

/* With default signals, none of our descriptors, and our environment less the PG* variables. */
bool hook_process_start(const struct hook_command *command, const char *input, struct hook_process *process,
                        struct arena *arena, struct error *error);

/* Kills the process and its group, and sees to it that the process is reaped. */
void hook_process_kill(const struct hook_process *process);

/* Once it has ended or been killed. What it has left running is left alone. */
void hook_process_close(const struct hook_process *process);
