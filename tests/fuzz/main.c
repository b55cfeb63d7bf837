/* libFuzzer's entry points. FUZZ_TARGET names the target. */
#include "tests/fuzz/fuzz.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

static const struct fuzz_target *chosen_target(void)
{
    const char *name = getenv("FUZZ_TARGET");
    for (size_t i = 0; name && i < fuzz_target_count; i++)
        if (strcmp(name, fuzz_targets[i].name) == 0)
            return &fuzz_targets[i];
    printf("Set FUZZ_TARGET to one of:");
    for (size_t i = 0; i < fuzz_target_count; i++)
        printf(" %s", fuzz_targets[i].name);
    printf("\n");
    fflush(stdout);
    _Exit(2);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    static const struct fuzz_target *target;
    if (!target)
        target = chosen_target();
    fuzz_run(target, (struct rdata){data, size});
    return 0;
}
