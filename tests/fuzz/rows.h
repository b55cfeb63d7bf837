/* What the targets for the two kinds of file to import share. */
#pragma once

#include "registry/import/source.h"

/* Reads and checks every row. False if the file is refused, or has none. */
bool fuzz_rows(const char *path, enum source_format format, const uint8_t *origin, struct arena *arena);
