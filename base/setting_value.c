#include "base/setting_value.h"

#include "base/address.h"
#include "base/memory.h"
#include "base/parse.h"
#include "base/settings.h"
#include "base/text_file.h"

#include <ctype.h>
#include <string.h>
#include <strings.h>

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

/* Whether it is the second of two words. */
static bool read_choice(const char *text, const char *first, const char *second, bool *is_second,
                        struct error *error)
{
    *is_second = strcasecmp(text, second) == 0;
    return *is_second || strcasecmp(text, first) == 0 ||
           error_set(error, "\"%s\" is not %s or %s", text, first, second);
}

bool setting_read_role(const struct setting_value *value, struct error *error)
{
    bool registrar = false;
    bool ok = read_choice(value->text, "registry", "registrar", &registrar, error);
    *(unsigned *)value->field = registrar ? ROLE_REGISTRAR : ROLE_REGISTRY;
    return ok;
}

/* In lower case, with commas between. */
static bool read_words(const struct setting_value *value,
                       bool (*check)(const char *word, struct error *error), struct error *error)
{
    char *list = arena_new(value->arena, strlen(value->text) + 1);
    char *end = list;
    char *rest = value->text;
    for (char *word; (word = next_word(&rest));) {
        if (!check(word, error))
            return false;
        if (end > list)
            *end++ = ',';
        for (const char *at = word; *at; at++)
            *end++ = (char)tolower((unsigned char)*at);
    }
    *(const char **)value->field = list;
    return true;
}

static bool check_lock(const char *word, struct error *error)
{
    if (strcasecmp(word, "clientUpdateProhibited") == 0 || strcasecmp(word, "serverUpdateProhibited") == 0)
        return error_set(
            error, "%s must not stop DS automation (RFC 10026); name a lock of the registry's own", word);
    for (const char *at = word; *at; at++)
        if (!isalnum((unsigned char)*at) && *at != '-' && *at != '_')
            return error_set(error, "\"%s\" is not a status: use letters, digits, - and _", word);
    return true;
}

bool setting_read_locks(const struct setting_value *value, struct error *error)
{
    return read_words(value, check_lock, error);
}

static bool check_zone(const char *word, struct error *error)
{
    size_t label = 0;
    bool ok = strlen(word) < 200; /* which leaves room for a label before it */
    for (const char *at = word; ok && *at; at++) {
        ok = *at == '.' ? label > 0 : label < 63 && (isalnum((unsigned char)*at) || strchr("-_", *at));
        label = *at == '.' ? 0 : label + 1;
    }
    return ok || error_set(error, "\"%s\" is not a zone's name in A-labels", word);
}

bool setting_read_zones(const struct setting_value *value, struct error *error)
{
    return read_words(value, check_zone, error);
}

bool setting_read_schedule(const struct setting_value *value, struct error *error)
{
    struct schedule *schedule = value->field;
    *schedule = (struct schedule){0};
    uint64_t milliseconds = 0;
    struct setting_value step = *value;
    step.field = &milliseconds;
    for (char *rest = value->text; (step.text = next_word(&rest));) {
        /* A bare 5 would be seconds where minutes were meant, and wave changes through that much sooner. */
        if (isdigit((unsigned char)step.text[strlen(step.text) - 1]))
            return error_set(error, "\"%s\" needs a unit, as in 5m", step.text);
        if (schedule->count == LIMIT_RETRIES)
            return error_set(error, "there may be %d retries at most", LIMIT_RETRIES);
        if (!setting_read_duration(&step, error))
            return false;
        schedule->seconds[schedule->count++] = (int64_t)(milliseconds + 999) / 1000;
    }
    return schedule->count || error_set(error, "name at least one duration");
}

static bool read_endpoints(const struct setting_value *value, uint16_t default_port, struct error *error)
{
    struct endpoints *endpoints = memset(value->field, 0, sizeof(*endpoints));
    char *rest = value->text;
    for (const char *word; (word = next_word(&rest));) {
        if (endpoints->count == LIMIT_LISTEN_ENDPOINTS)
            return error_set(error, "there may be %d endpoints at most", LIMIT_LISTEN_ENDPOINTS);
        if (!endpoint_parse(word, default_port, &endpoints->items[endpoints->count++]))
            return error_set(error, "\"%s\" is not ADDRESS:PORT (write IPv6 as [2001:db8::1]:5359)", word);
    }
    return true;
}

bool setting_read_endpoints(const struct setting_value *value, struct error *error)
{
    return read_endpoints(value, 0, error);
}

bool setting_read_servers(const struct setting_value *value, struct error *error)
{
    return read_endpoints(value, 53, error);
}

bool setting_read_sweep(const struct setting_value *value, struct error *error)
{
    return read_choice(value->text, "full", "quick", value->field, error);
}

bool setting_read_interface(const struct setting_value *value, struct error *error)
{
    return read_choice(value->text, "ds", "key", value->field, error);
}

bool setting_read_assessments(const struct setting_value *value, struct error *error)
{
    bool on = false;
    bool imported = strcasecmp(value->text, "imported") == 0;
    if (!imported && !parse_switch(value->text, &on))
        return error_set(error, "\"%s\" is not on, off or imported", value->text);
    *(unsigned *)value->field = imported ? ASSESSMENTS_IMPORTED : on ? ASSESSMENTS_ALL : ASSESSMENTS_NONE;
    return true;
}

bool setting_read_utf8(const struct setting_value *value, struct error *error)
{
    return text_is_utf8(value->text) ? setting_read_text(value, error)
                                     : error_set(error, "the text is not UTF-8");
}

static size_t count_words(const char *text)
{
    size_t count = 0;
    for (const char *at = text; *(at += strspn(at, list_separators)); at += strcspn(at, list_separators))
        count++;
    return count;
}

/* 192.0.2.1/8 is more likely a slip of the hand than a wish for 192.0.0.0/8. */
static bool read_prefix(const char *word, struct prefix *prefix, struct error *error)
{
    if (!prefix_parse(word, prefix) || prefix->negated)
        return error_set(error, "\"%s\" is not an address or a prefix, such as 192.0.2.0/24", word);
    for (unsigned bit = prefix->length; bit < 8 * sizeof(prefix->address.bytes); bit++)
        if (prefix->address.bytes[bit / 8] & 0x80 >> bit % 8)
            return error_set(error, "\"%s\" has bits set past its length", word);
    return true;
}

bool setting_read_prefixes(const struct setting_value *value, struct error *error)
{
    struct prefix *items = ARENA_ARRAY(value->arena, struct prefix, count_words(value->text));
    struct prefixes *prefixes = value->field;
    *prefixes = (struct prefixes){items, 0};
    for (char *rest = value->text, *word = NULL; (word = next_word(&rest));)
        if (!read_prefix(word, &items[prefixes->count++], error))
            return false;
    return true;
}

static bool read_exception(const struct setting_value *value, char *word, struct rate_exception *exception,
                           struct error *error)
{
    char *sign = strchr(word, '=');
    if (!sign || sign == word || !sign[1])
        return error_set(error, "\"%s\" is not PREFIX=RATE or NAME=RATE, with no space around the sign",
                         word);
    *sign = '\0';
    struct setting_value rate = *value;
    rate.text = sign + 1;
    rate.field = &exception->rate;
    if (!setting_read_number(&rate, error))
        return false;
    if (strpbrk(word, ":/") || !word[strspn(word, "0123456789.")])
        return read_prefix(word, &exception->prefix, error);
    exception->host = arena_copy_text(value->arena, word);
    return check_zone(word, error);
}

bool setting_read_rates(const struct setting_value *value, struct error *error)
{
    struct rate_exception *items = ARENA_ARRAY(value->arena, struct rate_exception, count_words(value->text));
    struct rate_exceptions *exceptions = value->field;
    *exceptions = (struct rate_exceptions){items, 0};
    for (char *rest = value->text, *word = NULL; (word = next_word(&rest));)
        if (!read_exception(value, word, &items[exceptions->count++], error))
            return false;
    return true;
}

bool setting_read_sources(const struct setting_value *value, struct error *error)
{
    struct address *sources = memset(value->field, 0, (ADDRESS_IPV6 + 1) * sizeof(*sources));
    for (char *rest = value->text, *word = NULL; (word = next_word(&rest));) {
        struct address address;
        if (!address_parse(word, &address))
            return error_set(error, "\"%s\" is not an address", word);
        if (sources[address.family].family)
            return error_set(error, "give one IPv4 and one IPv6 address at most");
        sources[address.family] = address;
    }
    return true;
}
