/* Sorting arrays into sets. */
#pragma once

#include <stddef.h>

typedef int sort_order(const void *a, const void *b);

/* Returns how many items are left. */
size_t sort_unique(void *items, size_t count, size_t size, sort_order *order);

/* For arrays of `const char *`, and of `struct address`. */
sort_order sort_texts, sort_addresses;
