#include "base/memory.h"

#include <malloc.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum {
    KEPT_BYTES = 256 << 10,
    SPARE_HEAPS = 2,
};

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

void memory_prepare_to_give_back(void)
{
    /* malloc_trim spares the top of a thread's heap. Only free trims that: past a threshold, which would
     * otherwise grow, and never for a chunk that goes to a fast bin. */
    mallopt(M_MXFAST, 0);
    mallopt(M_TRIM_THRESHOLD, KEPT_BYTES);
    mallopt(M_MMAP_THRESHOLD, KEPT_BYTES);
    /* Each heap keeps a little, and threads that come and go would in time use eight for each processor. */
    mallopt(M_ARENA_MAX, (int)sysconf(_SC_NPROCESSORS_ONLN) + SPARE_HEAPS);
}

void memory_give_back(void)
{
    malloc_trim(0);
}
