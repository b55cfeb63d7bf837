/* Each construct of RFC 7940, in a rule set of its own. */
#include "tests/unit/lgr_support.h"

#define A "<char cp='0061'/>"
#define B "<char cp='0062'/>"
#define AB "<class>0061 0062</class>"
#define BC "<class>0062-0063</class>"
#define WHOLE(operators) "<start/>" operators "<end/>"
#define MARK(type) "<action disp='blocked' " type "/>"

/* A label is allocatable if it matches. */
static const struct {
    const char *rule, *cases;
} matches[] = {
    {A, "+a +bab ?b"},
    {"", "+a"},
    {"<start/>" A, "+ab ?ba"},
    {A "<end/>", "?ab +ba"},
    {"<char cp='0061 0062'/>", "+cab ?acb ?a"},
    {WHOLE("<any count='2'/>"), "?a +ab ?abc"},
    {WHOLE("<any count='2+'/>"), "?a +ab +abcdef"},
    {WHOLE("<char cp='0061' count='0:2'/>" B), "+b +aab ?aaab"},
    {WHOLE("<char cp='0061' count='2:2'/>"), "?a +aa ?aaa"},
    {WHOLE("<any count='0+'/>" A A), "+aa +aaaa ?aab"},
    {WHOLE("<any count='1000'/>"), "?a"},
    {WHOLE("<rule count='1000'><char cp='0061' count='0:1'/></rule>"), "+aaa ?ab"},
    {WHOLE("<rule count='1+'>" A B "</rule>"), "+abab ?aba"},
    {WHOLE("<choice>" A "<char cp='0061 0062'/></choice><char cp='0063'/>"), "+ac +abc ?bc"},
    {"<choice><start/>" A "</choice>" B, "+b +cab ?cb"},
    {WHOLE("<rule by-ref='pair' count='2'/>"), "+abab ?ab"},
    {WHOLE("<class by-ref='vowel' count='1+'/>"), "+aea ?ab"},
    {"<class from-tag='letter'/>", "+z ?é"},
    {"<class from-tag='unused'/>", "?a"},
    {"<union>" AB BC "<class>0064</class></union>", "+a +b +c +d ?e"},
    {"<intersection>" AB BC "</intersection>", "?a +b ?c"},
    {"<difference>" AB BC "</difference>", "+a ?b ?c"},
    {"<symmetric-difference>" AB BC "</symmetric-difference>", "+a ?b +c ?d"},
    {WHOLE("<complement count='2'><union>" AB BC "</union></complement>"), "+dé ?da ?d"},
    {"<class property='gc:Mn'/>", "+a\u0301 ?a"},
    {"<class property='gc:L'/>", "+é ?\u0301"},
    {"<class property='sc:Grek'/>", "+α ?a"},
    {"<class property='ccc:9'/>", "+क\u094D ?क"},
    {"<class property='bc:AL'/>", "+\u0628 ?a"},
    {"<class property='jt:D'/>", "+\u0628 ?\u0627"},
    {"<class property='InSC:Consonant'/>", "+क ?a"},
    {"<class property='Dep:Y'/>", "+\u0149 ?a"},
    {"<char cp='20000'/>", "+\U00020000 ?a"},
};

START_TEST(test_matches)
{
    const char *rules = arena_printf(&test_arena,
                                     "<class name='vowel'>0061 0065</class><rule name='pair'>" A B "</rule>"
                                     "<rule name='r'>%s</rule><action disp='invalid' not-match='r'/>",
                                     matches[_i].rule);
    lgr_assert_cases(lgr_load_text("<range first-cp='0061' last-cp='007A' tag='ascii letter'/>"
                                   "<range first-cp='00E0' last-cp='0FFF'/><char cp='20000'/>",
                                   rules),
                     matches[_i].cases);
}

#define X_AND_Y                                                                 \
    "<char cp='0078'><var cp='0078' type='t'/><var cp='0079' type='u'/></char>" \
    "<char cp='0079'><var cp='0078' type='t'/></char>" A
#define FINAL "<rule name='final'><anchor/><look-ahead><end/></look-ahead></rule>"
#define AFTER_A "<rule name='after-a'><look-behind>" A "</look-behind><anchor/></rule>"

static const struct {
    const char *data, *rules, *cases;
} sets[] = {
    {LGR_LETTERS, "", "+az ?a1 ?é ?a>b +a>a"},
    {"<char cp='006C 00B7 006C'/>" LGR_LETTERS, "", "+al·la ?l· ?a·l ?l·l·l"},
    /* The longest sequence is taken, even if a shorter one would lead on (§8.1). */
    {A "<char cp='0061 0062'/><char cp='0062 0063'/>", "", "+ab +bc ?abc"},
    {A "<char cp='0062' when='after-a'/>", AFTER_A, "+ab ?b ?abb +abab"},
    {A "<range first-cp='0062' last-cp='0063' not-when='final'/>", FINAL, "+bca ?ab ?ac"},
    {A "<char cp='0062 0063' when='final'/>", FINAL, "+abc ?bca"},
    {A "<char cp='0062' when='has-a'/>", "<rule name='has-a'>" A "</rule>", "+bba ?bb"},
    {A "<char cp='0062' when='either'/>",
     FINAL AFTER_A
     "<rule name='either'><choice><rule by-ref='final'/><rule by-ref='after-a'/></choice></rule>",
     "+b +aba ?ba"},
    {LGR_LETTERS, "<rule name='r'>" A "</rule>" MARK("match='r'") "<action disp='invalid' match='r'/>",
     "!a +b"},
    {LGR_LETTERS, "<rule name='r'>" A "</rule><action disp='activated' match='r'/><action disp='blocked'/>",
     "+a !b"},
    {X_AND_Y, MARK("any-variant='u other'"), "+xx !xx>xy +yy>xy"},
    {X_AND_Y, MARK("all-variants='t'"), "!xa +y +xx>xy !yy>xy"},
    {X_AND_Y, MARK("only-variants='t'"), "!xx +xa +yy>xy !yy>xx"},
    {X_AND_Y, FINAL "<rule name='r'>" A "</rule>" MARK("any-variant='u' match='r'"), "+a +x>y !xa>ya"},
    {"<char cp='0061'><var cp='0062'/><var cp='0063' type='blocked'/><var cp='0064' type='activated'/>"
     "<var cp='0065' type='allocatable'/><var cp='0066'/></char><range first-cp='0062' last-cp='0065'/>",
     "", "+a>b !a>c +a>d +a>e !aa>ec ?a>f !b>a !b>e"},
    /* A mapping of type invalid derives nothing, which leaves two labels that only share an index. */
    {"<char cp='0061'><var cp='0062' type='invalid'/></char>" B, "", "!a>b"},
    {"<char cp='0061'><var cp='0062' when='final' type='allocatable'/><var cp='0062' not-when='final' "
     "type='blocked'/></char>" B,
     FINAL, "+aa>ab !aa>ba"},
    {"<char cp='0061'><var cp='0061' when='final' type='blocked'/></char>" B, FINAL, "!ba +ab"},
    {LGR_LETTERS "<char cp='200C'><var cp='' type='allocatable'/></char>"
                 "<char cp=''><var cp='200C' type='invalid'/></char>",
     "", "+a\u200Cb\u200C>ab +a\u200Cb\u200C>a\u200Cb !ab>a\u200Cb"},
    {LGR_LETTERS "<char cp='200C'/><char cp=''><var cp='200C' when='after-a'/></char>", AFTER_A,
     "+ba>ba\u200C !ba>b\u200Ca"},
    {"<char cp='0061'><var cp='0061' type='outside'/><var cp='03B1' type='blocked'/></char>"
     "<char cp='03B1'><var cp='0061' type='blocked'/></char>",
     "<action disp='invalid' any-variant='outside'/>", "?a +α !α>a !a>α"},
    /* Two derivations that disagree (§8.4). */
    {"<char cp='0061'><var cp='0063'/></char>" B "<char cp='0063'/>"
     "<char cp='0061 0062'><var cp='0063 0062' type='blocked'/></char>",
     "", "+a>c !ab>cb"},
};

START_TEST(test_sets)
{
    lgr_assert_cases(lgr_load_text(sets[_i].data, sets[_i].rules), sets[_i].cases);
}

static const char *repeat(const char *text, size_t count)
{
    return count ? arena_printf(&test_arena, "%s%s", text, repeat(text, count - 1)) : "";
}

START_TEST(test_nested_repeats_do_not_backtrack)
{
    struct label_rules *lgr = lgr_load_text(
        LGR_LETTERS, "<rule name='r'><start/><rule count='1+'><rule count='1+'>"
                     "<char cp='0061' count='1+'/></rule></rule><end/></rule>" MARK("match='r'"));
    lgr_assert_cases(lgr, arena_printf(&test_arena, "!%1$sa +%1$sb ?%1$saa", repeat("a", 62)));
}

START_TEST(test_too_many_alignments_block)
{
    const char *variants = "";
    const char *rules = "";
    for (int i = 0; i < 16; i++) {
        variants = arena_printf(&test_arena, "%s<var cp='0062' when='r%d' type='t%d'/>", variants, i, i);
        rules = arena_printf(&test_arena, "%s<rule name='r%d'><any/></rule>", rules, i);
    }
    struct label_rules *lgr =
        lgr_load_text(arena_printf(&test_arena, "<char cp='0061'>%s</char>" B, variants), rules);
    lgr_assert_cases(lgr, arena_printf(&test_arena, "+aa>bb !%s>%s", repeat("a", 63), repeat("b", 63)));
}

static const struct {
    const char *label, *why;
} reasons[] = {
    {"a1", "U+0031 is not in the repertoire"},
    {"b", "U+0062 is ruled out by after-a"},
    {"aa", "it matches the rule double"},
    {"xn--a-", "it is neither an A-label nor an ASCII label"},
};

START_TEST(test_reasons)
{
    struct label_rules *lgr = lgr_load_text(A "<char cp='0062' when='after-a'/>", AFTER_A
                                            "<rule name='double'>" A A "</rule>" MARK("match='double'"));
    ck_assert_int_ne(label_rules_judge(lgr, reasons[_i].label, &lgr_error), DISPOSITION_ALLOCATABLE);
    ck_assert_str_eq(lgr_error.text, reasons[_i].why);
    label_rules_free(lgr);
}

SUITE(lgr_rules)
{
    ADD_TABLE(tests, test_matches, matches);
    ADD_TABLE(tests, test_sets, sets);
    ADD_TABLE(tests, test_reasons, reasons);
    tcase_add_test(tests, test_nested_repeats_do_not_backtrack);
    tcase_add_test(tests, test_too_many_alignments_block);
}
