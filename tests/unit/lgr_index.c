/* Index labels, and several rule sets side by side. */
#include "tests/unit/lgr_support.h"

#define MAP(from, to) "<char cp='" from "'><var cp='" to "'/></char>"
#define SWITCHES                                                 \
    "<rule name='always'><start/><any count='0+'/><end/></rule>" \
    "<rule name='never'><start/><end/></rule>"

/* Labels in one word share an index, and no two words do. */
static const struct {
    const char *data, *groups;
} groupings[] = {
    {MAP("00DF", "0073 0073"), "s ss,ß sss,sß,ßs ssss,ßß,sßs"},
    {MAP("0061", "0062") MAP("0063", "0062") MAP("0064", "0063"), "a,b,c,d e ad,da"},
    {MAP("00E6", "0061 0065") MAP("0065", "00E9") MAP("00E4", "00E6"), "æ,ae,aé,ä a e,é ea"},
    {MAP("0077", "0076 0076") MAP("0076", "0075 0075"), "w,vv,uuuu,uvu v,uu u"},
    {MAP("0061 0062", "0061 0063 0064"), "ab,acd a c d"},
    {MAP("0073 0073", "0455 0455"), "ss,ѕѕ sss,sѕѕ,ѕѕs"},
    {MAP("200C", ""), "ab,a\u200Cb,\u200Cab\u200C a"},
    {MAP("0906", "0906 093C"), "आ,आ\u093C क"},
    {"<char cp='0061'><var cp='0062' when='always'/><var cp='0063' not-when='always'/>"
     "<var cp='0064' when='never'/><var cp='0065' not-when='never'/></char>",
     "a,b,e c d"},
};

START_TEST(test_groups)
{
    struct label_rules *lgr = lgr_load_text(groupings[_i].data, SWITCHES);
    const char *seen[8];
    size_t count = 0;
    for (char *words = arena_copy_text(&test_arena, groupings[_i].groups); words; count++) {
        char *labels = strsep(&words, " ");
        seen[count] = lgr_index_of(lgr, strsep(&labels, ","));
        while (labels)
            ck_assert_str_eq(lgr_index_of(lgr, strsep(&labels, ",")), seen[count]);
        for (size_t i = 0; i < count; i++)
            ck_assert_str_ne(seen[i], seen[count]);
    }
    label_rules_free(lgr);
}

START_TEST(test_any_text_has_an_index)
{
    static const char *const lone[] = {"haus",  "",       "xn--", "xn--ss-", "xn--99999999999",
                                       "ss.ss", "ss\xff", "s s"};
    struct label_rules *lgr = lgr_load_text(MAP("00DF", "0073 0073"), "");
    struct buffer index = {0};
    for (size_t i = 0; i < COUNT_OF(lone); i++) {
        buffer_truncate(&index, 0);
        ck_assert(!label_rules_index(lgr, lone[i], &index));
        ck_assert(index.size && strcmp(index.data, "ss") != 0);
        ck_assert_int_eq(label_rules_judge_variant(lgr, "xn--zca", lone[i]), DISPOSITION_INVALID);
    }
    ck_assert(label_rules_index(lgr, "nass", &index));
    ck_assert(label_rules_index(lgr, "xn--zca", &index));
    buffer_free(&index);
    label_rules_free(lgr);
}

static struct label_rules *load_two(const char *first, const char *second)
{
    const char *paths[] = {lgr_file(lgr_document(first, "")), lgr_file(lgr_document(second, ""))};
    return label_rules_load(paths, 2, &lgr_error);
}

START_TEST(test_union)
{
    lgr_assert_cases(
        load_two(MAP("0061", "0062") "<char cp='0062'/>", MAP("0062", "0063") "<char cp='0063'/>"),
        "+a +c ?ac +a>b +b>c !a>c !c>a");
    ck_assert_ptr_null(load_two(MAP("00E4", "0061"), MAP("00E4", "0061 0065")));
    ASSERT_CONTAINS(lgr_error.text, "between U+00E4 and U+0061 U+0065");
}

START_TEST(test_digest)
{
    struct label_rules *lgrs[] = {
        load_two(MAP("0061", "0062"), MAP("0063 0064", "0065 0066")),
        load_two(MAP("0065 0066", "0063 0064"), "<!-- saved again -->\r\n" MAP("0062", "0061")),
        load_two(MAP("0061", "0067"), MAP("0063 0064", "0065 0066")),
    };
    ck_assert_str_eq(label_rules_digest(lgrs[0]), label_rules_digest(lgrs[1]));
    ck_assert_str_ne(label_rules_digest(lgrs[0]), label_rules_digest(lgrs[2]));
    for (size_t i = 0; i < COUNT_OF(lgrs); i++)
        label_rules_free(lgrs[i]);
}

SUITE(lgr_index)
{
    ADD_TABLE(tests, test_groups, groupings);
    tcase_add_test(tests, test_any_text_has_an_index);
    tcase_add_test(tests, test_union);
    tcase_add_test(tests, test_digest);
}
