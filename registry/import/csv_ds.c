#include "registry/import/csv_ds.h"

#include "dns/ds.h"
#include "registry/import/csv_lexer.h"
#include "registry/import/zone_record.h"

#include <ctype.h>
#include <string.h>
#include <strings.h>

#define BLANKS " \t()"
#define GAPS BLANKS "\n,;|"
#define DIGITS "0123456789"

enum {
    PREFIX_WORDS_MAX = 4, /* name, TTL, class and type */
    FIXED_FIELDS = 3,
    KEY_TAG_DIGITS = 5,
    CODE_DIGITS = 3,
    DATA_SIZE_MAX = 512,
    FLOAT_DIGITS = 17,
    SHORTEST_DIGEST_DIGITS = 40,
};

static bool word_is(struct csv_word word, const char *text)
{
    return (size_t)word.size == strlen(text) && strncasecmp(word.start, text, strlen(text)) == 0;
}

static bool is_number(struct csv_word word, int most_digits)
{
    return word.size && word.size <= most_digits && strspn(word.start, DIGITS) == (size_t)word.size;
}

/* The words up to "DS" and with it; 0 if the text starts with a record's data. */
static size_t prefix_words(const char *text)
{
    for (size_t count = 1; count <= PREFIX_WORDS_MAX; count++)
        if (word_is(csv_word_take(&text, GAPS), "DS"))
            return count;
    return 0;
}

static bool starts_record(const char *text)
{
    const char *rest = text;
    struct csv_word first = csv_word_take(&rest, GAPS);
    struct csv_word second = csv_word_take(&rest, GAPS);
    struct csv_word third = csv_word_take(&rest, GAPS);
    /* Three pairs of digits are octets of a digest, as no digest type has two digits. */
    if (is_number(first, KEY_TAG_DIGITS) && is_number(second, CODE_DIGITS) && is_number(third, CODE_DIGITS))
        return first.size != 2 || second.size != 2 || third.size != 2;
    return strspn(first.start, DIGITS "abcdefABCDEF") < (size_t)first.size && prefix_words(text);
}

static bool read_prefix_word(const char *word, const uint8_t *domain, uint32_t *ttl, struct error *error)
{
    uint8_t owner[NAME_SIZE_MAX];
    if (strcasecmp(word, "IN") == 0 || strcasecmp(word, "DS") == 0)
        return true;
    if (isdigit((unsigned char)*word) && !strchr(word, '.'))
        return zone_record_ttl(word, ttl, error);
    if (!name_parse_typed(word, owner, error))
        return false;
    return name_equal(owner, domain) || error_set(error, "the DS record is for %s but the row is for %s",
                                                  name_text(owner).text, name_text(domain).text);
}

static bool take_prefix(const char **text, const uint8_t *domain, uint32_t *ttl, struct error *error)
{
    struct buffer space = {0};
    bool ok = true;
    *ttl = ZONE_NO_TTL;
    for (size_t left = prefix_words(*text); ok && left; left--)
        ok = read_prefix_word(csv_word_text(csv_word_take(text, GAPS), &space), domain, ttl, error);
    buffer_free(&space);
    return ok;
}

static struct csv_word move_word(const char **text, struct buffer *data)
{
    struct csv_word word = csv_word_take(text, GAPS);
    buffer_printf(data, "%.*s ", word.size, word.start);
    return word;
}

static bool is_whole(const char *data, struct buffer *record)
{
    struct error ignored;
    return ds_parse(data, record, &ignored) &&
           ds_digest_size(ds_digest_type((struct rdata){(const uint8_t *)record->data, record->size}));
}

/*
 * Blanks part both records and the pieces of a digest. A digest of a known type ends when it is whole, and
 * any digest at a comma, semicolon or |, or where a record starts.
 */
static bool digest_continues(struct csv_word last, const char *text)
{
    text += strspn(text, BLANKS "\n");
    bool octet_by_octet = last.size == 2 && strcspn(text, GAPS) == 2;
    return *text && !strchr(GAPS, *text) && (octet_by_octet || !starts_record(text));
}

static bool take_data(const char **text, struct buffer *record, struct error *error)
{
    struct buffer data = {0};
    for (int i = 0; i < FIXED_FIELDS; i++)
        move_word(text, &data);
    bool whole = false;
    struct csv_word piece;
    do {
        piece = move_word(text, &data);
        whole = is_whole(data.data, record);
    } while (!whole && data.size < DATA_SIZE_MAX && digest_continues(piece, *text));
    bool ok = whole || ds_parse(data.data, record, error);
    buffer_free(&data);
    return ok;
}

bool csv_ds_remains(const char *text)
{
    return csv_word_take(&text, GAPS).size > 0;
}

bool csv_ds_take(const char **text, const uint8_t *domain, struct buffer *record, uint32_t *ttl,
                 struct error *error)
{
    return take_prefix(text, domain, ttl, error) && take_data(text, record, error);
}

static bool is_rounded(const char *cell)
{
    size_t size = strlen(cell);
    return size >= SHORTEST_DIGEST_DIGITS && *cell != '0' && strspn(cell, DIGITS) == size &&
           FLOAT_DIGITS + strspn(cell + FLOAT_DIGITS, "0") == size;
}

bool csv_ds_check_unrounded(const char *cell, struct error *error)
{
    return (!strcasestr(cell, "E+") && !is_rounded(cell)) ||
           error_set(error,
                     "a spreadsheet has turned the digest in \"%.140s\" into a number; format the column as "
                     "text and enter the digest again",
                     cell);
}
