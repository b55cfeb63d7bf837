/* Replays the seeds of the fuzzing targets, and the inputs that once made them fail. */
#include "tests/fuzz/fuzz.h"
#include "tests/unit/zone_folder.h"

#include <glob.h>
#include <stdio.h>

/* The build gives the whole path, since each test runs in a folder of its own. */
#ifndef FUZZ_INPUTS
#define FUZZ_INPUTS "tests/fuzz/inputs"
#endif

static bool replay(const struct fuzz_target *target, const char *path)
{
    static uint8_t data[1 << 16];
    FILE *file = fopen(path, "rb");
    ck_assert_ptr_nonnull(file);
    const size_t size = fread(data, 1, sizeof(data), file);
    ck_assert(feof(file));
    fclose(file);
    return fuzz_run(target, rdata_copy(&test_arena, data, size));
}

/* So a target that reaches nothing fails, and so does a seed that the product has outgrown. */
START_TEST(each_input_is_accepted_or_refused_as_its_name_says)
{
    const struct fuzz_target *target = &fuzz_targets[_i];
    const char *pattern = arena_printf(&test_arena, FUZZ_INPUTS "/%s/*", target->name);
    glob_t found;
    size_t accepted = 0;
    ck_assert_msg(glob(pattern, 0, NULL, &found) == 0, "nothing matches %s", pattern);
    for (char **path = found.gl_pathv; *path; path++) {
        const bool good = !strstr(strrchr(*path, '/'), "/refused-");
        ck_assert_msg(replay(target, *path) == good, "%s is %s", *path, good ? "refused" : "accepted");
        accepted += good;
    }
    globfree(&found);
    ck_assert_uint_gt(accepted, 0);
    ck_assert(!fuzz_run(target, test_hex("FF")));
}
END_TEST

START_TEST(an_input_can_include_no_real_file)
{
    static const char zone[] = "example. SOA a. b. 1 2 3 4 5\n$INCLUDE real\n";
    static const char real[] = "a.example. NS ns.test.\n";
    folder_write("real", real, strlen(real));
    for (size_t i = 0; i < fuzz_target_count; i++)
        ck_assert(!fuzz_run(&fuzz_targets[i], rdata_copy(&test_arena, zone, strlen(zone))));
}
END_TEST

SUITE(fuzz)
{
    tcase_add_checked_fixture(tests, folder_enter, folder_leave);
    tcase_add_loop_test(tests, each_input_is_accepted_or_refused_as_its_name_says, 0, (int)fuzz_target_count);
    tcase_add_test(tests, an_input_can_include_no_real_file);
}
