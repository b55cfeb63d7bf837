#include "base/parse.h"

#include "base/memory.h"

#include <ctype.h>
#include <openssl/crypto.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <unistd.h>

/* Reads the digits at `*text`, and moves past them. */
static bool read_digits(const char **text, uint64_t most, uint64_t *value)
{
    const char *start = *text;
    for (*value = 0; isdigit((unsigned char)**text); (*text)++) {
        uint64_t digit = (uint64_t)(**text - '0');
        if (digit > most || *value > (most - digit) / 10)
            return false;
        *value = *value * 10 + digit;
    }
    return *text > start;
}

bool parse_number(const char *text, uint64_t most, uint64_t *value)
{
    return read_digits(&text, most, value) && !*text;
}

bool parse_switch(const char *text, bool *value)
{
    static const char *const words[] = {"no", "yes", "off", "on", "false", "true", "0", "1"};
    for (size_t i = 0; i < COUNT_OF(words); i++) {
        if (strcasecmp(text, words[i]) == 0) {
            *value = i % 2;
            return true;
        }
    }
    return false;
}

/* The milliseconds in the unit at `*text`, or 0. */
static uint64_t read_unit(const char **text)
{
    static const struct {
        const char *name;
        uint64_t milliseconds;
    } units[] = {{"ms", 1}, {"s", 1000}, {"m", 60000}, {"h", 3600000}, {"d", 86400000}, {"w", 604800000}};
    if (!**text)
        return 1000;
    for (size_t i = 0; i < COUNT_OF(units); i++) {
        if (strncasecmp(*text, units[i].name, strlen(units[i].name)) == 0) {
            *text += strlen(units[i].name);
            return units[i].milliseconds;
        }
    }
    return 0;
}

static uint64_t read_thousandths(const char **text)
{
    uint64_t thousandths = 0;
    if (**text != '.' || !isdigit((unsigned char)(*text)[1]))
        return 0;
    (*text)++;
    for (uint64_t weight = 100; isdigit((unsigned char)**text); weight /= 10)
        thousandths += weight * (uint64_t)(*(*text)++ - '0');
    return thousandths;
}

bool parse_duration_ms(const char *text, uint64_t *milliseconds)
{
    *milliseconds = 0;
    do {
        uint64_t whole = 0;
        if (!read_digits(&text, UINT32_MAX, &whole))
            return false;
        uint64_t thousandths = read_thousandths(&text);
        uint64_t unit = read_unit(&text);
        *milliseconds += whole * unit + thousandths * unit / 1000;
        if (!unit || *milliseconds > UINT32_MAX * 1000ULL)
            return false;
    } while (*text);
    return true;
}

bool parse_hex(const char *text, struct buffer *out)
{
    for (; *text; text += 2) {
        int high = OPENSSL_hexchar2int((unsigned char)text[0]);
        int low = OPENSSL_hexchar2int((unsigned char)text[1]);
        if (high < 0 || low < 0)
            return false;
        buffer_add_char(out, (char)(high << 4 | low));
    }
    return true;
}

char *parse_trim(char *text)
{
    text += strspn(text, " \t");
    size_t size = strlen(text);
    while (size && (text[size - 1] == ' ' || text[size - 1] == '\t'))
        text[--size] = '\0';
    return text;
}

char *parse_take_path(char **list)
{
    char *item = *list + strspn(*list, ", \t");
    char *copy = memory_require(strndup(item, strcspn(item, ",")));
    const char *whole = parse_trim(copy);
    const char *label_end = whole + strcspn(whole, "=/");
    const bool exists = access(whole, F_OK) == 0 || (*label_end == '=' && access(label_end + 1, F_OK) == 0);
    const size_t size = exists ? strlen(whole) : strcspn(item, ", \t");
    free(copy);
    *list = item + size + (item[size] != '\0');
    item[size] = '\0';
    return size ? item : NULL;
}
