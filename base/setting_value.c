#include "base/setting_value.h"

#include "base/address.h"
#include "base/memory.h"
#include "base/parse.h"

#include <errno.h>
#include <string.h>
#include <strings.h>
#include <unistd.h>

static const char list_separators[] = ", \t";

/* The next word of a list, or NULL. */
static char *next_word(char **rest)
{
    return strtok_r(NULL, list_separators, rest);
}

bool setting_read_text(const struct setting_value *value, struct error *error)
{
    (void)error;
    *(const char **)value->field = *value->text ? arena_copy_text(value->arena, value->text) : NULL;
    return true;
}

bool setting_read_file(const struct setting_value *value, struct error *error)
{
    if (*value->text && access(value->text, R_OK) != 0)
        return error_set(error, "cannot read %s: %s", value->text, strerror(errno));
    return setting_read_text(value, error);
}

bool setting_read_switch(const struct setting_value *value, struct error *error)
{
    return parse_switch(value->text, value->field) ||
           error_set(error, "\"%s\" is not yes or no", value->text);
}

bool setting_read_number(const struct setting_value *value, struct error *error)
{
    uint64_t least = 0;
    uint64_t most = 0;
    uint64_t *number = value->field;
    parse_number(value->least, UINT64_MAX, &least);
    parse_number(value->most, UINT64_MAX, &most);
    return (parse_number(value->text, most, number) && *number >= least) ||
           error_set(error, "\"%s\" is not a whole number from %s to %s", value->text, value->least,
                     value->most);
}

bool setting_read_duration(const struct setting_value *value, struct error *error)
{
    uint64_t least = 0;
    uint64_t most = 0;
    uint64_t *duration = value->field;
    parse_duration_ms(value->least, &least);
    parse_duration_ms(value->most, &most);
    return (parse_duration_ms(value->text, duration) && *duration >= least && *duration <= most) ||
           error_set(error, "\"%s\" is not a duration from %s to %s (the units are ms, s, m, h and d)",
                     value->text, value->least, value->most);
}

bool setting_read_dns_server(const struct setting_value *value, struct error *error)
{
    *(struct endpoint *)value->field = (struct endpoint){0};
    return !*value->text || endpoint_parse(value->text, 53, value->field) ||
           error_set(error, "\"%s\" is not ADDRESS or ADDRESS:PORT (write IPv6 as [2001:db8::1]:53)",
                     value->text);
}

bool setting_read_families(const struct setting_value *value, struct error *error)
{
    unsigned *families = value->field;
    *families = 0;
    char *rest = value->text;
    for (const char *word; (word = next_word(&rest));) {
        if (strcasecmp(word, "ipv4") == 0 || strcmp(word, "4") == 0)
            *families |= ADDRESS_IPV4;
        else if (strcasecmp(word, "ipv6") == 0 || strcmp(word, "6") == 0)
            *families |= ADDRESS_IPV6;
        else if (strcasecmp(word, "both") == 0)
            *families |= ADDRESS_IPV4 | ADDRESS_IPV6;
        else
            return error_set(error, "\"%s\" is not ipv4, ipv6 or both", word);
    }
    return *families || error_set(error, "name ipv4, ipv6 or both");
}

bool setting_read_algorithms(const struct setting_value *value, struct error *error)
{
    static const uint8_t supported[] = {8, 10, 13, 14, 15, 16};
    bool *allowed = memset(value->field, 0, (UINT8_MAX + 1) * sizeof(bool));
    bool any = false;
    char *rest = value->text;
    for (const char *word; (word = next_word(&rest));) {
        uint64_t number = 0;
        if (!parse_number(word, UINT8_MAX, &number) || !memchr(supported, (int)number, sizeof(supported)))
            return error_set(error, "\"%s\" is not one of 8, 10, 13, 14, 15 and 16%s", word,
                             number == 5 || number == 7 ? " (RFC 9905 forbids new DS records for it)" : "");
        any = allowed[number] = true;
    }
    return any || error_set(error, "name at least one algorithm");
}

bool setting_read_log_level(const struct setting_value *value, struct error *error)
{
    static const char *const levels[] = {"error", "warning", "info", "debug"};
    for (unsigned level = 0; level < COUNT_OF(levels); level++) {
        if (strcasecmp(value->text, levels[level]) == 0) {
            *(unsigned *)value->field = level;
            return true;
        }
    }
    return error_set(error, "\"%s\" is not error, warning, info or debug", value->text);
}
