#include "tests/unit/zone_folder.h"

#include <ftw.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

enum {
    OPEN_FOLDERS = 4
};

static char *folder, *home, *logged;
static size_t logged_size;
static FILE *real_stderr;

void folder_enter(void)
{
    const char *parent = getenv("TMPDIR");
    folder = arena_printf(&test_arena, "%s/cdsagent-test-XXXXXX", parent ? parent : "/tmp");
    home = get_current_dir_name();
    ck_assert_ptr_nonnull(mkdtemp(folder));
    ck_assert_int_eq(chdir(folder), 0);
    /* The descriptor stays as it is, so that a sanitizer's report is still seen. */
    real_stderr = stderr;
    stderr = memory_require(open_memstream(&logged, &logged_size));
}

static int remove_entry(const char *path, const struct stat *status, int kind, struct FTW *place)
{
    (void)status;
    (void)kind;
    (void)place;
    return remove(path);
}

void folder_leave(void)
{
    fclose(stderr);
    stderr = real_stderr;
    free(logged);
    ck_assert_int_eq(chdir(home), 0);
    free(home);
    ck_assert_int_eq(nftw(folder, remove_entry, OPEN_FOLDERS, FTW_DEPTH | FTW_PHYS), 0);
}

void folder_write(const char *path, const void *data, size_t size)
{
    FILE *file = fopen(path, "wb");
    ck_assert_ptr_nonnull(file);
    ck_assert_uint_eq(fwrite(data, 1, size, file), size);
    ck_assert_int_eq(fclose(file), 0);
}

const char *folder_log(void)
{
    fflush(stderr);
    return logged;
}
