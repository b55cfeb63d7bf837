/* A third party's file of assessments, through to what would be stored. */
#include "registry/import/assessment_file.h"
#include "tests/fuzz/fuzz.h"

bool fuzz_assessments(struct rdata input, struct arena *arena)
{
    struct error error;
    struct assessment assessment;
    struct assessment_file *file = assessment_file_open(fuzz_file(input, arena), &error);
    enum source_read result = SOURCE_FAILED;
    size_t count = 0;
    for (; file && (result = assessment_file_next(file, &assessment, arena, &error)) == SOURCE_ROW; count++) {
        json_t *envelope = json_loads(assessment.envelope, 0, NULL);
        REQUIRE(json_is_object(envelope) && !assessment.domain != !assessment.registrar);
        json_decref(envelope);
    }
    assessment_file_close(file);
    return result == SOURCE_END && count;
}
