#include "base/sort.h"

#include "base/address.h"

#include <stdlib.h>
#include <string.h>

size_t sort_unique(void *items, size_t count, size_t size, sort_order *order)
{
    char *bytes = items;
    size_t kept = 0;
    qsort(items, count, size, order);
    for (size_t i = 0; i < count; i++)
        if (!kept || order(bytes + (kept - 1) * size, bytes + i * size) != 0)
            memmove(bytes + kept++ * size, bytes + i * size, size);
    return kept;
}

int sort_texts(const void *a, const void *b)
{
    return strcmp(*(const char *const *)a, *(const char *const *)b);
}

int sort_addresses(const void *a, const void *b)
{
    return address_compare(a, b);
}
