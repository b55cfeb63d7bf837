#include "tests/unit/oracle.h"
#include "tests/unit/support.h"

#define TEN "abcdefghij"
#define LABEL_61 TEN TEN TEN TEN TEN TEN "k"
#define LABEL_63 LABEL_61 "lm"
#define THREE_LABELS LABEL_63 "." LABEL_63 "." LABEL_63 "."

/* One of `printed` and `error_text` is set. */
struct reading {
    const char *text, *printed, *error_text;
};

static const struct reading zone_names[] = {
    {".", "."},
    {"WWW.Example.", "www.example."},
    {"www", "www.origin."},
    {"a\\.b\\065\\000.", "a\\046ba\\000."},
    {"a\\.", "a\\046.origin."},
    {"B\u00DCcher.example.", "xn--bcher-kva.example."},
    {"fa\u00DF", "xn--fa-hia.origin."},
    {THREE_LABELS LABEL_61 ".", THREE_LABELS LABEL_61 "."},
    {THREE_LABELS LABEL_61 "l.", NULL, "longer than 255"},
    {THREE_LABELS LABEL_61, NULL, "longer than 255"},
    {THREE_LABELS LABEL_61 "..", NULL, "empty label"},
    {LABEL_63 "n.", NULL, "longer than 63"},
    {"", NULL, "empty"},
    {".a", NULL, "empty label"},
    {"a\\", NULL, "escape"},
    {"a\\25", NULL, "escape"},
    {"a\\256", NULL, "escape"},
    {"b\xFCro.", NULL, "UTF-8"},
};

static const struct reading typed_names[] = {
    {" Example.COM\t", "example.com."},
    {"_dsboot.0/25.example.", "_dsboot.0/25.example."},
    {"b\u00FCcher\u3002example", "xn--bcher-kva.example."},
    {"a\\032b.example", "a\\032b.example."},
    {"a b.example", NULL, "character"},
    {"https://example.com", NULL, "character"},
    {"b\u00FC cher.example", NULL, "not a domain name"},
};

static void assert_reading(const struct reading *expected, bool valid, const uint8_t *name,
                           const struct error *error)
{
    ck_assert_msg(valid == (expected->printed != NULL), "%s", expected->text);
    if (valid) {
        const struct name_text printed = name_text(name);
        ck_assert_str_eq(printed.text, expected->printed);
    } else {
        ASSERT_CONTAINS(error->text, expected->error_text);
    }
}

START_TEST(as_in_a_zone_file)
{
    uint8_t name[NAME_SIZE_MAX];
    struct error error;
    bool valid = name_parse(zone_names[_i].text, test_name("origin"), name, &error);
    assert_reading(&zone_names[_i], valid, name, &error);
}
END_TEST

START_TEST(as_typed)
{
    uint8_t name[NAME_SIZE_MAX];
    struct error error;
    bool valid = name_parse_typed(typed_names[_i].text, name, &error);
    assert_reading(&typed_names[_i], valid, name, &error);
}
END_TEST

START_TEST(relative_name_needs_an_origin)
{
    uint8_t name[NAME_SIZE_MAX];
    struct error error;
    ck_assert(!name_parse("www", NULL, name, &error));
    ASSERT_CONTAINS(error.text, "$ORIGIN");
}
END_TEST

START_TEST(within_goes_by_whole_labels)
{
    const uint8_t *zone = test_name("child.example");
    ck_assert(name_within(zone, zone) && name_within(zone, NAME_ROOT));
    ck_assert(name_within(test_name("a.b.child.example"), zone));
    ck_assert(!name_within(test_name("example"), zone));
    ck_assert(!name_within(test_name("grandchild.example"), zone));
    ck_assert(!name_within(test_name("a\\005child.example"), zone));
    ck_assert(!name_within(test_name("child.example.net"), zone));
}
END_TEST

START_TEST(join_stops_at_255_octets)
{
    uint8_t name[NAME_SIZE_MAX];
    ck_assert(name_join(test_name(THREE_LABELS), test_name(LABEL_61), name));
    ck_assert_uint_eq(name_size(name), 255);
    ck_assert(!name_join(test_name(THREE_LABELS), test_name(LABEL_61 "l"), name));
}
END_TEST

static void make_random_name(uint8_t name[NAME_SIZE_MAX])
{
    size_t size = 0;
    for (size_t labels = test_random(5); labels > 0; labels--) {
        size_t length = 1 + test_random(62);
        name[size++] = (uint8_t)length;
        while (length--)
            name[size++] = (uint8_t)test_random(256);
    }
    name[size] = 0;
    name_to_lower(name);
}

START_TEST(printed_name_reads_back_here_and_in_ldns)
{
    test_seed(0);
    for (int round = 0; round < 300; round++) {
        uint8_t name[NAME_SIZE_MAX];
        make_random_name(name);
        const struct name_text printed = name_text(name);
        ck_assert(name_equal(test_name(printed.text), name));
        ldns_rdf *theirs = ldns_dname_new_frm_str(printed.text);
        ck_assert_ptr_nonnull(theirs);
        ldns_dname2canonical(theirs);
        ck_assert_uint_eq(name_size(name), ldns_rdf_size(theirs));
        ck_assert_mem_eq(name, ldns_rdf_data(theirs), name_size(name));
        ck_assert_uint_eq(name_label_count(name), ldns_dname_label_count(theirs));
        ldns_rdf_deep_free(theirs);
    }
}
END_TEST

SUITE(name)
{
    ADD_TABLE(tests, as_in_a_zone_file, zone_names);
    ADD_TABLE(tests, as_typed, typed_names);
    tcase_add_test(tests, relative_name_needs_an_origin);
    tcase_add_test(tests, within_goes_by_whole_labels);
    tcase_add_test(tests, join_stops_at_255_octets);
    tcase_add_test(tests, printed_name_reads_back_here_and_in_ldns);
}
