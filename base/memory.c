#include "base/memory.h"

#include <malloc.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

void *memory_require(void *pointer)
{
    if (!pointer) {
        fputs("cdsagent: out of memory\n", stderr);
        _Exit(EXIT_FAILURE);
    }
    return pointer;
}

void *memory_new(size_t size)
{
    return memory_require(calloc(1, size ? size : 1));
}

void *memory_resize(void *old, size_t count, size_t size)
{
    return memory_require(reallocarray(old, count ? count : 1, size));
}

char *memory_copy_text(const char *text)
{
    return memory_require(strdup(text));
}

void memory_give_back(void)
{
    malloc_trim(0);
}
