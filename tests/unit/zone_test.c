#include "base/limits.h"
#include "registry/import/zone.h"
#include "tests/unit/zone_folder.h"

#include <stdio.h>
#include <sys/stat.h>

#define DIGEST "ABABABABABABABABABABABABABABABABABABABAB"
#define SOA_DATA " SOA ns.nic.example. hostmaster.example. 1 2h 15m 2w 1h\n"
#define SOA "example." SOA_DATA
#define DS " DS 1 13 1 " DIGEST "\n"
#define DIG "\n; <<>> DiG 9.18.49 <<>> @192.0.2.53 example. AXFR"

#define RECORDS "a.example. NS ns.a.example.\na.example." DS "ns.a.example. A 192.0.2.1\n"
#define TABLE "a.example. ns.a.example. 192.0.2.1 [1 13 1 " DIGEST "]\n"

static struct zone *read_text(const char *text, const char *origin, struct error *error)
{
    folder_write("main.zone", text, strlen(text));
    return zone_read("main.zone", origin ? test_name(origin) : NULL, error);
}

static void describe_delegation(struct buffer *out, struct delegation delegation)
{
    buffer_add_text(out, name_text(delegation.name).text);
    for (size_t i = 0; i < delegation.host_count; i++) {
        const struct name_server *host = &delegation.hosts[i];
        buffer_printf(out, " %s", name_text(host->name).text);
        for (size_t j = 0; j < host->glue_count; j++)
            buffer_printf(out, " %s", address_text(&host->glue[j]).text);
    }
    for (size_t i = 0; i < delegation.ds.count; i++)
        buffer_printf(out, " [%s]", rdata_text(&test_arena, DNS_TYPE_DS, delegation.ds.records[i]));
    buffer_add_char(out, '\n');
}

/* A line for each delegation, or the error. */
static const char *describe(const char *path, const char *origin)
{
    struct error error;
    struct zone *zone = zone_read(path, origin ? test_name(origin) : NULL, &error);
    if (!zone)
        return arena_copy_text(&test_arena, error.text);
    struct buffer out = {0};
    for (size_t i = 0; i < zone_count(zone); i++)
        describe_delegation(&out, zone_delegation(zone, i, &test_arena));
    const char *text = arena_copy_text(&test_arena, buffer_text(&out));
    buffer_free(&out);
    zone_free(zone);
    return text;
}

static void write_text(const char *path, const char *text)
{
    folder_write(path, text, strlen(text));
}

static const char *outcome(const char *text, const char *origin)
{
    write_text("main.zone", text);
    return describe("main.zone", origin);
}

static const char *const spellings[] = {
    SOA RECORDS,
    RECORDS SOA,
    SOA RECORDS RECORDS SOA,
    "$ORIGIN .\nexample" SOA_DATA "$ORIGIN example.\na NS ns.a\n" DS "$ORIGIN a\nns A 192.0.2.1\n",
    "$origin EXAMPLE.\n@" SOA_DATA "A in 1H ns NS.A\n 1w2d In" DS "Ns.a 60 a 192.0.2.1\n",
    SOA "a NS ns.a\n" DS "ns.a A 192.0.2.1\n",
    "a NS ns.a\n" DS "ns.a A 192.0.2.1\nexample. TXT x\n" SOA_DATA,
    SOA "a ( ; (\n\nNS\nns.a)\na DS(1 ECDSAP256SHA256 SHA-1 ABA\n BABABABABABABABABABABABABABABABABABAB);\n"
        "ns.a A 192.0.2.1",
    SOA "\\097 NS \"ns.\\a\"\n\"a\"" DS "ns.a A 192.0.2.1\n",
    SOA "a\u00A0NS\u3000ns.a\u00A0\n\u00A0" DS " \t\n\f\nns.a\xA0 A 192.0.2.1 \r\n\x1A\r\n",
    "example. CLASS1 TYPE6 \\# 22 0000 0000000100000000000000000000000000000000\n"
    "a TYPE2 \\# 14 024E53 0161 076578616D706C6500\na type43 \\# 24 00010D01 " DIGEST "\n"
    "ns.a A \\# 4 C0000201\n",
    SOA RECORDS "@ TXT \"; (\" \"\\\" b NS c\" \\( ; \xFF\"\n@ HTTPS 1 . alpn=\"h2 ;\"\n@ TYPE65280 \\# 0\n"
                "@ APL\n@ A6 x\n@ NSAP-PTR x\n@ NSEC3PARAM x\n@ dsync x\n@ ZONEMD x\n@ LUA x\n@ NS ns.a\n"
                "$GENERATE 1-9 $ 60 IN CNAME $.a\n",
    DIG "\n" SOA RECORDS SOA "key. 0 ANY TSIG hmac-sha256. 1 300 0 1 NOERROR 0\n;; XFR size: 5 records\n",
    DIG " +onesoa\n" SOA RECORDS,
    "; <<>> DiG 9.18.49 <<>> axfr.example. SOA\n" SOA RECORDS,
    SOA "deep.er.a NS ns.a\n" RECORDS "other. NS ns.a\n. NS ns.a\nstray" DS,
    SOA "$GENERATE 1-1 a NS ns.a\n$generate 0-5/9 a IN 60 DS \"${1} 13 1 " DIGEST "\"\n"
        "$GENERATE 2-2 ns.${8,1,x} A 192.0.$.${-1}\n$GENERATE 0-16777215 $ PTR h$\n",
    SOA "a NS ns.a\n$GENERATE 1-2 b$ DNAME c\n" DS "ns.a A 192.0.2.1\nx.b2 NS c\n",
    ";\r\n;  Database file x.dns for Default zone scope in zone example.\r\n@" SOA_DATA
    "@ WINS LOCAL L2 C900 (\r\n\t192.0.2.7 )\r\n@ 0 WINSR L2 C900 (example. )\r\n\\141 NS\tns.a\r\n" DS
    "b\\303\\274ro [AGE:3700000]\t1200\tA\t192.0.2.8\r\nns.a TXT ( \"x\" )\r\n\t[age:1] 60 A 192.0.2.1\r\n",
    ";  Database file (null) for example zone.\n@" SOA_DATA RECORDS,
    SOA RECORDS
    "w 60 AWS ALIAS A lb.test. $self false ; AWS routing=\"WEIGHTED\"\nw 60 AWS A 10 192.0.2.7 id\n"
    "w 60 AZURE ALIAS /subscriptions/1\nw IN A ALIAS lb.test.\nw URL https://w.test/\na POOL w\n"
    "a ALIAS w\na ANAME w\na LUA A \"pick({'192.0.2.7'})\"\n@ LUA NS \"x\"\na DELEG include=w\n",
    SOA RECORDS "@\t600\t IN \tA\tParked\nns.a\t3600\t IN \tA\tWebsiteBuilder Site\n",
    SOA RECORDS "@ TXT" DS "a RRSIG DS 13 2 60 1 1 1 ab abab\na NSEC ds NS DS\nw MX 10 ds\nw CSYNC 1 0 DS\n",
    SOA "@ TXT \"one\n$ORIGINAL DS records\n\"\n" RECORDS,
    "example 3600 IN SOA ns.test noc.test 1 1 1 1 1\n" RECORDS,
    "a NS ns.a\n" RECORDS "Example" SOA_DATA "example" SOA_DATA,
    "$ORIGIN example.\n;; SOA Record\nexample" SOA_DATA RECORDS,
    "$ORIGIN example\n$TTL 1h\n@" SOA_DATA "a NS ns.a\n" RECORDS,
    "$ORIGIN a\n@ NS ns\n" RECORDS SOA,
    SOA "x.old NS c\nold DNAME c.\ny.z.new NS c\nnew TYPE39 \\# 1 00\n. DNAME c.\na DNAME c.\n" RECORDS,
    SOA "@ NS ns.a\n@ NEW 1\nw NEW-2 A b\nns.a NEW 1\nx.a NS c\nx.a NEW 1\n" RECORDS,
    SOA "@ TXT \"one ; (\n\n; b NS c \\\" )\nthree\" \"four\\\nfive\"\"six\"\n@ TXT ( \"\n\" )\n" RECORDS,
};

START_TEST(every_spelling_gives_the_same_table)
{
    ck_assert_str_eq(outcome(spellings[_i], NULL), TABLE);
}

static const struct {
    const char *line, *cause;
} bad_lines[] = {
    {"b DS 1 13 1 " DIGEST "A", "hex digits"},
    {"b DS 1 13 2 (\n" DIGEST " )", "has 64 hex digits"},
    {"b DS \\# 4 00010D01", "needs a digest"},
    {"b DS \\# 25 00010D01 " DIGEST, "announces 25 octets, and 24 follow"},
    {"b DS \\#", "needs the length"},
    {"b DS \\# 1 0G", "hex digits"},
    {"a SD 1 13 1 " DIGEST, "\"SD\" is not a known record type, and at the delegation a.example."},
    {"a TYPE65579 \\# 0", "not a known record type"},
    {"b SN c\nb" DS, "\"SN\" is not a known record type"},
    {"$GENERATE 1-2 b$ SD 1\nb2 NS c", "at the delegation b2.example."},
    {"a LUA DS \"x\"", "\"LUA DS\" is not a known record type"},
    {"a 60 AWS ALIAS DS c $self false", "\"ALIAS DS\" is not a known record type"},
    {"b AWS NS c", "the class is AWS"},
    {"b IM NS c", "\"IM\" is not a known record type"},
    {" b 60 IN" DS, "\"b\" is not a known record type"},
    {"b [AGE:x] A 192.0.2.1", "\"[AGE:x]\" is not a known record type"},
    {"b NEW", "\"NEW\" is not a known record type"},
    {"b 60 IN 1 13 1 " DIGEST, "\"1\" is not a known record type"},
    {"b 1x" DS, "\"1x\" is not a TTL"},
    {"b 1.5h" DS, "not a TTL"},
    {"b 2147483648" DS, "not a TTL"},
    {"b CH" DS, "the class is CH"},
    {"b ANY" DS, "the class is ANY"},
    {"b 60 IN", "ends before its type"},
    {"b RRSIG", "has no data"},
    {"b NS c d", "one host"},
    {"b NS c.,d.", "one host"},
    {"b NS c..d", "empty label"},
    {"b NS \\# 2 C00C", "not one domain name"},
    {"b NS \\# 2 0161", "not one domain name"},
    {"b NS \\# 2 0000", "not one domain name"},
    {"b A 2001:db8::1", "not an IPv4 address"},
    {"b A 192.0.2.1 192.0.2.2", "not an IPv4 address"},
    {"b AAAA \\# 4 C0000201", "not an IPv6 address"},
    {"b TXT ( x\nc NS ( d )", "\"(\" of this record is not closed"},
    {"b TXT x )", "has no \"(\""},
    {"b TXT \"x\nc TXT \"y", "quotation mark is not closed before the next string, on line 4"},
    {"b TXT \"x\nc TXT \"\"\nd TXT y\"", "quotation mark is not closed before the next string"},
    {"b TXT \"x\n\nc" DS "d TXT y\"", "quotation mark is not closed before the DS record on line 5"},
    {"b TXT \"x\nc ds (\n1 13 1 " DIGEST ") ; 5\"", "before the DS record"},
    {"b TXT \"x\nc DS ( ; key\n1 13 1 " DIGEST ")\nd TXT y\"", "before the DS record on line 4"},
    {"b TXT \"x\nc DS \\# 24 00010D01 " DIGEST "\nd TXT y\"", "before the DS record on line 4"},
    {"b TXT \"x\nc (DS\u00A0 1 13 1 " DIGEST ")\nd TXT y\"", "before the DS record on line 4"},
    {"b TXT \"x\n$INCLUDE dsset\nd TXT y\"", "before the directive on line 4"},
    {"b TXT \"x\n$origin c\nd TXT y\"", "before the directive on line 4"},
    {"b TXT \"x\n$GENERATE 1-2 c$ DS $ 13 1 " DIGEST "\nd TXT y\"", "before the directive on line 4"},
    {" mx" DS, "\"mx\" is read as a type, yet a DS record follows"},
    {" url 60 IN" DS, "\"url\" is read as a type, yet a DS record follows"},
    {"b A Parked 192.0.2.1", "not an IPv4 address"},
    {"b NS \"c\nd\"", "quotation mark is not closed on its line"},
    {"\"b\nc\" TXT x", "quotation mark is not closed on its line"},
    {"$INCLUDE \"b\nc\"", "quotation mark is not closed on its line"},
    {"b\x1B NS c", "control character 0x1B"},
    {"#b NS c", "comment"},
    {"b" SOA_DATA, "is for b.example. but another is for example."},
    {"@ SOA a b 2 1 1 1 1", "serial is 2 here and 1 before"},
    {"@ SOA a b 1", "has 7 fields"},
    {"@ SOA a b x 1 1 1 1", "serial \"x\""},
    {"@ SOA \\# 2 0000", "not that of an SOA"},
    {"$GENERATE 9-1 b$ NS c", "\"9-1\" is not a range"},
    {"$GENERATE 1-9/0 b$ NS c", "not a range"},
    {"$GENERATE 1-9x b$ NS c", "not a range"},
    {"$GENERATE 1-99999999999999999999 b$ NS c", "not a range"},
    {"$GENERATE 0-1048576 b$ NS c", "makes at most 1048576 records"},
    {"$GENERATE 1-9 b${0,1,q} NS c", "\"${0,1,q}\" does not start with"},
    {"$GENERATE 1-9 b${0,128} NS c", "does not start with"},
    {"$GENERATE 1-9 b NS c${0,1,", "does not start with"},
    {"$GENERATE 1-9 b${2147483647} NS c", "takes the number past"},
    {"$GENERATE 250-260 b$ A 192.0.2.$", "$GENERATE at 256: \"192.0.2.256\" is not an IPv4 address"},
    {"$GENERATE 1-9 b$ NS \"\"", "has no data"},
    {"$GENERATE 1-9 b$ NS \"( c\"", "is not closed"},
    {"$INCLUDE a\\000b", "bad \\ escape"},
    {"$GENERATE", "ends before its type"},
    {"$ORIGIN", "takes one value"},
    {"$ORIGN b", "not a known directive"},
    {"$INCLUDE", "takes a file name"},
    {"$INCLUDE absent", "cannot read absent"},
    {"$INCLUDE -", "cannot read ./-"},
    {"$INCLUDE main.zone", "nested more than"},
    {"; Transfer failed.", "transfer failed"},
};

START_TEST(bad_line_is_named_with_its_cause)
{
    const char *text = outcome(arena_printf(&test_arena, SOA "\n%s\n" RECORDS, bad_lines[_i].line), NULL);
    ck_assert_msg(strstr(text, "main.zone:3: ") == text, "%s", text);
    ASSERT_CONTAINS(text, bad_lines[_i].cause);
}

static const struct {
    const char *text, *origin, *outcome;
} files[] = {
    {RECORDS, "example.", TABLE},
    {"@" SOA_DATA "a NS ns.a\n" RECORDS, "example.", TABLE},
    {"." SOA_DATA "a NS b\n. NS c\n", NULL, "a. b.\n"},
    {SOA "voil\u00E0 NS \u00E0.b.\n", NULL, "xn--voil-3na.example. xn--0ca.b.\n"},
    {SOA "z NS c.\nb.co NS c.\nz NS b.\nc. AAAA ::1\nc. A 192.0.2.9\nc. A 192.0.2.1\n", NULL,
     "z.example. b. c. 192.0.2.1 192.0.2.9 ::1\nb.co.example. c. 192.0.2.1 192.0.2.9 ::1\n"},
    {SOA "a\\,b NS c\\,d.\n", NULL, "a\\044b.example. c\\044d.\n"},
    {SOA "a NS ns.old\nns.old A 192.0.2.1\nold DNAME c.\n", NULL, "a.example. ns.old.example.\n"},
    {RECORDS "example. DNAME c.\n", "example.", "main.zone: there is no SOA record, and no delegation"},
    {"example" SOA_DATA RECORDS, "example.", TABLE},
    {"other" SOA_DATA RECORDS, "example.", "this SOA record is for other.example. but --origin is example."},
    {"$ORIGIN example\n@" SOA_DATA "a NS ns.a\n" RECORDS, "example.", TABLE},
    {"$ORIGIN example\n" SOA "a NS b.\n", NULL, "main.zone:1: this $ORIGIN lacks its final dot"},
    {"$ORIGIN example\na NS b.\n", "example.", "main.zone:1: this $ORIGIN lacks its final dot"},
    {"$ORIGIN co.\nco" SOA_DATA "a.co NS b.\n", NULL, "a.co.co. b.\n"},
    {"$ORIGIN b\n\na NS b.\n", NULL, "main.zone:1: this $ORIGIN is relative and no origin is known"},
    {";  Database file x for other zone.\n@" SOA_DATA RECORDS, "example.", TABLE},
    {";  Database file x for unknown zone.\n@" SOA_DATA, NULL, "main.zone:2: no origin is known"},
    {SOA "b TXT \"x\nc TXT y\n", NULL, "main.zone:2: a quotation mark of this record is not closed"},
    {"; nothing\n", NULL, "main.zone: the file holds no records"},
    {RECORDS, NULL, "main.zone: there is no SOA record to name the zone; give --origin"},
    {RECORDS, "other.", "main.zone: there is no SOA record, and no delegation below other."},
    {SOA, "other.", "main.zone:1: this SOA record is for example. but --origin is other."},
    {"@" SOA_DATA, NULL, "main.zone:1: no origin is known"},
    {SOA_DATA, "example.", "main.zone:1: the first record starts with a blank"},
    {DIG "\n" SOA RECORDS, NULL, "main.zone:6: the transfer lacks its closing SOA"},
    {";; AXFR for example.\n" SOA RECORDS, NULL, "main.zone:5: the transfer lacks its closing SOA"},
};

START_TEST(whole_file_has_its_outcome)
{
    ASSERT_CONTAINS(outcome(files[_i].text, files[_i].origin), files[_i].outcome);
}

START_TEST(included_file_keeps_its_origin_and_owner_to_itself)
{
    write_text("one host", "ns A 192.0.2.1\n$ORIGIN other.\n");
    ck_assert_str_eq(outcome(SOA "a NS ns.a\n$INCLUDE \"one host\" a ; x\n" DS "a NS ns.a\n", NULL), TABLE);
}

START_TEST(included_file_is_sought_beside_its_includer_first)
{
    ck_assert_int_eq(mkdir("zones", S_IRWXU), 0);
    write_text("zones/main.zone", "$INCLUDE head\n$INCLUDE body\n");
    write_text("head", SOA);
    write_text("body", "wrong NS b\n");
    write_text("zones/body", RECORDS);
    ck_assert_str_eq(describe("zones/main.zone", NULL), TABLE);
    write_text("zones/body", "\nb NS\n");
    ck_assert_str_eq(describe("zones/main.zone", NULL), "zones/body:2: the NS record has no data");
}

START_TEST(included_file_may_have_escapes_in_its_name)
{
    static const char *const names[] = {"a\\ \\\"b\\;", "\"a\\032\\\"b;\"", "\\097\\032\\034b\\059", "c\\d"};
    write_text("a \"b;", RECORDS);
    write_text("c\\d", RECORDS);
    write_text("cd", "wrong NS b\n");
    for (size_t i = 0; i < COUNT_OF(names); i++)
        ck_assert_str_eq(outcome(arena_printf(&test_arena, SOA "$INCLUDE %s\n", names[i]), NULL), TABLE);
}

START_TEST(unknown_type_at_a_delegation_is_located_in_its_own_file)
{
    write_text("part", "w NEW 1\na SD 1\n");
    const char *text = outcome(SOA "v NEW 1\n$INCLUDE part\n" RECORDS, NULL);
    ck_assert_msg(strstr(text, "part:2: \"SD\"") == text, "%s", text);
}

static void write_repeated(const char *path, const char *line, size_t times)
{
    struct buffer text = {0};
    for (size_t i = 0; i < times; i++)
        buffer_add_text(&text, line);
    write_text(path, text.data);
    buffer_free(&text);
}

START_TEST(includes_are_limited_in_number)
{
    write_text("leaf", "");
    write_repeated("branch", "$INCLUDE leaf\n", LIMIT_INCLUDE_FILES);
    ASSERT_CONTAINS(outcome(SOA "$INCLUDE branch\n", NULL), "$INCLUDE is used more than");
}

START_TEST(generated_records_are_limited_in_all)
{
    write_repeated("part", "$GENERATE 1-1048576 a DNAME b\n", 2);
    ASSERT_CONTAINS(outcome(SOA "$GENERATE 1-1 a NS b\n$INCLUDE part\n", NULL),
                    "part:2: all $GENERATE lines together make at most 2097152 records");
    ASSERT_CONTAINS(outcome(arena_printf(&test_arena, SOA "$GENERATE 1-99999 a DNAME %09999d\n", 0), NULL),
                    "at most 64 MiB of text");
}

START_TEST(standard_input_is_read_once)
{
    write_text("input", SOA RECORDS);
    ck_assert_ptr_nonnull(freopen("input", "r", stdin));
    ck_assert_str_eq(describe("-", NULL), TABLE);
    write_text("input", "a NS b\n" SOA);
    ck_assert_ptr_nonnull(freopen("input", "r", stdin));
    const char *text = describe("-", NULL);
    ASSERT_CONTAINS(text, "standard input:1: ");
    ASSERT_CONTAINS(text, "--origin");
}

static const struct {
    const char *records;
    int64_t ttl; /* -1 for none */
} ttls[] = {
    {"a 60 NS b\n", -1},
    {"a NS b\n" DS, -1},
    {"a 60 NS b\n" DS, 60},
    {"$TTL 1h30m\na 60 NS b\n" DS, 5400},
    {"$TTL 5\na NS b\n 1d" DS " 30" DS " 1w" DS, 30},
    {"a NS b\n 0" DS, 0},
    {"$TTL 5\na NS b\n$GENERATE 1-1 a" DS, 5},
    {";  Database file x for example zone.\n" SOA "w 60 A 192.0.2.1\na NS b\n" DS, 3600},
};

START_TEST(ds_ttl_is_the_lowest_that_the_file_gives)
{
    struct error error;
    struct zone *zone = read_text(arena_printf(&test_arena, SOA "%s", ttls[_i].records), NULL, &error);
    ck_assert_msg(zone, "%s", error.text);
    uint32_t ttl = 0;
    ck_assert_int_eq(zone_ds_ttl(zone, 0, &ttl) ? (int64_t)ttl : -1, ttls[_i].ttl);
    zone_free(zone);
}

START_TEST(warnings_are_bounded)
{
    struct buffer text = {0};
    for (int i = 0; i < 25; i++)
        buffer_printf(&text, "stray%d" DS "out%d. NS b\n", i, i);
    buffer_add_text(&text, SOA "a NS ns.exam");
    ck_assert_str_eq(outcome(text.data, NULL), "a.example. ns.exam.example.\n");
    buffer_free(&text);
    const char *log = folder_log();
    ASSERT_CONTAINS(log, "main.zone: ignored stray9.example.: DS records without NS records");
    ASSERT_CONTAINS(log, "main.zone: ignored 15 more names: NS records outside the zone");
    ASSERT_CONTAINS(log, "main.zone:52: the last line has no line ending");
    ck_assert_ptr_null(strstr(log, "stray10"));
}

START_TEST(what_is_skipped_is_warned_of)
{
    ck_assert_str_eq(
        outcome(SOA "$GENERATE 1-25 w$ NEW 1\nold DNAME c.\nx.old NS c.\n@ TXT \"\nb NS c\n\"\n" RECORDS,
                NULL),
        TABLE);
    const char *log = folder_log();
    ASSERT_CONTAINS(log, "main.zone:2: skipped a record of w10.example.: \"NEW\" is not a known record type");
    ASSERT_CONTAINS(log, "main.zone: skipped 15 more records of unknown types");
    ASSERT_CONTAINS(log, "main.zone: ignored x.old.example.: NS records below a DNAME");
    ASSERT_CONTAINS(log, "main.zone:5: a quoted string goes on over what looks like an NS record");
    ck_assert_ptr_null(strstr(log, "w11"));
}

START_TEST(every_delegation_of_a_large_zone_is_found)
{
    const size_t count = 5000;
    struct buffer text = {0};
    for (size_t i = 0; i < 2 * count; i++)
        buffer_printf(&text, "d%zu NS ns%zu.host%zu.\n", i % count, i / count, i % count % 700);
    struct error error;
    struct zone *zone = read_text(text.data, "example.", &error);
    ck_assert_msg(zone, "%s", error.text);
    ck_assert_uint_eq(zone_count(zone), count);
    ck_assert(name_equal(zone_apex(zone), test_name("example.")));
    size_t index = 0;
    for (size_t i = 0; i < count; i++) {
        ck_assert(zone_find(zone, test_name(arena_printf(&test_arena, "d%zu.example.", i)), &index));
        ck_assert_uint_eq(index, i);
        buffer_truncate(&text, 0);
        describe_delegation(&text, zone_delegation(zone, i, &test_arena));
        ck_assert_str_eq(text.data, arena_printf(&test_arena, "d%zu.example. ns0.host%zu. ns1.host%zu.\n", i,
                                                 i % 700, i % 700));
    }
    ck_assert(!zone_find(zone, test_name("example."), &index));
    ck_assert(!zone_find(zone, test_name("ns0.host0."), &index));
    ck_assert(!zone_find(zone, test_name("d1.absent."), &index));
    buffer_free(&text);
    zone_free(zone);
}

START_TEST(damaged_file_is_read_or_refused_by_name)
{
    static const char damage[] = " \n\\\"();.@$#09a\xC2\xA0";
    test_seed(_i);
    for (int round = 0; round < 200; round++) {
        char *text = arena_copy_text(&test_arena, spellings[_i]);
        for (int i = 0; i < 2 && *text; i++)
            text[test_random(strlen(text))] = TEST_PICK(damage);
        const char *result = outcome(text, NULL);
        bool is_table = !*result || result[strlen(result) - 1] == '\n';
        ck_assert_msg(is_table || strstr(result, "main.zone:") == result, "%s", result);
    }
}

SUITE(zone)
{
    tcase_add_checked_fixture(tests, folder_enter, folder_leave);
    ADD_TABLE(tests, every_spelling_gives_the_same_table, spellings);
    ADD_TABLE(tests, bad_line_is_named_with_its_cause, bad_lines);
    ADD_TABLE(tests, whole_file_has_its_outcome, files);
    tcase_add_test(tests, included_file_keeps_its_origin_and_owner_to_itself);
    tcase_add_test(tests, included_file_is_sought_beside_its_includer_first);
    tcase_add_test(tests, included_file_may_have_escapes_in_its_name);
    tcase_add_test(tests, unknown_type_at_a_delegation_is_located_in_its_own_file);
    tcase_add_test(tests, includes_are_limited_in_number);
    tcase_add_test(tests, generated_records_are_limited_in_all);
    tcase_add_test(tests, standard_input_is_read_once);
    ADD_TABLE(tests, ds_ttl_is_the_lowest_that_the_file_gives, ttls);
    tcase_add_test(tests, warnings_are_bounded);
    tcase_add_test(tests, what_is_skipped_is_warned_of);
    tcase_add_test(tests, every_delegation_of_a_large_zone_is_found);
    ADD_TABLE(tests, damaged_file_is_read_or_refused_by_name, spellings);
}
