#include "dns/key.h"
#include "tests/unit/support.h"

static const struct {
    const char *hex;
    bool usable, delete;
} keys[] = {
    {"0101 03 0D AA", true, false},  {"0100 03 0D AA", true, false},    {"8102 03 0D AA", true, false},
    {"0181 03 0D AA", false, false}, {"0001 03 0D AA", false, false},   {"0101 02 0D AA", false, false},
    {"0000 03 00 00", false, true},  {"0000 03 00", false, true},       {"0000 03 00 01", false, false},
    {"0000 00 00 00", false, false}, {"0000 03 00 0000", false, false}, {"0101 03 00 00", true, false},
};

START_TEST(usable_and_delete)
{
    ck_assert_int_eq(key_is_usable(test_hex(keys[_i].hex)), keys[_i].usable);
    ck_assert_int_eq(key_is_delete(test_hex(keys[_i].hex)), keys[_i].delete);
}
END_TEST

/* Worked out by RFC 4034 appendix B, since key_tag itself calls ldns. */
static const struct {
    const char *hex;
    uint16_t tag;
} tags[] = {
    {"0101 03 0D", 0x040E},
    {"0101 03 0D 12", 0x160E},
    {"0101 03 0D FFFF FF00", 0x030F},
    {"0101 03 01 AA 1234 BB", 0x1234},
};

START_TEST(tag)
{
    ck_assert_uint_eq(key_tag(test_hex(tags[_i].hex)), tags[_i].tag);
}
END_TEST

SUITE(key)
{
    ADD_TABLE(tests, usable_and_delete, keys);
    ADD_TABLE(tests, tag, tags);
}
