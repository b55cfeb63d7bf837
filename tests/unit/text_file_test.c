#include "base/limits.h"
#include "base/text_file.h"
#include "tests/unit/zone_folder.h"

#include <sys/stat.h>
#include <unistd.h>
#include <zlib.h>

#define BYTES(literal) literal, sizeof(literal) - 1

/* Each line, followed by "|" if it has a line ending; then the error, if any. */
static const char *read_all(const char *path)
{
    struct error error;
    struct text_file *file = text_file_open(path, &error);
    ck_assert_msg(file, "%s", error.text);
    struct buffer out = {0};
    char *line = NULL;
    enum text_read result;
    while ((result = text_file_read(file, &line, &error)) == TEXT_LINE)
        buffer_printf(&out, "%s%s", line, text_file_line_ended(file) ? "|" : "");
    if (result == TEXT_FAILED)
        buffer_add_text(&out, error.text);
    const char *text = arena_copy_text(&test_arena, buffer_text(&out));
    buffer_free(&out);
    text_file_close(file);
    return text;
}

static void write_gzip(const char *path, const void *data, size_t size)
{
    gzFile file = gzopen(path, "wb");
    ck_assert_int_eq(gzwrite(file, data, (unsigned)size), size);
    ck_assert_int_eq(gzclose(file), Z_OK);
}

static const struct {
    const char *data;
    size_t size;
    const char *lines;
} samples[] = {
    {BYTES(""), ""},
    {BYTES("\nx\r\n\r\ny\rz"), "|x||y|z"},
    {BYTES("x\r\n\x1A"), "x|"},
    {BYTES("\xEF\xBB\xBFx\n\xEF\xBB\xBFy\n"), "x|y|"},
    {BYTES("\xFCx\n"), "\xFCx|"},
    {BYTES("\xFF\xFEx\0\xFC\0\r\0\n\0"), "x\u00FC|"},
    {BYTES("\xFE\xFF\0x\0\n"), "x|"},
    {BYTES("x\0\n\0"), "x|"},
    {BYTES("\0x\0\n"), "x|"},
    {BYTES("\xFF\xFE\0\0x\0\0\0"), "x"},
    {BYTES("\0\0\0x"), "x"},
    {BYTES("x\0\n\0y"), "x|file:2: a character is damaged or cut short; save the file as UTF-8"},
    {BYTES("xy\nz\0\n"), "xy|file:2: the line holds a NUL byte, so this is not a text file"},
};

START_TEST(sample_reads_the_same_plain_and_compressed)
{
    folder_write("file", samples[_i].data, samples[_i].size);
    ck_assert_str_eq(read_all("file"), samples[_i].lines);
    write_gzip("file", samples[_i].data, samples[_i].size);
    ck_assert_str_eq(read_all("file"), samples[_i].lines);
}

/* A line of five units puts a chunk's end inside a surrogate pair, and between CR and LF. */
START_TEST(characters_and_line_ends_may_straddle_chunks)
{
    struct buffer data = {0};
    struct buffer lines = {0};
    for (int i = 0; i < 20000; i++) {
        buffer_add(&data, BYTES("x\0\x3D\xD8\x11\xDD\r\0\n\0"));
        buffer_add_text(&lines, "x\U0001F511|");
    }
    folder_write("file", data.data, data.size);
    ck_assert(strcmp(read_all("file"), lines.data) == 0);
    buffer_free(&data);
    buffer_free(&lines);
}

START_TEST(gzip_data_cut_short_is_refused)
{
    struct stat status;
    write_gzip("file", BYTES("x\n"));
    ck_assert_int_eq(stat("file", &status), 0);
    ck_assert_int_eq(truncate("file", status.st_size - 1), 0);
    ASSERT_CONTAINS(read_all("file"), "the gzip data is cut short");
}

START_TEST(line_length_is_limited)
{
    char *line = memset(arena_new(&test_arena, LIMIT_LINE_BYTES + 1), 'x', LIMIT_LINE_BYTES + 1);
    folder_write("file", line, LIMIT_LINE_BYTES);
    ck_assert_uint_eq(strlen(read_all("file")), LIMIT_LINE_BYTES);
    folder_write("file", line, LIMIT_LINE_BYTES + 1);
    ASSERT_CONTAINS(read_all("file"), "file:1: the line is longer than");
}

SUITE(text_file)
{
    tcase_add_checked_fixture(tests, folder_enter, folder_leave);
    ADD_TABLE(tests, sample_reads_the_same_plain_and_compressed, samples);
    tcase_add_test(tests, characters_and_line_ends_may_straddle_chunks);
    tcase_add_test(tests, gzip_data_cut_short_is_refused);
    tcase_add_test(tests, line_length_is_limited);
}
