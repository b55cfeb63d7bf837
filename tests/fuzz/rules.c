/* A rule set, and in the further parts labels. Each is judged alone, and as a variant of the one before. */
#include "registry/lgr/label_rules.h"
#include "registry/xml.h"
#include "tests/fuzz/fuzz.h"

#include <string.h>

static bool apply(const struct label_rules *lgr, const char *primary, const char *label)
{
    struct error why;
    struct buffer indexes[2] = {0};
    label_rules_index(lgr, primary, &indexes[0]);
    label_rules_index(lgr, label, &indexes[1]);
    if (label_rules_judge_variant(lgr, primary, label) != DISPOSITION_INVALID)
        REQUIRE(strcmp(buffer_text(&indexes[0]), buffer_text(&indexes[1])) == 0);
    buffer_free(&indexes[0]);
    buffer_free(&indexes[1]);
    return label_rules_judge(lgr, label, &why) == DISPOSITION_ALLOCATABLE;
}

bool fuzz_rules(struct rdata input, struct arena *arena)
{
    struct error error;
    const char *path = fuzz_file(fuzz_part(&input, arena), arena);
    xml_prepare();
    struct label_rules *lgr = label_rules_load(&path, 1, &error);
    bool allocatable = false;
    for (const char *primary = "a"; lgr && input.size;) {
        const char *label = fuzz_text_part(&input, arena);
        allocatable |= apply(lgr, primary, label);
        primary = label;
    }
    label_rules_free(lgr);
    return allocatable;
}
