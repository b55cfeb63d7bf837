#include "sql/assignment.h"
#include "tests/unit/support.h"

#include <stdlib.h>

START_TEST(detail_that_is_cut_within_a_character_is_kept)
{
    struct assignment assignment = {.domain = "a.example.", .lease = "7"};
    assignment_overrule(&assignment, REASON_UNREACHABLE, "Its sponsor is \xC3\xA9\xE2\x82.", 0);
    ASSERT_CONTAINS(assignment.result, "\"detail\":\"Its sponsor is \xC3\xA9??.\"");
    free(assignment.result);
}
END_TEST

SUITE(assignment)
{
    tcase_add_test(tests, detail_that_is_cut_within_a_character_is_kept);
}
