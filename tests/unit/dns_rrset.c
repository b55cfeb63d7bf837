#include "tests/unit/support.h"

/* From records in hex, with blanks between them. */
static struct rrset set_of(const char *words)
{
    struct rdata *records = ARENA_ARRAY(&test_arena, struct rdata, strlen(words));
    size_t count = 0;
    char *rest = arena_copy_text(&test_arena, words);
    for (const char *word; (word = strtok_r(NULL, " ", &rest));)
        records[count++] = test_hex(word);
    return rrset_from(records, count);
}

static const char *words_of(struct rrset set)
{
    const char *words = "";
    for (size_t i = 0; i < set.count; i++)
        words = arena_printf(&test_arena, "%s%s%s", words, i ? " " : "", test_hex_text(set.records[i]));
    return words;
}

START_TEST(order_is_canonical_and_repeats_are_dropped)
{
    ck_assert_str_eq(words_of(set_of("FF 0100 01 80 00FFFF 01 FF")), "00FFFF 01 0100 80 FF");
}
END_TEST

static const struct {
    const char *a, *b, *either, *only_a;
    bool equal;
} pairs[] = {
    {"", "", "", "", true},
    {"01", "", "01", "01", false},
    {"", "01", "01", "", false},
    {"02 01", "01 02 01", "01 02", "", true},
    {"01 02 03", "04 02 01", "01 02 03 04", "03", false},
    {"01", "0100", "01 0100", "01", false},
};

START_TEST(set_operations)
{
    struct rrset a = set_of(pairs[_i].a);
    struct rrset b = set_of(pairs[_i].b);
    ck_assert_str_eq(words_of(rrset_union(&test_arena, a, b)), pairs[_i].either);
    ck_assert_str_eq(words_of(rrset_difference(&test_arena, a, b)), pairs[_i].only_a);
    ck_assert_int_eq(rrset_equal(a, b), pairs[_i].equal);
}
END_TEST

static const struct {
    uint16_t type;
    const char *hex, *text;
} printings[] = {
    {DNS_TYPE_DS, "3039 0D 02 abcdef", "12345 13 2 ABCDEF"},
    {DNS_TYPE_CDS, "0000 00 00 00", "0 0 0 00"},
    {DNS_TYPE_CDS, "0000 00 00", "\\# 4 00000000"},
    {DNS_TYPE_CDNSKEY, "0000 03 00 00", "0 3 0 AA=="},
    {DNS_TYPE_CDNSKEY, "0000 03 00", "\\# 4 00000300"},
    {DNS_TYPE_NSEC, "016100 000122", "a. NS SOA"},
    {DNS_TYPE_A, "C000020100", "\\# 5 C000020100"},
};

START_TEST(presentation_form)
{
    ck_assert_str_eq(rdata_text(&test_arena, printings[_i].type, test_hex(printings[_i].hex)),
                     printings[_i].text);
}
END_TEST

SUITE(rrset)
{
    tcase_add_test(tests, order_is_canonical_and_repeats_are_dropped);
    ADD_TABLE(tests, set_operations, pairs);
    ADD_TABLE(tests, presentation_form, printings);
}
