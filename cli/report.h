/* A verdict explained to a person: each server and what it said, each check, and the DS lines. */
#pragma once

#include "policy/policy.h"

void report_print(const struct evidence *evidence, const struct verdict *verdict);
