#include "base/limits.h"
#include "registry/catalog/access.h"
#include "registry/catalog/catalog.h"
#include "tests/unit/zone_folder.h"

#define FRAME "$ORIGIN cat.\n@ SOA invalid. invalid. 1 1 1 1 1\n@ NS invalid.\n"
#define HEAD FRAME "version TXT 2\nm.zones PTR Example.\n"
#define PIN "00112233445566778899AABBCCDDEEFF00112233445566778899AABBCCDDEEFF"
#define NS1 "ns1.primaries A 192.0.2.1\n"
#define GROUPS "group.m.zones TXT b\ngroup.m.zones TXT a\nx.groups TXT b\ny.groups TXT a\n"
#define DENY "[{'prefixes':['!0.0.0.0/0','!::/0'],'keys':null}]"

static struct error error;
static const char *notes;

/* With ' for ", to be legible in tables. */
static const char *dump(const json_t *value)
{
    char *text = json_dumps(value, JSON_COMPACT | JSON_ENCODE_ANY);
    char *copy = arena_copy_text(&test_arena, text);
    free(text);
    for (char *at = copy; (at = strchr(at, '"'));)
        *at = '\'';
    return copy;
}

static json_t *read_text(const char *text)
{
    json_t *list = json_array();
    folder_write("catalog", text, strlen(text));
    json_t *members = catalog_read_file("catalog", NULL, list, &error);
    notes = dump(list);
    json_decref(list);
    return members;
}

static json_t *read_good(const char *records)
{
    json_t *members = read_text(arena_printf(&test_arena, HEAD "%s\n", records));
    ck_assert_msg(members, "%s", error.text);
    return members;
}

static const struct {
    const char *records, *part, *note;
} readings[] = {
    {"m.zones PTR example.",
     "{'zone':'example.','label':'m','groups':[],'coo':null,'primaries':[],'notify':[],'allow_query':null,"
     "'allow_transfer':null,'from':{}}"},
    {"coo.m.zones PTR other.", "'coo':'other.'"},
    {"group.m.zones TXT a b\ngroup.m.zones TXT ab", "'groups':['\\'a\\' \\'b\\'','ab']"},
    {"group.m.zones TXT \"\\000\\027\xff;\\\"\"", "'groups':['\\\\000\\\\027\\\\255;\\\\034']"},
    {"x.ext.m.zones MX 1 a.", "'from':{}", "MX has no meaning"},
    {"a.other. A 192.0.2.1", "'from':{}", "outside the catalog"},
    {"notify.n.zones TXT a\nnotify.n.zones TXT b", "'from':{}", "TXT has no meaning"},

    {"l.primaries AAAA 2001:db8::1\nl.primaries TXT \"TSIG key\"",
     "'primaries':[{'address':'2001:db8::1','key':'TSIG key','transport':'tcp','port':null,'tlsa':[],"
     "'tls_name':null,'unusable':null}]"},
    {"notify A 192.0.2.1\nnotify TXT k\nnotify.m.zones A 192.0.2.2",
     "'notify':[{'address':'192.0.2.2','key':null}]"},
    {"notify A 192.0.2.1\nnotify.m.zones MX 1 a.", "{'notify':'catalog'}", "MX"},
    {"notify A 192.0.2.1\nnotify.m.zones TXT k", "'notify':[],", "no address"},
    {"b.notify A 192.0.2.2\nb.notify TXT k 2\naa.notify A 192.0.2.1\naa.notify TXT k1\nnotify A 192.0.2.3",
     "[{'address':'192.0.2.3','key':null},{'address':'192.0.2.1','key':'k1'},{'address':'192.0.2.2','key':'"
     "k2'}]"},
    {"notify A 192.0.2.1\nnotify TXT \"\"", "'key':''", "cannot name a key"},
    {"notify A 192.0.2.1\nnotify TXT \"no..name\"", "'key':'no..name'", "cannot name a key"},

    {GROUPS "notify A 192.0.2.1\nnotify.x.groups A 192.0.2.2", "{'notify':'group b'}"},
    {GROUPS "notify.m.zones A 192.0.2.1\nnotify.x.groups A 192.0.2.2", "{'notify':'member'}"},
    {GROUPS "notify.y.groups A 192.0.2.1\nnotify.x.groups A 192.0.2.2", "{'notify':'group a'}",
     "first applies"},
    {GROUPS "allow-query.y.groups TXT k\nallow-query.x.groups TXT l", "'allow_query':" DENY, "nobody"},
    {GROUPS "allow-query.y.groups TXT k\nallow-query.x.groups TXT k", "'keys':['k']"},

    {"m.zones DNAME c.config\nallow-transfer.c.config CNAME i.acls\ni.acls APL ( "
     "1:10.0.0.0/8\n2:fd00:0:0:0:0:0:0:0/8 )",
     "'allow_transfer':[{'prefixes':['10.0.0.0/8','fd00::/8'],'keys':null}]"},
    {"m.zones DNAME c\nnotify.c A 192.0.2.1\nnotify.m.zones A 192.0.2.2",
     "'notify':[{'address':'192.0.2.1','key':null}]", "A has no meaning"},
    {"notify CNAME a.b\nb DNAME c\nc DNAME d\na.d A 192.0.2.1", "'address':'192.0.2.1'"},
    {"notify DNAME list\na.list A 192.0.2.1", "'address':'192.0.2.1'"},
    {"n.zones CNAME p\np PTR a.", "[{'zone':'a.','label':'n'"},
    {"m.zones DNAME other.\nnotify.m.zones A 192.0.2.2", "{'notify':'member'}", "leaves the catalog"},
    {"notify A 192.0.2.1\nnotify.m.zones CNAME other.", "{'notify':'catalog'}", "leaves the catalog"},
    {"notify CNAME a\na CNAME notify", "'from':{}", "loops"},
    {"m.zones DNAME a.m.zones", "'from':{}", "loops"},

    {NS1 "_853._quic.ns1.primaries TLSA 3 1 1 " PIN "\n_853._quic.ns1.primaries PTR ns.",
     "'quic','port':853,'tlsa':['3 1 1 " PIN "'],'tls_name':'ns.','unusable':'it offers only QUIC", "QUIC"},
    {NS1 "_853._quic.ns1.primaries TLSA 3 1 1 " PIN "\n_8853._tcp.ns1.primaries TLSA 2 0 0 A B",
     "'tls','port':8853,'tlsa':['2 0 0 AB'],'tls_name':null,'unusable':null"},
    {NS1 "_853._tcp.ns1.primaries TLSA 3 1 1 " PIN "\n_853._tcp.ns1.primaries TLSA 1 1 1 " PIN,
     "'unusable':'a TLSA record has a PKIX", "PKIX"},
    {NS1 "_853._tcp.ns1.primaries TLSA 3 1 1 AB", "'unusable':'none", "wrong length"},
    {NS1 "_853._udp.ns1.primaries TLSA 3 1 1 " PIN, "'unusable':'its", "not used"},
    {NS1 "ns1.primaries TLSA 3 1 1 " PIN, "'unusable':'its", "not used"},
    {NS1 "_853._tcp.ns1.primaries CNAME other.", "'unusable':'its", "not used"},
    {"ns1.primaries CNAME s\ns A 192.0.2.1\n_853._tcp.s TLSA 3 1 1 " PIN, "'tls','port':853"},

    {"allow-query APL", "'allow_query':[{'prefixes':[],'keys':null}]"},
    {"allow-query APL \\# 8 00030000 00010080", "['!0.0.0.0/0']", "neither IPv4"},
    {"allow-query APL 1:10.0.0.0/8\nallow-query APL 1:11.0.0.0/8", "'allow_query':" DENY, "2 APL"},
    {"allow-query TXT k\nallow-query A 192.0.2.1", "'keys':['k']", "A has no meaning"},
    {"allow-query CNAME nowhere", "'allow_query':" DENY, "nobody"},
    {"allow-transfer TXT k\nx.allow-transfer A 192.0.2.1", "'allow_transfer':" DENY, "nobody"},
    {"allow-transfer TXT k\nallow-transfer RRSIG x\nallow-transfer NSEC x", "'keys':['k']"},
    {"allow-transfer TXT k\nallow-transfer.m.zones CNAME other.", "'allow_transfer':" DENY, "nobody"},
};

START_TEST(reads)
{
    json_t *members = read_good(readings[_i].records);
    ASSERT_CONTAINS(dump(members), readings[_i].part);
    ASSERT_CONTAINS(notes, readings[_i].note ? readings[_i].note : "[]");
    json_decref(members);
}
END_TEST

static const struct {
    const char *text, *reason;
} refusals[] = {
    {FRAME, "no TXT record at \"version\""},
    {FRAME "version TXT 1\n", "the version is \"1\""},
    {FRAME "version TXT 2 \"\"\n", "the version is"},
    {"cat. SOA a. a. 1 1 1 1 1\nversion TXT 2\n", "no NS record"},
    {HEAD "version TXT 3\n", "version.cat.: there are 2 TXT"},
    {HEAD "m.zones PTR b.\n", "2 PTR"},
    {HEAD "n.zones PTR EXAMPLE.\n", "example. is a member at"},
    {HEAD "coo.m.zones PTR a.\ncoo.m.zones PTR b.\n", "2 PTR"},
    {HEAD "primaries TXT a\nprimaries TXT b\n", "2 TXT"},
    {HEAD "x.notify.m.zones TXT a\nx.notify.m.zones TXT b\n", "2 TXT"},
    {HEAD "g.groups TXT a\ng.groups TXT b\n", "2 TXT"},
    {HEAD "g.groups TXT a\nh.groups TXT a\n", "another label"},
    {HEAD NS1 "_1._tcp.ns1.primaries TLSA 3 0 0 AB\n PTR a.\n PTR b.\n", "2 PTR"},
    {HEAD "notify CNAME a\nnotify CNAME b\n", "2 CNAME"},
    {HEAD "notify CNAME a\nnotify A 192.0.2.1\n", "beside other"},
    {HEAD "allow-query APL \\# 4 00012100\n", "impossible prefix"},
    {HEAD "allow-query APL \\# 5 00010802 0A\n", "impossible prefix"},
    {HEAD "allow-query TXT \\# 2 0561\n", "whole strings"},
    {HEAD "allow-query APL 1:10.0.0.0/33\n", "catalog:6: \"1:10.0.0.0/33\" is not a prefix"},
    {HEAD "allow-query APL 2:10.0.0.0/8\n", "is not a prefix"},
    {HEAD "notify TXT \\25\n", "bad \\ escape"},
    {HEAD "$GENERATE 1-2 $.zones PTR $..\n", "$GENERATE at 1: \"1..\" is not a domain name"},
    {HEAD "2.zones PRT b.\n", "\"PRT\" is not a known record type"},
};

START_TEST(refuses)
{
    ck_assert_ptr_null(read_text(refusals[_i].text));
    ASSERT_CONTAINS(error.text, refusals[_i].reason);
}
END_TEST

static bool allows(const json_t *list, const char *client, const char *key)
{
    struct address address;
    ck_assert(address_parse(client, &address));
    return access_allows(list, &address, key ? test_name(key) : NULL);
}

START_TEST(applies_access_lists_in_order)
{
    json_t *members = read_good("allow-query APL !1:10.0.0.128/25\n"
                                "00-in.allow-query APL 1:10.0.0.0/8 !1:10.1.0.0/16 2:fd00::/8\n"
                                "10.allow-query APL 1:192.0.2.0/24\n TXT one\n TXT Two.\n"
                                "50-out.allow-query TXT any\n TXT \"\"");
    const json_t *list = json_object_get(json_array_get(members, 0), "allow_query");
    ck_assert(allows(list, "10.0.0.127", NULL) && allows(list, "10.1.0.1", "x.") &&
              allows(list, "fd12::1", NULL));
    ck_assert(!allows(list, "10.0.0.128", "any.") && !allows(list, "::ffff:10.0.0.128", "any."));
    ck_assert(allows(list, "192.0.2.1", "two.") && allows(list, "192.0.2.1", "any."));
    ck_assert(!allows(list, "192.0.2.1", NULL) && !allows(list, "192.0.3.1", "one."));
    ck_assert(allows(list, "::1", "any.") && !allows(list, "::1", "."));
    ck_assert(!allows(NULL, "::1", "any.") && !allows(json_null(), "::1", NULL));
    json_decref(members);
}
END_TEST

START_TEST(makes_lists_from_settings)
{
    json_t *list = access_from_settings("!10.0.0.1, 10.0.0.0/8 ::1", "Key", &error);
    ck_assert_str_eq(dump(list), "[{'prefixes':['!10.0.0.1/32','10.0.0.0/8','::1/128'],'keys':['key.']}]");
    json_decref(list);
    list = access_from_settings(NULL, "key", &error);
    ck_assert(json_is_null(list) && !allows(list, "::1", "key."));
    json_decref(list);
    ck_assert_ptr_null(access_from_settings("10.0.0.0/33", NULL, &error));
    ck_assert_ptr_null(access_from_settings("::1", "a b", &error));
}
END_TEST

/* `addresses` at the name "big", and `members` that each have the line `each`. */
static json_t *read_large(int addresses, int members, const char *each)
{
    struct buffer text = {0};
    buffer_add_text(&text, HEAD);
    for (int i = 0; i < addresses; i++)
        buffer_printf(&text, "big AAAA 2001:db8::%x\n", i);
    for (int i = 0; i < members; i++)
        buffer_printf(&text, "$ORIGIN %d.zones.cat.\n@ PTR z%d.\n%s\n", i, i, each);
    json_t *result = read_text(text.data);
    buffer_free(&text);
    return result;
}

START_TEST(shares_and_bounds)
{
    json_t *members = read_large(1000, 2000, "notify CNAME big.cat.\nx MX 1 a.");
    ck_assert_ptr_eq(json_object_get(json_array_get(members, 1), "notify"),
                     json_object_get(json_array_get(members, 2000), "notify"));
    ASSERT_CONTAINS(notes, "is not listed");
    json_decref(members);
    ck_assert_ptr_null(read_large(LIMIT_CATALOG_PROPERTY_ITEMS + 1, 1, "notify CNAME big.cat."));
    ASSERT_CONTAINS(error.text, "the property has more than");
    ck_assert_ptr_null(read_large(1000, 1, "primaries CNAME big.cat."));
    ASSERT_CONTAINS(error.text, "the property takes more than");
    ck_assert_ptr_null(read_large(1000, 8000, "notify CNAME big.cat."));
    ASSERT_CONTAINS(error.text, "MiB in all");
}
END_TEST

SUITE(catalog)
{
    tcase_add_checked_fixture(tests, folder_enter, folder_leave);
    ADD_TABLE(tests, reads, readings);
    ADD_TABLE(tests, refuses, refusals);
    tcase_add_test(tests, applies_access_lists_in_order);
    tcase_add_test(tests, makes_lists_from_settings);
    tcase_add_test(tests, shares_and_bounds);
}
