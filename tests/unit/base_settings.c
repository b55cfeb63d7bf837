#include "base/log.h"
#include "base/settings.h"
#include "tests/unit/support.h"

#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

static struct error error;

/* Loads a file with that content, and one override if it is not NULL. */
static struct settings *load(const char *content, const char *override)
{
    char path[] = P_tmpdir "/cdsagent-settings-XXXXXX";
    int file = mkstemp(path);
    ck_assert_int_ge(file, 0);
    ck_assert_int_eq(write(file, content, strlen(content)), strlen(content));
    close(file);
    const struct settings_source source = {
        .file = path, .overrides = &override, .override_count = override != NULL};
    struct settings *settings = settings_load(&source, &error);
    unlink(path);
    return settings;
}

static const char *algorithm_list(const struct settings *settings)
{
    const char *list = "";
    for (unsigned i = 0; i <= UINT8_MAX; i++)
        if (settings->algorithms[i])
            list = arena_printf(&test_arena, "%s%s%u", list, *list ? " " : "", i);
    return list;
}

START_TEST(defaults)
{
    struct settings *settings = settings_new();
    ck_assert_ptr_null(settings->database);
    ck_assert_uint_eq(settings->scan_interval_ms, 86400000);
    ck_assert_uint_eq(settings->rate_per_address, 100);
    ck_assert_uint_eq(settings->server_port, 53);
    ck_assert_uint_eq(settings->resolver.address.family, ADDRESS_NONE);
    ck_assert_uint_eq(settings->address_families, ADDRESS_IPV4 | ADDRESS_IPV6);
    ck_assert_str_eq(algorithm_list(settings), "8 10 13 14 15 16");
    ck_assert(settings->require_all_algorithms && !settings->allow_private_addresses);
    settings_free(settings);
}
END_TEST

START_TEST(each_type_of_value)
{
    struct settings *settings = load("Timeout=1.5s\r\n"
                                     "\tresolver = [::1]:5353\n"
                                     "rate-per-address = 0\n"
                                     "allow-private-addresses = on\n"
                                     "address-families = IPv6\n"
                                     "algorithms = 15,13\n"
                                     "log-level = debug",
                                     NULL);
    ck_assert_msg(settings, "%s", error.text);
    ck_assert_uint_eq(settings->timeout_ms, 1500);
    ck_assert_uint_eq(settings->resolver.port, 5353);
    ck_assert_uint_eq(settings->rate_per_address, 0);
    ck_assert(settings->allow_private_addresses);
    ck_assert_uint_eq(settings->address_families, ADDRESS_IPV6);
    ck_assert_str_eq(algorithm_list(settings), "13 15");
    ck_assert_uint_eq(settings->log_level, LOG_LEVEL_DEBUG);
    settings_free(settings);
}
END_TEST

static const struct {
    const char *file, *override, *database;
} texts[] = {
    {"database = host=a dbname=b", NULL, "host=a dbname=b"},
    {"# database = a\n  ; database = b\n\n", NULL, NULL},
    {"database = a # the main one", NULL, "a"},
    {"\u00A0database\u2009=\u00A0a\u00A0# pasted", NULL, "a"},
    {"database = 'a\u00A0b'", NULL, "a\u00A0b"},
    {"database = it's # not quoted", NULL, "it's"},
    {"database = password=a#b;c", NULL, "password=a#b;c"},
    {"database = \"a # b\" # it's quoted", NULL, "a # b"},
    {"database = password='a # b'", NULL, "password='a # b'"},
    {"database = a\ndatabase = b", NULL, "b"},
    {"database = a", "database=b # c", "b # c"},
    {"database = a", "database=", NULL},
};

START_TEST(comments_quotes_and_precedence)
{
    struct settings *settings = load(texts[_i].file, texts[_i].override);
    ck_assert_msg(settings, "%s", error.text);
    ck_assert_pstr_eq(settings->database, texts[_i].database);
    settings_free(settings);
}
END_TEST

START_TEST(empty_value_restores_the_default)
{
    struct settings *settings = load("server-port = 5353", "server-port =");
    ck_assert_msg(settings, "%s", error.text);
    ck_assert_uint_eq(settings->server_port, 53);
    settings_free(settings);
}
END_TEST

static const struct {
    const char *line, *complaint;
} faults[] = {
    {"timeout 2s", "expected \"key = value\" after \"timeout\""},
    {"time-out = 2s", "no setting named \"time-out\"; the nearest is \"timeout\""},
    {"SCAN_INTERVAL = 1d", "the nearest is \"scan-interval\""},
    {"parent.co.test.primary = ::1", "the nearest is \"parent.co.test.primaries\""},
    {"registy.nic.server = a", "the nearest is \"registry.nic.server\""},
    {"registry.client-id = a", "the nearest is \"registry.NAME.client-id\""},
    {"smtp.user = a", "the nearest is \"smtp-user\""},
    {". = a", "the nearest is"},
    {"timeout = 9ms", "timeout: \"9ms\" is not a duration from 10ms to 1m"},
    {"timeout = 61", "is not a duration"},
    {"server-port = 0", "from 1 to 65535"},
    {"server-port = 65536", "from 1 to 65535"},
    {"require-all-algorithms = maybe", "is not yes or no"},
    {"resolver = ns.example", "is not ADDRESS"},
    {"address-families = ipv4, ipx", "\"ipx\" is not"},
    {"address-families = ,", "name ipv4, ipv6 or both"},
    {"algorithms = 13, 5", "RFC 9905"},
    {"algorithms = 0", "\"0\" is not one of"},
    {"algorithms = ,", "at least one"},
    {"log-level = loud", "\"loud\" is not"},
    {"role = reseller", "reseller"},
    {"blocking-statuses = registryLock, SERVERupdateProhibited", "RFC 10026"},
    {"blocking-statuses = clientUpdateProhibited", "RFC 10026"},
    {"blocking-statuses = {lock}", "{lock}"},
    {"retry-schedule = 5, 10m", "needs a unit"},
    {"retry-schedule = 5m, 0s", "0s"},
    {"retry-schedule = ,", "at least one"},
};

START_TEST(fault_is_told_with_its_line)
{
    ck_assert_ptr_null(load(arena_printf(&test_arena, "# first\n%s\nlease = 1m\n", faults[_i].line), NULL));
    ASSERT_CONTAINS(error.text, ":2: ");
    ASSERT_CONTAINS(error.text, faults[_i].complaint);
}
END_TEST

START_TEST(bad_override_or_missing_file_fails)
{
    ck_assert_ptr_null(load("", "lease = soon"));
    ASSERT_CONTAINS(error.text, "lease: \"soon\"");
    ck_assert_ptr_null(settings_load(&(struct settings_source){.file = "/dev/null/absent.conf"}, &error));
    ASSERT_CONTAINS(error.text, "absent.conf");
}
END_TEST

SUITE(settings)
{
    tcase_add_test(tests, defaults);
    tcase_add_test(tests, each_type_of_value);
    ADD_TABLE(tests, comments_quotes_and_precedence, texts);
    tcase_add_test(tests, empty_value_restores_the_default);
    ADD_TABLE(tests, fault_is_told_with_its_line, faults);
    tcase_add_test(tests, bad_override_or_missing_file_fails);
}
