/* Runs the operator's program for a change. */
#pragma once

#include "base/error.h"
#include "notify/delivery.h"

#include <stdatomic.h>
#include <stdint.h>

/*
 * `command` is a program's path, with any arguments after it; no shell reads it. `input` and a line ending
 * go to its standard input, and exit status 0 means done. The program and its process group are killed
 * after `timeout_ms`, or soon after `*cancel` is set. Safe in any thread.
 */
enum delivery hook_run(const char *command, const char *input, uint64_t timeout_ms, const atomic_bool *cancel,
                       struct error *error);

/* Whether the command names a program that can be run. */
bool hook_check(const char *command, struct error *error);
