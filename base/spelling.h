/* Finds which of some known words a mistyped one was meant to be. */
#pragma once

#include <stddef.h>

struct spelling {
    const char *typed;
    const char *nearest; /* NULL until a word has been considered */
    size_t distance;
};

/* The first of equally near words stays. Letter case does not count. */
void spelling_consider(struct spelling *spelling, const char *word);
