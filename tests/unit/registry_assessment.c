/* Files of assessments, and the times and URIs in them. */
#include "base/clock.h"
#include "registry/fields.h"
#include "registry/import/assessment_file.h"
#include "tests/unit/zone_folder.h"

static const struct {
    const char *text, *utc;
} times[] = {
    {"2026-01-15T10:30:00Z", "2026-01-15T10:30:00Z"},
    {"2026-01-15t10:30:00.123456789z", "2026-01-15T10:30:00Z"},
    {"2026-01-01T00:30:00+01:00", "2025-12-31T23:30:00Z"},
    {"2026-01-15T10:30:00.5-05:30", "2026-01-15T16:00:00Z"},
    {"2024-02-29T00:00:00Z", "2024-02-29T00:00:00Z"},
    {"2016-12-31T23:59:60Z", "2017-01-01T00:00:00Z"},
    {"2016-12-31T23:59:61Z", NULL},
    {"2026-02-29T00:00:00Z", NULL},
    {"2026-13-01T00:00:00Z", NULL},
    {"2026-01-00T00:00:00Z", NULL},
    {"2026-01-40T00:00:00Z", NULL},
    {"2026-01-15T24:00:00Z", NULL},
    {"2026-01-15T30:00:00Z", NULL},
    {"2026-01-15T10:60:00Z", NULL},
    {"2026-01-15T10:30:70Z", NULL},
    {"2026-01-15T10:30:00", NULL},
    {"2026-01-15T10:30:00.Z", NULL},
    {"2026-01-15T10:30:00+0100", NULL},
    {"2026-01-15T10:30:00+24:00", NULL},
    {"2026-01-15T10:30:00+01:70", NULL},
    {"2026-01-15T10:30:00+01:00x", NULL},
    {"2026-01-15T10:30:00Z ", NULL},
    {"2026-01-15", NULL},
    {"", NULL},
};

START_TEST(time_follows_rfc_3339)
{
    int64_t time = 0;
    ck_assert_msg(clock_parse(times[_i].text, &time) == (times[_i].utc != NULL), "%s", times[_i].text);
    const struct clock_text utc = clock_text(time);
    if (times[_i].utc)
        ck_assert_str_eq(utc.text, times[_i].utc);
}
END_TEST

static const struct {
    const char *text;
    bool uri, web;
} uris[] = {
    {"https://a.test/x?y=%20#z", true, true},
    {"HTTP://[2001:db8::1]:8080", true, true},
    {"urn:example:posture:v2", true, false},
    {"javascript:alert(1)", true, false},
    {"https://", true, false},
    {"https:///x", true, false},
    {"https:a.test", true, false},
    {"https://a.test/a b", false, false},
    {"https://a.test/\"", false, false},
    {"https://a.test\\b", false, false},
    {"https://a.test/%2", false, false},
    {"https://a.test/%", false, false},
    {"https://bücher.test", false, false},
    {"urn:a#b#c", false, false},
    {"http://[x", false, false},
    {"https://a.test:port/", false, false},
    {"//a.test", false, false},
    {"1a:b", false, false},
    {"", false, false},
};

START_TEST(uri_is_told_from_other_text)
{
    ck_assert_int_eq(field_is_uri(uris[_i].text), uris[_i].uri);
    ck_assert_int_eq(field_is_web_url(uris[_i].text), uris[_i].web);
}
END_TEST

/* Here and in the results, ' stands for ". */
#define WITH(fields) "{'domain':'a.test'," fields "}"
#define ONE WITH("'scoreValue':1")

static const struct {
    const char *text, *result;
} files[] = {
    {ONE ONE "\r\n\r\n" ONE, "1 a.test. {'scoreValue':1};1 a.test. {'scoreValue':1};3 a.test."},
    {"\xEF\xBB\xBF[\n" ONE "\n]", "2 a.test. {'scoreValue':1};"},
    {WITH("'scoreValue':0.1,'scoreMaxValue':null"), "{'scoreValue':0.1,'scoreMaxValue':null};"},
    {"{'objectClassName':'domain','ldhName':'A.test','rdap_reliability_scoring':{'scoreScheme':'x'}}",
     "1 a.test. {'scoreScheme':'x'};"},
    {WITH("'scoreValue':-1"), "in:1: scoreValue must be"},
    {WITH("'scoreValue':'7'"), "in:1: scoreValue must be"},
    {WITH("'scoreMaxValue':true"), "in:1: scoreMaxValue must be"},
    {WITH("'scoreValue':11,'scoreMaxValue':10"), "in:1: scoreValue is over"},
    {WITH("'scoreScheme':'urn:a b'"), "in:1: scoreScheme must be"},
    {WITH("'scoreScheme':''"), "in:1: scoreScheme must be"},
    {WITH("'scoreIssuer':'a\\nb'"), "in:1: scoreIssuer must be"},
    {WITH("'scoreIssuer':7"), "in:1: scoreIssuer must be"},
    {WITH("'scoreDate':'15/01/2026'"), "in:1: scoreDate must be"},
    {WITH("'scoreDate':'0000-01-01T00:00:00Z'"), "in:1: scoreDate is before"},
    {WITH("'scoreDate':'9999-01-01T00:00:00Z'"), "in:1: scoreDate is in the future"},
    {WITH("'evidenceUri':'javascript:alert(1)'"), "in:1: evidenceUri must be"},
    {WITH("'score':1"), "in:1: score is not a field"},
    {WITH("'scoreValue':1,'scoreValue':2"), "in:1: duplicate"},
    {WITH("'scoreIssuer':'a\\u0000'"), "in:1: a text has a NUL"},
    {WITH("'scoreIssuer':'M\xFCller'"), "in:1: this is not UTF-8"},
    {WITH("'scoreDate':'2020-01-15 10:30:00Z'"), "{'scoreDate':'2020-01-15T10:30:00Z'};"},
    {WITH("'registrar':'r','scoreValue':1"), "in:1: it must name either"},
    {"{'scoreValue':1}", "in:1: it must name either"},
    {"{'domain':'a.test'}", "in:1: there is no field"},
    {"{'domain':'a..test','scoreValue':1}", "in:1: "},
    {ONE "\n{'domain':", "in:2: "},
    {"[" ONE, "the array has no end"},
    {"domain,scoreValue", "in:1: a JSON object is expected"},
};

static char *swapped(const char *text, char from, char to)
{
    char *copy = arena_copy_text(&test_arena, text);
    for (char *at = copy; (at = strchr(at, from));)
        *at = to;
    return copy;
}

START_TEST(file_is_read_or_refused_with_its_line)
{
    folder_write("in", swapped(files[_i].text, '\'', '"'), strlen(files[_i].text));
    struct error error;
    struct assessment each;
    struct assessment_file *file = assessment_file_open("in", &error);
    const char *found = "";
    enum source_read result;
    while ((result = assessment_file_next(file, &each, &test_arena, &error)) == SOURCE_ROW)
        found = arena_printf(&test_arena, "%s%zu %s %s;", found, each.line, each.domain, each.envelope);
    assessment_file_close(file);
    found = swapped(result == SOURCE_END ? found : error.text, '"', '\'');
    ASSERT_CONTAINS(found, files[_i].result);
}
END_TEST

START_TEST(long_text_is_refused)
{
    const char *text = arena_printf(&test_arena, "{\"domain\":\"a.test\",\"scoreIssuer\":\"%02001d\"}", 0);
    folder_write("in", text, strlen(text));
    struct error error;
    struct assessment_file *file = assessment_file_open("in", &error);
    ck_assert_int_eq(assessment_file_next(file, &(struct assessment){0}, &test_arena, &error), SOURCE_FAILED);
    assessment_file_close(file);
    ASSERT_CONTAINS(error.text, "in:1: scoreIssuer is longer than 2000 bytes");
}
END_TEST

SUITE(registry_assessment)
{
    tcase_add_checked_fixture(tests, folder_enter, folder_leave);
    ADD_TABLE(tests, time_follows_rfc_3339, times);
    ADD_TABLE(tests, uri_is_told_from_other_text, uris);
    ADD_TABLE(tests, file_is_read_or_refused_with_its_line, files);
    tcase_add_test(tests, long_text_is_refused);
}
