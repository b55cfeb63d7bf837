/* What a rule set may not hold, and how that is said. */
#include "base/limits.h"
#include "tests/unit/lgr_support.h"

#include <unistd.h>

#define A "<char cp='0061'/>"
#define RULE(operators) "<rule name='r'>" operators "</rule>"
#define VARIANTS(variants) "<char cp='0061'>" variants "</char>"
#define META(fields) LGR_START "<meta>" fields "</meta><data>" A "</data>"

struct refusal {
    const char *text, *why;
};

static const struct refusal in_data[] = {
    {"", "<data> has no code points"},
    {"<glyph/>", "<glyph> is not supported at this place in <data>"},
    {"<char xmlns='urn:other' cp='0061'/>", "<char> is not in the namespace"},
    {"<char cp='0061' colour='red'/>", "the attribute 'colour' is not supported on this <char>"},
    {"<char cp='0061' xmlns:o='urn:other' o:tag='t'/>", "the attribute 'tag' is not supported"},
    {"<char cp='0061'>a</char>", "<char> may not hold the text 'a'"},
    {"<char/>", "<char> lacks the attribute 'cp'"},
    {"<char cp=''/>", "an empty 'cp' needs a variant"},
    {"<char cp='61'/>", "'61' is not a code point"},
    {"<char cp='00e9'/>", "'00e9' is not a code point"},
    {"<char cp='D800'/>", "'D800' is not a character"},
    {"<char cp='110000'/>", "'110000' is not a character"},
    {A A, "U+0061 is defined twice"},
    {"<char cp='0062'/>" LGR_LETTERS, "U+0062 is defined twice"},
    {"<char cp='0061 0062'/>" A "<char cp='0061 0062'/>", "U+0061 U+0062 is defined twice"},
    {"<range first-cp='0062' last-cp='0061'/>", "the range 0062-0061 runs backwards"},
    {"<range first-cp='0062'/>", "lacks the attribute 'last-cp'"},
    {"<range first-cp='0061' last-cp='0062'><var cp='0063'/></range>", "<var> is not supported"},
    {"<char cp='0061 0062' tag='t'/>", "only a single code point may have a 'tag'"},
    {"<char cp='0061' tag='t t'/>", "the tag 't' is given twice"},
    {"<char cp='0061' ref='9'/>", "the reference '9' is not defined"},
    {"<char cp='0061' when='r'/>", "the rule 'r' is not defined"},
    {"<char cp='0061' when='r' not-when='r'/>", "'when' and 'not-when' exclude each other"},
    {VARIANTS("<var cp='0062'/><var cp='0062' type='t'/>"), "the variant U+0062 is defined twice"},
    {VARIANTS("<var cp='0062' type='_t'/>"), "'_t' is not a valid variant type"},
    {VARIANTS("<var cp='0061 0065'/>"),
     "no index label can cover the mapping between U+0061 and U+0061 U+0065"},
    {VARIANTS("<var cp='0062 0061 0062'/>"), "no index label can cover"},
    {"<char cp='0061 0062'><var cp='0063 0064 0065'/></char>", "no index label can cover"},
};

static const struct refusal in_rules[] = {
    {"<macro/>", "<macro> is not supported"},
    {"<rule/>", "<rule> lacks the attribute 'name'"},
    {RULE("") RULE(""), "the name 'r' is defined twice"},
    {"<class name='r'>0061</class>" RULE(""), "the name 'r' is defined twice"},
    {"<rule name='r' count='2'/>", "the attribute 'count' is not supported"},
    {RULE("<rule name='s'/>"), "the attribute 'name' is not supported"},
    {RULE("<regex/>"), "<regex> is not supported"},
    {RULE("<rule by-ref='r'/>"), "the rule 'r' is not defined before this use"},
    {RULE("<rule by-ref='s'/>") "<rule name='s'><rule by-ref='r'/></rule>",
     "the rule 's' is not defined before"},
    {"<complement name='c'><class by-ref='c'/></complement>", "the class 'c' is not defined before"},
    {RULE("<any count='0'/>"), "'0' is not a valid count"},
    {RULE("<any count='3:2'/>"), "'3:2' is not a valid count"},
    {RULE("<any count='1+2'/>"), "'1+2' is not a valid count"},
    {RULE("<rule count='2'><start/></rule>"), "'count' may not apply to <start>"},
    {RULE(A "<start/>"), "<start> must come first"},
    {RULE("<end/>" A), "<end> must come last"},
    {RULE("<choice>" A "</choice>"), "<choice> takes two alternatives or more"},
    {RULE("<char cp=''/>"), "needs a code point"},
    {RULE("<look-behind>" A "</look-behind>"), "before an <anchor>"},
    {RULE("<look-ahead>" A "</look-ahead><anchor/>"), "after an <anchor>"},
    {RULE("<anchor/><anchor/>"), "only one <anchor>"},
    {RULE("<rule count='0+'><rule count='0+'><rule count='0+'>" A "</rule></rule></rule>"),
     "more than 50000 steps"},
    {RULE("<class/>"), "a <class> takes one of"},
    {RULE("<class from-tag='t'>0061</class>"), "a <class> takes one of"},
    {RULE("<class from-tag='t u'/>"), "'from-tag' takes one tag"},
    {RULE("<class>0061-</class>"), "'' is not a code point"},
    {RULE("<class property='age:1.1'/>"), "the property 'age:1.1' is not supported"},
    {RULE("<class property='sc:Nope'/>"), "the property 'sc:Nope' has no known value"},
    {RULE("<class property='gc:mn'/>"), "the property 'gc:mn' has no known value"},
    {RULE("<class property='gc'/>"), "the property 'gc' has no known value"},
    {RULE("<difference><class>0061</class></difference>"), "<difference> takes two classes"},
    {RULE("<complement><any/></complement>"), "<any> is not supported"},
    {RULE("<complement><class count='2'>0061</class></complement>"),
     "the attribute 'count' is not supported"},
    {"<action/>", "<action> lacks the attribute 'disp'"},
    {"<action disp='reserved'/>", "the disposition 'reserved' is not supported"},
    {"<action disp='valid' match='r'/>" RULE(""), "the rule 'r' is not defined before"},
    {RULE("<anchor/>") "<action disp='valid' match='r'/>", "no action may use it"},
    {RULE("") "<action disp='valid' match='r' not-match='r'/>", "exclude each other"},
    {"<action disp='valid' any-variant='t' all-variants='t'/>", "exclude each other"},
    {"<action disp='valid' any-variant=''/>", "'any-variant' lists no type"},
};

static const struct refusal in_document[] = {
    {"", "there is no XML document"},
    {LGR_START "<data>", "line 1: "},
    {"<!DOCTYPE lgr []>" LGR_START "</lgr>", "a DTD is not allowed"},
    {"<lgr/>", "is not an <lgr> in the namespace"},
    {LGR_START "</lgr>", "<lgr> lacks <data>"},
    {LGR_START "<data>" A "</data><meta/></lgr>", "<meta> is not supported at this place"},
    {META("<author/>") "</lgr>", "<author> is not supported"},
    {META("<date>1.2.2020</date>") "</lgr>", "'1.2.2020' is not a valid <date>"},
    {META("<version/><version/>") "</lgr>", "<version> is given twice"},
    {META("<references><reference id='1'/><reference id='1'/></references>") "</lgr>",
     "'1' is defined twice"},
    {META("") "<rules><class name='c' property='gc:L'/></rules></lgr>", "needs a <unicode-version>"},
    {META("<unicode-version>99.0.0</unicode-version>") "<rules><class name='c' "
                                                       "property='gc:L'/></rules></lgr>",
     "needs Unicode 99.0.0"},
};

static void assert_refused(const char *document, const char *place, const char *why)
{
    const char *path = lgr_file(document);
    ck_assert_msg(!label_rules_load(&path, 1, &lgr_error), "not refused: %s", why);
    ASSERT_CONTAINS(lgr_error.text, arena_printf(&test_arena, "%s: %s", path, place));
    ASSERT_CONTAINS(lgr_error.text, why);
}

START_TEST(test_data)
{
    for (size_t i = 0; i < COUNT_OF(in_data); i++)
        assert_refused(lgr_document(in_data[i].text, ""), "line 2: ", in_data[i].why);
}

START_TEST(test_rules)
{
    for (size_t i = 0; i < COUNT_OF(in_rules); i++)
        assert_refused(lgr_document(A, in_rules[i].text), "line 3: ", in_rules[i].why);
}

START_TEST(test_document)
{
    for (size_t i = 0; i < COUNT_OF(in_document); i++)
        assert_refused(in_document[i].text, "", in_document[i].why);
}

/* `count` items, with the numbers from 1000 on between `before` and `after`. */
static const char *numbered(const char *before, const char *after, int count)
{
    struct buffer out = {0};
    for (int i = 0; i < count; i++)
        buffer_printf(&out, "%s%d%s", before, 1000 + i, after);
    const char *text = arena_copy_text(&test_arena, buffer_text(&out));
    buffer_free(&out);
    return text;
}

static void assert_data_refused(const char *before, const char *items, const char *after, const char *why)
{
    assert_refused(lgr_document(arena_printf(&test_arena, "%s%s%s", before, items, after), ""),
                   "line 2: ", why);
}

START_TEST(test_limits)
{
    assert_data_refused("<char cp='", numbered(" ", "", LIMIT_LGR_SEQUENCE + 1), "'/>",
                        "more than 16 code points");
    assert_data_refused("<char cp='0061'><var cp='", numbered(" ", "", LIMIT_LGR_EXPANSION + 1), "'/></char>",
                        "no index label");
    assert_data_refused("<char cp='0061'>", numbered("<var cp='", "'/>", LIMIT_LGR_VARIANTS + 1), "</char>",
                        "256 variants");
    assert_data_refused("<char cp='0061' tag='", numbered(" t", "", LIMIT_LGR_CLASSES + 1), "'/>",
                        "classes and tags");
    assert_data_refused("", numbered("<char cp='0061 ", "'/>", LIMIT_LGR_SEQUENCES_PER_START + 1), "",
                        "256 sequences");
    assert_refused(lgr_document(A, numbered("<action disp='valid' comment='", "'/>", LIMIT_LGR_ACTIONS + 1)),
                   "", "256 actions");
    const char *typed = "";
    for (int i = 0; i <= LIMIT_LGR_TYPES; i++)
        typed = arena_printf(&test_arena, "%s<var cp='10%02d' type='t%d'/>", typed, i, i);
    assert_data_refused("<char cp='0061'>", typed, "</char>", "62 variant types");
}

START_TEST(test_references_that_double)
{
    const char *rules = "<rule name='r0'><any/></rule>";
    for (int i = 0; i < 40; i++)
        rules = arena_printf(&test_arena,
                             "%1$s<rule name='r%2$d'><rule by-ref='r%3$d'/><rule by-ref='r%3$d'/></rule>",
                             rules, i + 1, i);
    assert_refused(lgr_document(A, rules), "line 3: ", "steps to match");
}

START_TEST(test_unreadable_files)
{
    const char *large = lgr_file("");
    ck_assert_int_eq(truncate(large, LIMIT_LGR_FILE_BYTES + 1), 0);
    const struct refusal files[] = {
        {"/nonexistent/rules.xml", "/nonexistent/rules.xml: No such file"},
        {"/", "/: Is a directory"},
        {large, "larger than 16 MiB"},
    };
    for (size_t i = 0; i < COUNT_OF(files); i++) {
        const char *paths[] = {lgr_file(lgr_document(A, "")), files[i].text};
        ck_assert_ptr_null(label_rules_load(paths, 2, &lgr_error));
        ASSERT_CONTAINS(lgr_error.text, files[i].why);
    }
}

SUITE(lgr_refusals)
{
    tcase_add_test(tests, test_data);
    tcase_add_test(tests, test_rules);
    tcase_add_test(tests, test_document);
    tcase_add_test(tests, test_limits);
    tcase_add_test(tests, test_references_that_double);
    tcase_add_test(tests, test_unreadable_files);
}
