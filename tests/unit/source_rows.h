/* The rows of a file to import, as text that a test can compare. */
#pragma once

#include "registry/import/source.h"
#include "tests/unit/zone_folder.h"

#define HEX_32 "0123456789ABCDEF0123456789ABCDEF"
#define DS_ONE "1 13 2 " HEX_32 HEX_32
#define DS_TWO "2 8 1 " HEX_32 "01234567"

/* A line for each row, or the error alone. `origin` may be NULL. */
const char *rows_of_file(const char *path, enum source_format format, const char *origin);

/* The same for `text`, in a file called "in" whose format is detected. */
const char *rows_of(const char *text);
