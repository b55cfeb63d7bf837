/* libpq connection strings. */
#pragma once

#include "base/error.h"

/* Whether libpq can read it. The error does not quote it. */
bool conninfo_check(const char *conninfo, struct error *error);
