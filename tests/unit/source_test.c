#include "base/limits.h"
#include "tests/unit/source_rows.h"

#include <unistd.h>
#include <zlib.h>

#define SOA "example. SOA ns.nic.example. hostmaster.example. 1 2h 15m 2w 1h\n"
#define ZONE SOA "a.example. NS ns.a.example.\na.example. 600 DS " DS_ONE "\nb.example. NS ns.x.test.\n"
#define ZONE_ROWS "a.example. ns.a.example. glue ds=[" DS_ONE "] ttl=600\nb.example. ns.x.test. glue ds=\n"
#define CSV "domain,flag\nbücher.example,on\n"
#define CSV_ROWS "xn--bcher-kva.example. on\n"

static const struct {
    const char *text;
    bool is_zone;
} lookalikes[] = {
    {";domain;ns;ds\n" ZONE, true},
    {"; domain, ns, \"ds\n" ZONE, true},
    {"; name; ns\na NS ns.x.test.\n", true},
    {"a NS ns.x.test.\n; name; ns\n", true},
    {"a NS ns.x.test. ; domain; ns\n", true},
    {"domain\tNS\tns.x.test.\n", true},
    {"domain\tNS\tns\nb\tNS\tns\n", true},
    {"$TTL 1h\nname\tNS\tds\n", true},
    {"domain\tns\tds\n", false},
    {"domain\tns\tds\na.example\tns.x.test\t\n", false},
    {";domain;ds\n;a.example;\"\na.example. 1 IN DS " DS_ONE "\na.example. 1 IN DS " DS_TWO "\"\n", false},
    {"Customers in a zone\n" CSV, false},
};

START_TEST(format_is_told_from_the_content)
{
    struct error error;
    folder_write("in", lookalikes[_i].text, strlen(lookalikes[_i].text));
    struct source *source = source_open("in", SOURCE_DETECT, test_name("example."), &error);
    ck_assert_msg(source, "%s", error.text);
    ck_assert_int_eq(source_is_zone(source), lookalikes[_i].is_zone);
    ck_assert(name_equal(source_parent(source), test_name("example.")));
    source_close(source);
}

static const struct {
    const char *text, *rows;
} formats[] = {{ZONE, ZONE_ROWS}, {CSV, CSV_ROWS}};

START_TEST(gzip_is_read_from_a_pipe)
{
    int ends[2];
    int saved = dup(STDIN_FILENO);
    ck_assert_int_eq(pipe(ends), 0);
    gzFile packed = gzdopen(ends[1], "wb");
    gzputs(packed, formats[_i].text);
    gzclose(packed);
    dup2(ends[0], STDIN_FILENO);
    ck_assert_str_eq(rows_of_file("-", SOURCE_DETECT, NULL), formats[_i].rows);
    dup2(saved, STDIN_FILENO);
    close(saved);
    close(ends[0]);
}

START_TEST(utf16_is_read)
{
    static const uint_least16_t text[] = u"\uFEFF" CSV;
    folder_write("in", text, sizeof(text) - sizeof(*text));
    ck_assert_str_eq(rows_of_file("in", SOURCE_DETECT, NULL), CSV_ROWS);
}

START_TEST(given_format_and_origin_are_obeyed)
{
    rows_of(CSV);
    ASSERT_CONTAINS(rows_of_file("in", SOURCE_ZONE, NULL), "in:1: ");
    ASSERT_CONTAINS(rows_of_file("in", SOURCE_CSV, "test."), "is not below test.");
    rows_of(ZONE);
    ASSERT_CONTAINS(rows_of_file("in", SOURCE_CSV, NULL), "there is no header");
}

START_TEST(workbook_is_refused_with_advice)
{
    ASSERT_CONTAINS(rows_of("PK\3\4"), "save the sheet as CSV");
    ASSERT_CONTAINS(rows_of("\xD0\xCF\x11\xE0\xA1\xB1\x1A\xE1"), "save the sheet as CSV");
}

START_TEST(fault_met_while_looking_ahead_is_reported)
{
    static const char text[] = CSV "b.example,\0\n";
    folder_write("in", text, sizeof(text) - 1);
    ASSERT_CONTAINS(rows_of_file("in", SOURCE_DETECT, NULL), "in:3: the line holds a NUL");
}

START_TEST(file_goes_on_past_the_look_ahead)
{
    struct buffer text = {0};
    while (text.size < 2 * LIMIT_LOOK_AHEAD_BYTES)
        buffer_printf(&text, ";%5000s\n", "");
    buffer_add_text(&text, ZONE);
    ck_assert_str_eq(rows_of(text.data), ZONE_ROWS);
    buffer_free(&text);
}

SUITE(source)
{
    tcase_add_checked_fixture(tests, folder_enter, folder_leave);
    ADD_TABLE(tests, format_is_told_from_the_content, lookalikes);
    ADD_TABLE(tests, gzip_is_read_from_a_pipe, formats);
    tcase_add_test(tests, utf16_is_read);
    tcase_add_test(tests, given_format_and_origin_are_obeyed);
    tcase_add_test(tests, workbook_is_refused_with_advice);
    tcase_add_test(tests, fault_met_while_looking_ahead_is_reported);
    tcase_add_test(tests, file_goes_on_past_the_look_ahead);
}
