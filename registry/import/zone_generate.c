#include "registry/import/zone_generate.h"

#include "base/limits.h"
#include "registry/import/zone_lexer.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

struct modifier {
    int64_t offset, width;
    char base;
};

static bool take_character(const char **at, char wanted)
{
    const bool found = **at == wanted;
    *at += found;
    return found;
}

static bool take_number(const char **at, int64_t *number)
{
    char *end = NULL;
    if (!isdigit((unsigned char)**at))
        return false;
    *number = strtoll(*at, &end, 10);
    *at = end;
    return *number <= INT32_MAX;
}

bool zone_generate_range(const char *word, struct zone_range *range, struct error *error)
{
    const char *at = word;
    range->step = 1;
    if (!take_number(&at, &range->start) || !take_character(&at, '-') || !take_number(&at, &range->stop) ||
        (take_character(&at, '/') && !take_number(&at, &range->step)) || *at || range->start > range->stop ||
        !range->step)
        return error_set(
            error, "\"%.40s\" is not a range for $GENERATE, such as 1-254 or 0-240/16, of numbers up to %d",
            word, INT32_MAX);
    return (range->stop - range->start) / range->step < LIMIT_GENERATE_LINE_RECORDS ||
           error_set(error, "one $GENERATE line makes at most %d records, and the range %.40s has more",
                     LIMIT_GENERATE_LINE_RECORDS, word);
}

/* What follows the opening brace. */
static bool take_modifier(const char **at, struct modifier *modifier)
{
    const bool negative = **at == '-';
    *at += negative || **at == '+';
    if (!take_number(at, &modifier->offset))
        return false;
    modifier->offset *= negative ? -1 : 1;
    if (take_character(at, ',') &&
        (!take_number(at, &modifier->width) || modifier->width > LIMIT_GENERATE_WIDTH))
        return false;
    if (take_character(at, ',')) {
        if (!**at || !strchr("doxXnN", **at))
            return false;
        modifier->base = *(*at)++;
    }
    return take_character(at, '}');
}

/* A label for each hex digit, the lowest first, as under ip6.arpa. The width counts the dots too. */
static void add_nibbles(struct buffer *out, uint32_t value, size_t width, const char *digits)
{
    const size_t end = out->size + width;
    do {
        buffer_add_char(out, digits[value & 0xF]);
        value >>= 4;
        if (value || out->size < end)
            buffer_add_char(out, '.');
    } while (value || out->size < end);
}

/* As in BIND, only a decimal number can be negative. */
static void add_number(struct buffer *out, int32_t value, int width, char base)
{
    if (base == 'd')
        buffer_printf(out, "%0*d", width, value);
    else if (base == 'n' || base == 'N')
        add_nibbles(out, (uint32_t)value, (size_t)width,
                    base == 'n' ? "0123456789abcdef" : "0123456789ABCDEF");
    else
        buffer_printf(out, base == 'o' ? "%0*o" : base == 'x' ? "%0*x" : "%0*X", width, (uint32_t)value);
}

/* What follows a $. */
static bool substitute(const char **at, int64_t number, struct buffer *out, struct error *error)
{
    const char *start = *at - 1;
    struct modifier modifier = {.base = 'd'};
    if (take_character(at, '{') && !take_modifier(at, &modifier))
        return error_set(
            error,
            "\"%.40s\" does not start with ${OFFSET,WIDTH,BASE}, where the width is up to %d and the "
            "base is one of d, o, x, X, n and N",
            start, LIMIT_GENERATE_WIDTH);
    if (number + modifier.offset > INT32_MAX)
        return error_set(error, "the offset in \"%.40s\" takes the number past %d", start, INT32_MAX);
    add_number(out, (int32_t)(number + modifier.offset), (int)modifier.width, modifier.base);
    return true;
}

bool zone_generate_expand(const char *template, int64_t number, struct buffer *out, struct error *error)
{
    for (const char *at = template; *at;) {
        const char character = *at++;
        if (character == '$' && !take_character(&at, '$')) {
            if (!substitute(&at, number, out, error))
                return false;
            continue;
        }
        buffer_add_char(out, character);
        if (character == '\\' && *at)
            buffer_add_char(out, *at++);
    }
    return true;
}

const char *zone_generate_unquote(char *word)
{
    char *inner = zone_word_unquote(word);
    if (inner == word)
        return word;
    char *end = inner;
    for (const char *at = inner; *at; *end++ = *at++) {
        if (*at == '\\' && at[1] == '"')
            at++;
        else if (*at == '\\' && at[1])
            *end++ = *at++;
    }
    *end = '\0';
    return inner;
}
