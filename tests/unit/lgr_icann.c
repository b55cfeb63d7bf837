/* ICANN's second-level reference rule sets, from the folder in LABEL_RULES. */
#include "tests/unit/lgr_support.h"

#include <stdio.h>
#include <stdlib.h>

#define HYPHENS "?-1 ?1- ?12--3 +1-2 +1--2 "

static const struct {
    const char *names[3], *cases;
} lgrs[] = {
    {{"german-language"},
     HYPHENS "+straße +müller ?café ?señor +straße>strasse !strasse>straße ?müller>muller ?müller>mueller "
             "+maßstraße>massstrasse !sß>ßs !sss>ßs +ßs>sss !ßss>ssß"},
    {{"french-language"},
     HYPHENS "+œuf +élève ?straße +élève>eleve !eleve>élève !café>cafè +garçon>garcon ?œuf>oeuf"},
    {{"greek-script"},
     HYPHENS "+οδός ?odos ?oδός +οδός>οδος +οδός>οδόσ +οδός>οδοσ !οδός>όδος !οδοσ>οδος !οδος>οδός "
             "!άέ>αέ !ςας>σας +ςας>σασ !ορα>opa !ορα>ора !β>ss !β>ß"},
    /* Their actions end in `valid` for a mixed form, which their descriptions do not mention. */
    {{"german-language"}, "+maßstraße>maßstrasse"},
    {{"french-language"}, "+élève>elève"},
    {{"german-language", "french-language", "greek-script"},
     "+straße +café +οδός ?caféß +café>cafe +straße>strasse +müller>muller !ß>β !opa>ορα"},
    {{"french-language"},
     "+ééééééééééééééééééééééééééééééééééééééééééééééééééééééééé>"
     "eeeeeeeeeeeeeeeeeeeeeeeeeeeeeeeeeeeeeeeeeeeeeeeeeeeeeeeee"},
};

START_TEST(test_dispositions)
{
    const char *paths[3];
    size_t count = 0;
    for (; count < COUNT_OF(paths) && lgrs[_i].names[count]; count++)
        paths[count] = arena_printf(&test_arena, "%s/lgr-second-level-%s-31may22-en.xml",
                                    getenv("LABEL_RULES"), lgrs[_i].names[count]);
    struct label_rules *lgr = label_rules_load(paths, count, &lgr_error);
    ck_assert_msg(lgr, "%s", lgr_error.text);
    lgr_assert_cases(lgr, lgrs[_i].cases);
}

SUITE(lgr_icann)
{
    if (getenv("LABEL_RULES"))
        ADD_TABLE(tests, test_dispositions, lgrs);
    else
        fputs("lgr_icann: skipped, because LABEL_RULES does not name the folder of ICANN's rule sets\n",
              stderr);
}
