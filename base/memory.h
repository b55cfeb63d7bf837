/* Heap allocation that cannot fail: inputs are bounded, so running out of memory ends the process. */
#pragma once

#include <stddef.h>

#define COUNT_OF(array) (sizeof(array) / sizeof((array)[0]))
#define CONTAINER_OF(pointer, type, member) ((type *)(void *)((char *)(pointer)-offsetof(type, member)))

/* Returns `pointer`, or ends the process if a library's allocator returned NULL. */
void *memory_require(void *pointer) __attribute__((returns_nonnull));

/* `size` zeroed bytes. */
void *memory_new(size_t size) __attribute__((returns_nonnull));
void *memory_resize(void *old, size_t count, size_t size) __attribute__((returns_nonnull));
char *memory_copy_text(const char *text) __attribute__((returns_nonnull));

/* Returns to the system what is free, which malloc would keep for the next peak. Prepare before any thread
 * starts. */
void memory_prepare_to_give_back(void);
void memory_give_back(void);
