/* A fixture for tests that read files: a temporary working directory, with standard error caught. */
#pragma once

#include "tests/unit/support.h"

void folder_enter(void);
void folder_leave(void);
void folder_write(const char *path, const void *data, size_t size);

/* What has been logged so far. */
const char *folder_log(void);
