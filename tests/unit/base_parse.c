#include "base/parse.h"
#include "tests/unit/support.h"

static const struct {
    const char *text;
    uint64_t most;
    bool valid;
    uint64_t value;
} numbers[] = {
    {"0", 0, true, 0},
    {"1", 0, false},
    {"007", 7, true, 7},
    {"65535", 65535, true, 65535},
    {"65536", 65535, false},
    {"18446744073709551615", UINT64_MAX, true, UINT64_MAX},
    {"18446744073709551616", UINT64_MAX, false},
    {"", 9, false},
    {"-1", UINT64_MAX, false},
    {" 1", 9, false},
    {"0x1", 9, false},
};

START_TEST(number)
{
    uint64_t value = 0;
    ck_assert_int_eq(parse_number(numbers[_i].text, numbers[_i].most, &value), numbers[_i].valid);
    if (numbers[_i].valid)
        ck_assert_uint_eq(value, numbers[_i].value);
}
END_TEST

static const struct {
    const char *text;
    bool valid;
    uint64_t milliseconds;
} durations[] = {
    {"90", true, 90000},
    {"500ms", true, 500},
    {"1.5s", true, 1500},
    {"0.0019s", true, 1},
    {"1h30m", true, 5400000},
    {"1W2D", true, 777600000},
    {"4294967295", true, 4294967295000},
    {"4294967295s1ms", false},
    {"4294967295w", false},
    {"", false},
    {"h", false},
    {"1.s", false},
    {"1y", false},
    {"1h 30m", false},
    {"5min", false},
};

START_TEST(duration)
{
    uint64_t milliseconds = 0;
    ck_assert_int_eq(parse_duration_ms(durations[_i].text, &milliseconds), durations[_i].valid);
    if (durations[_i].valid)
        ck_assert_uint_eq(milliseconds, durations[_i].milliseconds);
}
END_TEST

START_TEST(switch_words)
{
    static const char *const opposites[][2] = {{"no", "yes"}, {"OFF", "On"}, {"false", "TRUE"}, {"0", "1"}};
    bool value = true;
    for (size_t i = 0; i < COUNT_OF(opposites); i++) {
        ck_assert(parse_switch(opposites[i][0], &value) && !value);
        ck_assert(parse_switch(opposites[i][1], &value) && value);
    }
    ck_assert(!parse_switch("", &value));
    ck_assert(!parse_switch("yess", &value));
}
END_TEST

START_TEST(hex_is_appended)
{
    struct buffer out = {0};
    ck_assert(parse_hex("00fF", &out) && parse_hex("", &out) && parse_hex("a1", &out));
    ck_assert_uint_eq(out.size, 3);
    ck_assert_mem_eq(out.data, "\x00\xFF\xA1", 3);
    ck_assert(!parse_hex("abc", &out));
    ck_assert(!parse_hex("g0", &out));
    buffer_free(&out);
}
END_TEST

START_TEST(trim_keeps_inner_blanks)
{
    char words[] = " \ta b\t ";
    char blanks[] = " \t";
    ck_assert_str_eq(parse_trim(words), "a b");
    ck_assert_str_eq(parse_trim(blanks), "");
}
END_TEST

SUITE(parse)
{
    ADD_TABLE(tests, number, numbers);
    ADD_TABLE(tests, duration, durations);
    tcase_add_test(tests, switch_words);
    tcase_add_test(tests, hex_is_appended);
    tcase_add_test(tests, trim_keeps_inner_blanks);
}
