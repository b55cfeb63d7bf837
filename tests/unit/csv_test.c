#include "base/limits.h"
#include "tests/unit/source_rows.h"

#define HEADER "domain,ns,ds\n"
#define ROW "a.example,ns1.x.test ns2.x.test," DS_ONE "\n"
#define READ "a.example. ns1.x.test. ns2.x.test. ds=[" DS_ONE "]\n"
#define BOTH_DS "a.example. ds=[" DS_ONE "][" DS_TWO "]\n"
#define DS_CELL(text) "domain,ds\na.example,\"" text "\"\n"
#define PARTS "domain,key tag,algorithm,digest type,digest\n"

struct sample {
    const char *text, *outcome;
};

static const char *const spellings[] = {
    HEADER ROW,
    "\xEF\xBB\xBF" HEADER "\n,,\n" ROW ",,,,\n" HEADER,
    "Domain Name;Name-Servers;DS Record(s)\r\nA.EXAMPLE.;ns2.x.test, ns1.x.test;" DS_ONE "\r\n",
    "domain\tns\tds\na.example\tns1.x.test|ns2.x.test\t" DS_ONE "\n",
    "DS | NS 1 | NS 2 | NAME\n" DS_ONE " | ns1.x.test | ns2.x.test | a.example\n",
    "sep=~\ndomain~ns~ds\na.example~ns1.x.test;ns2.x.test~" DS_ONE "\n",
    "Domains,,\n\"Best\" export of 21.12.2026\nDomain NS list\n\n" HEADER ROW,
    "Zone:,example,Registrar:,all\n" HEADER ROW,
    ";;domain;ns;ds;;\n;;a.example;\"ns1.x.test\nns2.x.test\";" DS_ONE ";;\n",
    "\"domain\",\"name\nservers\",\"ds\"\n \"a.example\" ,\"ns1.x.test\r\nns2.x.test\",=\"" DS_ONE "\"",
    HEADER "\u00A0a.example\u200B ,ns1.x.test\u00A0ns2.x.test,\t" DS_ONE "\u202F\n",
    HEADER "\xA0" ROW,
    HEADER "a.example,ns1.x.test,\n# a remark, or two\n,ns2.x.test," DS_ONE "\n",
    HEADER "a.example,ns2.x.test," DS_ONE "\nA.example.,ns1.x.test," DS_ONE "\n" ROW,
    "name,domain,ns,ds\nAnn," ROW,
};

START_TEST(every_spelling_gives_the_same_row)
{
    ck_assert_str_eq(rows_of(spellings[_i]), READ);
}

static const struct sample meanings[] = {
    {"domain,ns,ds,ds ttl,status,flag,clid,tech e-mail,registrant\na.example,,,,,,,,\nb.example\n"
     "c.example,,,1h,ok,WAHR,R 1,t@x.test,r@x.test\nd.example,,,3600.00,,Disabled\n",
     "a.example. ds= statuses=\nb.example.\n"
     "c.example. ds= statuses=[ok] ttl=3600 on registrar=R 1 tech=t@x.test registrant=r@x.test\n"
     "d.example. ds= statuses= ttl=3600 off\n"},
    {"domain,algorithm\na.example,13\n", "a.example.\n"},
    {"Domain\na.example\nDomain\nb.example\n", "a.example.\nb.example.\n"},
    {"domain,flag\nname.,on\nzone.,off\n", "name. on\nzone. off\n"},
    {"domain,flag\na.example,on\nsponsor,domain\nR,b.example\n", "a.example. on\nb.example. registrar=R\n"},
    {"domain;registrar\nb\xFC"
     "cher.example;\x80 \x8A\x9F\n",
     "xn--bcher-kva.example. registrar=€ ŠŸ\n"},
    {"domain,registrar\nbücher.example,\"'=\"\"Ü\"\"\"\n", "xn--bcher-kva.example. registrar==\"Ü\"\n"},
    {"domain,ns1,ns2\na.example,a.x.test (192.0.2.2 192.0.2.1),b.x.test=2001:db8::1 c.x.test/192.0.2.3\n",
     "a.example. a.x.test. 192.0.2.1 192.0.2.2 b.x.test. 2001:db8::1 c.x.test. 192.0.2.3 glue\n"},
    {"domain,status\na.example,client update prohibited SERVERHOLD vip;pending delete|Active ok\n",
     "a.example. statuses=[clientUpdateProhibited][ok][pendingDelete][serverHold][vip]\n"},
    {DS_CELL(DS_TWO " " DS_ONE), BOTH_DS},
    {DS_CELL(DS_ONE "," DS_TWO ";" DS_ONE "|"), BOTH_DS},
    {DS_CELL("1,13,2," HEX_32 "\n" HEX_32 " 2 RSASHA256 SHA-1 ( " HEX_32 " 0123 4567 )"), BOTH_DS},
    {DS_CELL(DS_ONE "\nDS " DS_TWO), BOTH_DS},
    {DS_CELL("a.example. 600 IN DS " DS_ONE "\na.example IN 300 DS " DS_TWO),
     "a.example. ds=[" DS_ONE "][" DS_TWO "] ttl=300\n"},
    {DS_CELL("1 13 200 ABCD EF01 2 13 200 AB"), "a.example. ds=[1 13 200 ABCDEF01][2 13 200 AB]\n"},
    {DS_CELL("2 8 1 " HEX_32 " 01 23 45 67 " DS_ONE), BOTH_DS},
    {"domain,ds1,ds2\na.example," DS_TWO "," DS_ONE "\n", BOTH_DS},
    {PARTS "a.example,1.0,13.0,2.0," HEX_32 HEX_32 "\n,2,8,1," HEX_32 "01234567\nb.example,,,,\nc.example,\n",
     BOTH_DS "b.example. ds=\nc.example.\n"},
};

START_TEST(cells_have_their_meaning)
{
    ck_assert_str_eq(rows_of(meanings[_i].text), meanings[_i].outcome);
}

static const struct sample faults[] = {
    {"a.example,ns.x.test\n", "in:1: there is no header with a \"domain\" column"},
    {HEADER "a.example,a.x.test,,b.x.test\n", "in:2: column 4: \"b.x.test\" lies beyond"},
    {HEADER ROW "b example,,\n", "in:3: column \"domain\": \"b example\" is not a domain name"},
    {HEADER ",a.x.test,\n", "in:2: column \"domain\": it is empty"},
    {HEADER "a.example,n/a,\n", "in:2: column \"ns\": \"n\" is not the full name"},
    {HEADER "a.example,192.0.2.1,\n", "has no name server before it"},
    {HEADER "a.example,a.x.test 192.0.2.256,\n", "is neither a host's name nor an address"},
    {HEADER "a.example,\"a.x.test,\nb.example,\"b.x.test\",\n", "in:2: column \"ns\": text follows"},
    {HEADER "a.example,,\"" DS_ONE "\n", "in:2: column 3: the quotation mark is not closed"},
    {HEADER "a.example,ns1.x.te", "in:2: column \"ns\": the file ends here"},
    {DS_CELL("b.example. DS " DS_ONE), "is for b.example. but the row is for a.example."},
    {DS_CELL("1 13 2 " HEX_32 " " DS_TWO), "has 64 hex digits, and this one has 32"},
    {DS_CELL(DS_ONE " AB"), "column \"ds\": a DS record needs"},
    {DS_CELL(";"), "leave the cell empty for none"},
    {DS_CELL("1 13 2 1,23457E+63"), "into a number"},
    {PARTS "a.example,1,13,1,1234567890123450000000000000000000000000\n", "column \"digest\": a spreadsheet"},
    {PARTS "a.example,1,,2,AB\n", "column \"algorithm\": it is empty"},
    {PARTS "a.example,12 045,13,2,AB\n", "column \"key tag\": \"12 045\" is not a plain number"},
    {HEADER ROW "Total,,\n", "in:3: column \"domain\": \"Total\" is not a full name"},
    {HEADER "a.example,*.x.test,\n", "is not the full name of a host"},
    {"domain,digest,digest\n", "it occurs twice"},
    {"domain,status\na.example,client update prohibitted\n", "is not a whole status"},
    {"domain,flag\na.example,maybe\n", "column \"flag\": \"maybe\" is neither yes nor no"},
    {"domain,ds ttl\na.example,3.600\n", "is not a TTL"},
    {"domain,tech\na.example,Ann\n", "column \"tech\": \"Ann\" is not a mail address"},
    {"domain,flag\na.example,on\na.example,off\n", "in:3: column \"flag\": \"off\" conflicts"},
    {"domain,ds ttl\na.example,1\na.example,2\n", "conflicts"},
    {"domain,registrar\na.example,R\na.example,S\n", "conflicts"},
    {"domain,registrar\na.example,\n,S\n", "in:3: column \"registrar\": a row without a domain"},
};

START_TEST(fault_is_named_with_its_place)
{
    ASSERT_CONTAINS(rows_of(faults[_i].text), faults[_i].outcome);
}

START_TEST(unknown_columns_get_one_warning)
{
    rows_of("domain,Created,ds,algorithm\ndomain,Created,ds,algorithm\n");
    const char *warning = strstr(folder_log(), "in:1: these columns");
    ck_assert_pstr_eq(warning, "in:1: these columns are ignored: \"Created\", \"algorithm\"\n");
}

static const char *const whole_files[] = {
    HEADER ROW,
    "domain,ds,ns\na.example," DS_ONE ",a.x.test\n",
    "domain,ds1,ds2\na.example,," DS_ONE "\n",
    DS_CELL(DS_ONE "\n" DS_TWO),
    PARTS "a.example,1,13,2," HEX_32 HEX_32 "\n",
};

START_TEST(no_cut_empties_a_ds_set)
{
    for (int size = (int)strlen(whole_files[_i]); size >= 0; size--) {
        const char *rows = rows_of(arena_printf(&test_arena, "%.*s", size, whole_files[_i]));
        ck_assert_msg(!strstr(rows, "ds=\n"), "a cut at %d gives %s", size, rows);
    }
}

START_TEST(last_cell_without_line_ending_is_doubted)
{
    ck_assert_str_eq(rows_of(HEADER "a.example,,"), "a.example.\n");
    ASSERT_CONTAINS(folder_log(), "in:2: the file may be cut short, so the empty \"ds\" removes nothing");
    ck_assert_str_eq(rows_of(HEADER "a.example,," DS_ONE), "a.example. ds=[" DS_ONE "]\n");
    ASSERT_CONTAINS(folder_log(), "in:2: the last line has no line ending");
}

static const struct {
    const char *start, *piece;
    int count;
    const char *fault;
} excesses[] = {
    {HEADER, "a.example,ns%d.x.test,\n", LIMIT_CSV_VALUES + 1, "more than 256 name servers"},
    {HEADER, "a.example,a.x.test ::%d,\n", LIMIT_CSV_VALUES + 1, "more than 256 addresses"},
    {HEADER, "a.example,,%d 13 200 AB\n", LIMIT_CSV_VALUES + 1, "more than 256 DS records"},
    {"domain,status\n", "a.example,s%d\n", LIMIT_CSV_VALUES + 1, "more than 256 statuses"},
    {HEADER, "%d,", LIMIT_CSV_COLUMNS, "in:2: the row has more than"},
    {HEADER "\"", "%1000d\n", LIMIT_CSV_ROW_BYTES / 500, "in:2: column 1: the quotation mark"},
};

START_TEST(sizes_are_bounded)
{
    struct buffer text = {0};
    buffer_add_text(&text, excesses[_i].start);
    for (int i = 0; i < excesses[_i].count; i++)
        buffer_printf(&text, excesses[_i].piece, i);
    ASSERT_CONTAINS(rows_of(text.data), excesses[_i].fault);
    buffer_free(&text);
}

START_TEST(damaged_file_is_read_or_refused_by_name)
{
    static const char damage[] = {'"', ',', ';', '\n', '\t', ' ', '(', '\xC3', '0', '.'};
    test_seed(_i);
    for (int round = 0; round < 100; round++) {
        char *text = arena_copy_text(&test_arena, meanings[_i].text);
        for (int i = 0; i < 2; i++)
            text[test_random(strlen(text))] = TEST_PICK(damage);
        const char *rows = rows_of(text);
        ck_assert_msg(!*rows || rows[strlen(rows) - 1] == '\n' || strstr(rows, "in:") == rows, "%s", rows);
    }
}

SUITE(csv)
{
    tcase_add_checked_fixture(tests, folder_enter, folder_leave);
    ADD_TABLE(tests, every_spelling_gives_the_same_row, spellings);
    ADD_TABLE(tests, cells_have_their_meaning, meanings);
    ADD_TABLE(tests, fault_is_named_with_its_place, faults);
    tcase_add_test(tests, unknown_columns_get_one_warning);
    ADD_TABLE(tests, no_cut_empties_a_ds_set, whole_files);
    tcase_add_test(tests, last_cell_without_line_ending_is_doubted);
    ADD_TABLE(tests, sizes_are_bounded, excesses);
    ADD_TABLE(tests, damaged_file_is_read_or_refused_by_name, meanings);
}
