/* Random rule sets, against listing every variant as RFC 7940 §8.2 does, and random rules against regexec. */
#include "tests/unit/lgr_support.h"

#include <regex.h>
#include <stdio.h>

enum {
    BLOCKED = 1,
    RED = 2,
    GREEN = 4,
    KEPT = 8,
    MAPPINGS = 5,
    MOST_VARIANTS = 8192,
};

static const char *const sources[] = {"a", "b", "c", "d", "e", "aa", "ab", "bc"};
static const char *const type_names[] = {[BLOCKED] = "blocked", [RED] = "red", [GREEN] = "green"};
static const char rules[] =
    "<rule name='final'><anchor/><look-ahead><end/></look-ahead></rule>"
    "<action disp='blocked' any-variant='blocked'/><action disp='valid' only-variants='red'/>"
    "<action disp='valid' all-variants='green'/><action disp='blocked' any-variant='red'/>";

static struct mapping {
    const char *source, *target;
    unsigned type;
    bool only_final;
} mappings[MAPPINGS];

static struct {
    char label[12];
    bool blocked;
} variants[MOST_VARIANTS];
static size_t variant_count;

static bool is_blocked(unsigned types)
{
    return types & BLOCKED || (types & RED && types != RED);
}

static void enumerate(const char *rest, const char *made, unsigned types)
{
    char longer[sizeof(variants[0].label)];
    if (!*rest) {
        if (variant_count == MOST_VARIANTS)
            ck_abort_msg("too many variants");
        snprintf(variants[variant_count].label, sizeof(longer), "%s", made);
        variants[variant_count++].blocked = is_blocked(types);
    }
    for (size_t i = 0; i < COUNT_OF(sources); i++) {
        const size_t size = strlen(sources[i]);
        bool reflexive = false;
        if (strncmp(rest, sources[i], size) != 0)
            continue;
        for (const struct mapping *mapping = mappings; mapping < mappings + MAPPINGS; mapping++) {
            if (mapping->source != sources[i] || (mapping->only_final && rest[size]))
                continue;
            reflexive |= mapping->target == mapping->source;
            snprintf(longer, sizeof(longer), "%s%s", made, mapping->target);
            enumerate(rest + size, longer, types | mapping->type);
        }
        snprintf(longer, sizeof(longer), "%s%s", made, sources[i]);
        if (!reflexive)
            enumerate(rest + size, longer, types | KEPT);
    }
}

static void add_element(struct buffer *out, const char *name, const char *letters)
{
    buffer_printf(out, "<%s cp='", name);
    for (; *letters; letters++)
        buffer_printf(out, "%04X ", *letters);
    buffer_add_char(out, '\'');
}

/* NULL if a mapping came twice, or if they have no index. */
static struct label_rules *random_rules(void)
{
    struct buffer data = {0};
    for (size_t i = 0; i < MAPPINGS; i++)
        mappings[i] = (struct mapping){TEST_PICK(sources), test_random(12) ? TEST_PICK(sources) : "",
                                       1U << test_random(3), !test_random(4)};
    for (size_t i = 0; i < COUNT_OF(sources); i++) {
        add_element(&data, "char", sources[i]);
        buffer_add_char(&data, '>');
        for (const struct mapping *mapping = mappings; mapping < mappings + MAPPINGS; mapping++) {
            if (mapping->source != sources[i])
                continue;
            add_element(&data, "var", mapping->target);
            buffer_printf(&data, " type='%s'%s/>", type_names[mapping->type],
                          mapping->only_final ? " when='final'" : "");
        }
        buffer_add_text(&data, "</char>");
    }
    struct label_rules *lgr = lgr_try(lgr_document(data.data, rules));
    buffer_free(&data);
    ck_assert_msg(lgr || strstr(lgr_error.text, "twice") || strstr(lgr_error.text, "no index"), "%s",
                  lgr_error.text);
    return lgr;
}

static const char *random_label(size_t letters, size_t most)
{
    char *label = arena_new(&test_arena, most + 1);
    for (size_t size = 1 + test_random(most); size;)
        label[--size] = (char)('a' + test_random(letters));
    return label;
}

static void compare_variant(const struct label_rules *lgr, const char *primary, const char *label)
{
    bool listed = false;
    bool blocked = false;
    if (!*label || strcmp(primary, label) == 0)
        return;
    for (size_t i = 0; i < variant_count; i++) {
        const bool same = strcmp(variants[i].label, label) == 0;
        listed |= same;
        blocked |= same && variants[i].blocked;
    }
    const bool grouped = strcmp(lgr_index_of(lgr, primary), lgr_index_of(lgr, label)) == 0;
    const enum disposition wanted = listed && !blocked ? DISPOSITION_ALLOCATABLE
                                    : grouped          ? DISPOSITION_BLOCKED
                                                       : DISPOSITION_INVALID;
    if ((listed && !grouped) || label_rules_judge_variant(lgr, primary, label) != wanted)
        ck_abort_msg("%s as a variant of %s", label, primary);
}

START_TEST(test_variants)
{
    test_seed(1);
    for (int lgrs = 0; lgrs < 60;) {
        struct label_rules *lgr = random_rules();
        for (int labels = 0; lgr && labels < 20; labels++) {
            const char *primary = random_label(5, 5);
            variant_count = 0;
            enumerate(primary, "", 0);
            for (size_t i = 0; i < variant_count; i++)
                compare_variant(lgr, primary, variants[i].label);
            for (int i = 0; i < 5; i++)
                compare_variant(lgr, primary, random_label(5, 4));
        }
        lgrs += lgr != NULL;
        label_rules_free(lgr);
    }
}

static void add_random_operator(struct buffer *xml, struct buffer *regex, int depth)
{
    static const char *const counts[][2] = {{"1", ""},   {"1", ""},      {"2", "{2}"},
                                            {"0+", "*"}, {"2+", "{2,}"}, {"0:2", "{0,2}"}};
    static const char *const leaves[][2] = {
        {"any", "."}, {"char cp='0061'", "a"}, {"char cp='0061 0062'", "ab"}, {"class by-ref='bc'", "[bc]"}};
    const char *const *count = TEST_PICK(counts);
    buffer_add_char(regex, '(');
    if (depth && test_random(3)) {
        const bool choice = test_random(2);
        buffer_printf(xml, "<%s count='%s'>", choice ? "choice" : "rule", count[0]);
        add_random_operator(xml, regex, depth - 1);
        buffer_add_text(regex, choice ? "|" : "");
        add_random_operator(xml, regex, depth - 1);
        buffer_add_text(xml, choice ? "</choice>" : "</rule>");
    } else {
        const char *const *leaf = TEST_PICK(leaves);
        buffer_printf(xml, "<%s count='%s'/>", leaf[0], count[0]);
        buffer_add_text(regex, leaf[1]);
    }
    buffer_printf(regex, ")%s", count[1]);
}

static void compare_rule(const char *xml, const char *regex)
{
    regex_t expression;
    ck_assert_int_eq(regcomp(&expression, arena_printf(&test_arena, "^%s$", regex), REG_EXTENDED | REG_NOSUB),
                     0);
    struct label_rules *lgr = lgr_try(lgr_document(
        LGR_LETTERS, arena_printf(&test_arena,
                                  "<class name='bc'>0062 0063</class><rule name='r'><start/>%s<end/></rule>"
                                  "<action disp='blocked' match='r'/>",
                                  xml)));
    ck_assert_msg(lgr || strstr(lgr_error.text, "steps"), "%s", lgr_error.text);
    for (int i = 0; lgr && i < 40; i++) {
        const char *label = random_label(3, 7);
        if ((label_rules_judge(lgr, label, &lgr_error) == DISPOSITION_BLOCKED) !=
            (regexec(&expression, label, 0, NULL, 0) == 0))
            ck_abort_msg("%s against %s", label, regex);
    }
    label_rules_free(lgr);
    regfree(&expression);
}

START_TEST(test_rules)
{
    test_seed(2);
    for (int i = 0; i < 100; i++) {
        struct buffer xml = {0};
        struct buffer regex = {0};
        add_random_operator(&xml, &regex, 2);
        compare_rule(xml.data, regex.data);
        buffer_free(&xml);
        buffer_free(&regex);
    }
}

SUITE(lgr_oracle)
{
    tcase_add_test(tests, test_variants);
    tcase_add_test(tests, test_rules);
}
