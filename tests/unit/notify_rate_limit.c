/* The rate table, and the limits on notifications that are built on it. */
#include "base/limits.h"
#include "base/rate.h"
#include "notify/listener.h"
#include "tests/unit/support.h"

START_TEST(burst_is_followed_by_one_each_interval)
{
    static const struct {
        uint64_t now, longest_wait, wait;
    } events[] = {
        {0, 0, 0},   {0, 0, 0},    {0, 99, RATE_REFUSED}, {0, 100, 100},           {199, 0, RATE_REFUSED},
        {200, 0, 0}, {9000, 0, 0}, {9000, 0, 0},          {9000, 0, RATE_REFUSED},
    };
    struct rate_table *table = rate_table_new(100, 2);
    for (size_t i = 0; i < COUNT_OF(events); i++)
        ck_assert_msg(rate_book(table, "a", 1, events[i].now, events[i].longest_wait) == events[i].wait,
                      "%zu", i);
    ck_assert_uint_eq(rate_book(table, "b", 1, 9000, 0), 0);
    rate_table_free(table);
}
END_TEST

START_TEST(full_table_admits_new_keys_and_keeps_those_over_their_limit)
{
    struct rate_table *table = rate_table_new(100, 2);
    rate_book(table, "a", 1, 0, 0);
    rate_book(table, "a", 1, 0, 0);
    unsigned refused = 0;
    for (unsigned key = 0; key < 4 * LIMIT_RATE_ENTRIES; key++)
        refused += rate_book(table, &key, sizeof(key), 0, 0) != 0;
    ck_assert_uint_eq(refused, 0);
    ck_assert_uint_eq(rate_book(table, "a", 1, 0, 0), RATE_REFUSED);
    rate_table_free(table);
}
END_TEST

/* In order, with one a second for a source and two a minute for a zone. */
static const struct {
    const char *what;
    uint64_t at_ms;
    const char *from, *zone, *agent_domain;
    struct admission admission;
} arrivals[] = {
    {"the first", 0, "192.0.2.1", "a.", "x.", {true, 0, false}},
    {"over, with nobody to tell", 0, "192.0.2.1", "a.", ".", {false, 0, false}},
    {"over", 0, "192.0.2.1", "a.", "x.", {false, 0, true}},
    {"told already", 0, "192.0.2.1", "a.", "x.", {false, 0, false}},
    {"those cost the zone nothing", 0, "192.0.2.2", "a.", "x.", {true, 0, false}},
    {"IPv6", 0, "2001:db8:0:100::1", "b.", ".", {true, 0, false}},
    {"the same /56", 0, "2001:db8:0:1ff::2", "c.", ".", {false, 0, false}},
    {"the next /56", 0, "2001:db8:0:200::1", "c.", ".", {true, 0, false}},
    {"the zone's next turn", 1000, "192.0.2.1", "a.", "x.", {true, 29000, true}},
    {"that turn is booked", 2000, "192.0.2.1", "a.", ".", {true, 30000, false}},
    {"the turn after", 31000, "192.0.2.1", "a.", ".", {true, 29000, false}},
    {"rested", 120000, "192.0.2.1", "a.", "x.", {true, 0, false}},
};

START_TEST(limits_sources_and_delays_zones)
{
    struct rate_limit *limit =
        rate_limit_new(&(struct settings){.notify_rate_per_source = 1, .notify_rate_per_zone = 2});
    for (size_t i = 0; i < COUNT_OF(arrivals); i++) {
        struct address from;
        struct notification notification;
        struct error error;
        ck_assert(address_parse(arrivals[i].from, &from) &&
                  name_parse(arrivals[i].zone, NULL, notification.zone, &error) &&
                  name_parse(arrivals[i].agent_domain, NULL, notification.agent_domain, &error));
        struct admission got = rate_limit_admit(limit, &from, &notification, 1000 * arrivals[i].at_ms);
        struct admission wanted = arrivals[i].admission;
        ck_assert_msg(got.scan == wanted.scan && got.delay_ms == wanted.delay_ms &&
                          got.limited == wanted.limited,
                      "%s", arrivals[i].what);
    }
    rate_limit_free(limit);
}
END_TEST

SUITE(rate_limit)
{
    tcase_add_test(tests, burst_is_followed_by_one_each_interval);
    tcase_add_test(tests, full_table_admits_new_keys_and_keeps_those_over_their_limit);
    tcase_add_test(tests, limits_sources_and_delays_zones);
}
