/* A CSV file, through to its rows. Its format is left to be detected, and its size picks an origin
 * or none. */
#include "tests/fuzz/fuzz.h"
#include "tests/fuzz/rows.h"

bool fuzz_csv(struct rdata input, struct arena *arena)
{
    return fuzz_rows(fuzz_file(input, arena), SOURCE_DETECT, input.size % 2 ? FUZZ_PARENT : NULL, arena);
}
