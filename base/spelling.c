#include "base/spelling.h"

#include <ctype.h>
#include <string.h>
#include <sys/param.h>

enum {
    LETTERS_COMPARED = 64
};

/* Levenshtein's, one row at a time. */
static size_t edit_distance(const char *a, const char *b)
{
    const size_t a_size = strnlen(a, LETTERS_COMPARED);
    const size_t b_size = strnlen(b, LETTERS_COMPARED);
    size_t row[LETTERS_COMPARED + 1];
    for (size_t k = 0; k <= LETTERS_COMPARED; k++)
        row[k] = k;
    for (size_t i = 0; i < a_size; i++) {
        size_t diagonal = row[0]++;
        for (size_t k = 0; k < b_size; k++) {
            const size_t replaced = diagonal + (tolower((unsigned char)a[i]) != tolower((unsigned char)b[k]));
            diagonal = row[k + 1];
            row[k + 1] = MIN(replaced, MIN(row[k], diagonal) + 1);
        }
    }
    return row[b_size];
}

void spelling_consider(struct spelling *spelling, const char *word)
{
    const size_t distance = edit_distance(spelling->typed, word);
    if (spelling->nearest && distance >= spelling->distance)
        return;
    spelling->nearest = word;
    spelling->distance = distance;
}
