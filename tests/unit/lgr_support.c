#include "tests/unit/lgr_support.h"

#include <sys/mman.h>
#include <unicode/utf8.h>
#include <unistd.h>

struct error lgr_error;

const char *lgr_document(const char *data, const char *rules)
{
    return arena_printf(&test_arena,
                        LGR_START "<meta><unicode-version>11.0.0</unicode-version></meta>\n"
                                  "<data>%s</data>\n<rules>%s</rules></lgr>",
                        data, rules);
}

const char *lgr_file(const char *content)
{
    const int file = memfd_create("rules", MFD_CLOEXEC);
    ck_assert_int_eq(write(file, content, strlen(content)), (ssize_t)strlen(content));
    return arena_printf(&test_arena, "/proc/self/fd/%d", file);
}

struct label_rules *lgr_try(const char *document)
{
    const char *path = lgr_file(document);
    return label_rules_load(&path, 1, &lgr_error);
}

struct label_rules *lgr_load_text(const char *data, const char *rules)
{
    struct label_rules *lgr = lgr_try(lgr_document(data, rules));
    ck_assert_msg(lgr, "%s", lgr_error.text);
    return lgr;
}

/* RFC 3492 §6.1. */
static int adapt_bias(int delta, int points, bool first)
{
    int bias = 0;
    delta /= first ? 700 : 2;
    for (delta += delta / points; delta > 455; delta /= 35)
        bias += 36;
    return bias + 36 * delta / (delta + 38);
}

static void add_delta(struct buffer *out, int delta, int bias)
{
    static const char digits[] = "abcdefghijklmnopqrstuvwxyz0123456789";
    for (int k = 36;; k += 36) {
        const int threshold = k <= bias ? 1 : k >= bias + 26 ? 26 : k - bias;
        if (delta < threshold)
            break;
        buffer_add_char(out, digits[threshold + (delta - threshold) % (36 - threshold)]);
        delta = (delta - threshold) / (36 - threshold);
    }
    buffer_add_char(out, digits[delta]);
}

/* RFC 3492 §6.3. */
static void add_insertions(struct buffer *out, const UChar32 *points, int count, int basic)
{
    for (int done = basic, point = 0x80, delta = 0, bias = 72; done < count; point++, delta++) {
        UChar32 least = INT32_MAX;
        for (int i = 0; i < count; i++)
            if (points[i] >= point && points[i] < least)
                least = points[i];
        delta += (least - point) * (done + 1);
        point = least;
        for (int i = 0; i < count; i++) {
            delta += points[i] < point;
            if (points[i] != point)
                continue;
            add_delta(out, delta, bias);
            bias = adapt_bias(delta, done + 1, done == basic);
            delta = 0;
            done++;
        }
    }
}

const char *lgr_a_label(const char *text)
{
    UChar32 points[128];
    int count = 0;
    struct buffer out = {0};
    buffer_add_text(&out, "xn--");
    for (size_t at = 0; text[at] && count < (int)COUNT_OF(points); count++) {
        U8_NEXT_UNSAFE(text, at, points[count]);
        if (points[count] < 0x80)
            buffer_add_char(&out, (char)points[count]);
    }
    const int basic = (int)out.size - 4;
    if (basic)
        buffer_add_char(&out, '-');
    add_insertions(&out, points, count, basic);
    const char *label = arena_copy_text(&test_arena, basic == count ? text : buffer_text(&out));
    buffer_free(&out);
    return label;
}

const char *lgr_index_of(const struct label_rules *lgr, const char *text)
{
    struct buffer index = {0};
    label_rules_index(lgr, lgr_a_label(text), &index);
    const char *copy = arena_copy_text(&test_arena, buffer_text(&index));
    buffer_free(&index);
    return copy;
}

void lgr_assert_cases(struct label_rules *lgr, const char *cases)
{
    static const char marks[] = {
        [DISPOSITION_INVALID] = '?', [DISPOSITION_BLOCKED] = '!', [DISPOSITION_ALLOCATABLE] = '+'};
    for (char *rest = arena_copy_text(&test_arena, cases); rest;) {
        const char *word = strsep(&rest, " ");
        char *variant = arena_copy_text(&test_arena, word + 1);
        const char *label = strsep(&variant, ">");
        const enum disposition got =
            variant ? label_rules_judge_variant(lgr, lgr_a_label(label), lgr_a_label(variant))
                    : label_rules_judge(lgr, lgr_a_label(label), &lgr_error);
        ck_assert_msg(marks[got] == word[0], "%s gives %c", word, marks[got]);
        if (variant && got != DISPOSITION_INVALID)
            ck_assert_str_eq(lgr_index_of(lgr, label), lgr_index_of(lgr, variant));
    }
    label_rules_free(lgr);
}
