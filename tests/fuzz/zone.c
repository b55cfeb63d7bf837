/* A zone file, through to its rows. */
#include "tests/fuzz/fuzz.h"
#include "tests/fuzz/rows.h"

bool fuzz_zone(struct rdata input, struct arena *arena)
{
    return fuzz_rows(fuzz_including_file(input, arena), SOURCE_ZONE, NULL, arena);
}
