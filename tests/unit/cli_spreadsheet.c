#include "cli/output.h"
#include "tests/unit/support.h"

static const struct {
    const char *text, *cell;
} cells[] = {
    {"", ""},
    {"a-b.example.", "a-b.example."},
    {"noc@example.net", "noc@example.net"},
    {"a, b", "\"a, b\""},
    {"say \"no\"", "\"say \"\"no\"\"\""},
    {"a,", "\"a,\""},
    {"=1+1", "'=1+1"},
    {"+1", "'+1"},
    {"-1", "'-1"},
    {"@A1", "'@A1"},
    {"  =1", "'  =1"},
    {"\"=1", "\"'\"\"=1\""},
    {"\t=1", "\"'\t'=1\""},
    {"\r1", "\"'\r1\""},
    {"\uFF1D1", "'\uFF1D1"},
    {"a,=1", "\"a,'=1\""},
    {"a; -1", "\"a;' -1\""},
    {"a\n@A1", "\"a\n'@A1\""},
};

START_TEST(no_cell_can_be_a_formula)
{
    struct buffer line = {0};
    spreadsheet_add_cell(&line, cells[_i].text);
    ck_assert_str_eq(buffer_text(&line), cells[_i].cell);
    buffer_free(&line);
}
END_TEST

SUITE(spreadsheet)
{
    ADD_TABLE(tests, no_cell_can_be_a_formula, cells);
}
