#include "registry/import/zone_lexer.h"

#include "base/limits.h"
#include "base/parse.h"

#include <ctype.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>

enum {
    CONTROL_Z = 0x1A,
    LATIN1_NO_BREAK_SPACE = 0xA0,
};

bool zone_lexer_open(struct zone_lexer *lexer, const char *path, struct error *error)
{
    *lexer = (struct zone_lexer){.file = text_file_open(path, error)};
    return lexer->file != NULL;
}

void zone_lexer_close(struct zone_lexer *lexer)
{
    text_file_close(lexer->file);
    buffer_free(&lexer->words);
}

bool zone_lexer_locate(const struct zone_lexer *lexer, size_t line, struct error *error)
{
    return error_wrap(error, "%s:%zu", text_file_name(lexer->file), line);
}

static bool starts_with(const char *text, const char *start)
{
    return strncmp(text, start, strlen(start)) == 0;
}

/* The bytes in the blank that `text` starts with, or 0. */
static size_t blank_size(const char *text)
{
    if ((uint8_t)*text >= 0x80)
        return (uint8_t)*text == LATIN1_NO_BREAK_SPACE ? 1 : text_odd_blank_size(text);
    return *text == ' ' || *text == '\t' || *text == '\f' || *text == CONTROL_Z;
}

/* Takes a UTF-8 sequence whole, since its later bytes can look like a Latin-1 blank. */
static const char *skip_character(const char *at)
{
    if (*at == '\\' && at[1])
        at++;
    if ((uint8_t)*at++ >= 0xC0)
        while (((uint8_t)*at & 0xC0) == 0x80)
            at++;
    return at;
}

static bool ends_word(const char *at)
{
    return !*at || *at == ';' || *at == '(' || *at == ')' || blank_size(at);
}

/* Nearly every word consists of these alone. */
static bool is_ordinary(char character)
{
    return character > ')' && character <= '~' && character != ';' && character != '\\';
}

/*
 * Quotes may open in the middle of a word, as in alpn="h2,h3" (RFC 9460 §2.1). A word whose quote is still
 * open goes on in the next line.
 */
static bool add_word(struct zone_lexer *lexer, const char **text, struct error *error)
{
    const char *at = *text;
    while (is_ordinary(*at))
        at++;
    bool quoted = lexer->open_quote;
    for (; quoted ? *at != '\0' : !ends_word(at); at = skip_character(at)) {
        if (!quoted && (uint8_t)*at < ' ')
            return error_set(error, "the line holds the control character 0x%02X", (unsigned)*at);
        quoted ^= *at == '"';
    }
    buffer_add(&lexer->words, *text, (size_t)(at - *text));
    buffer_add_char(&lexer->words, quoted ? '\n' : '\0');
    lexer->open_quote = quoted;
    *text = at;
    return true;
}

/* The first that is not escaped, or the end of the text. */
static const char *find_quote(const char *at)
{
    while (*at && *at != '"')
        at += *at == '\\' && at[1] ? 2 : 1;
    return at;
}

static const char *skip_gaps(const char *at)
{
    while (blank_size(at) || *at == '(')
        at += *at == '(' ? 1 : blank_size(at);
    return at;
}

static bool starts_with_word(const char *text, const char *word)
{
    return strncasecmp(text, word, strlen(word)) == 0 && ends_word(text + strlen(word));
}

/* What follows the first word before `end` that is this type; NULL if none is. */
static const char *find_type(const char *at, const char *end, const char *type)
{
    while (at < end) {
        const char *word = skip_gaps(at);
        if (word > at && starts_with_word(word, type))
            return word + strlen(type);
        at = word > at ? word : at + 1;
    }
    return NULL;
}

static bool looks_like_ds(const char *line, const char *end)
{
    for (const char *at = line; (at = find_type(at, end, "DS"));) {
        const char *data = skip_gaps(at);
        if (isdigit((unsigned char)*data) || !*data || *data == ';' || starts_with(data, "\\#"))
            return true;
    }
    return find_type(line, end, "TYPE43");
}

/* These bring DS records, or decide whose they are. */
static bool looks_like_directive(const char *line)
{
    line = skip_gaps(line);
    return starts_with_word(line, "$INCLUDE") || starts_with_word(line, "$GENERATE") ||
           starts_with_word(line, "$ORIGIN");
}

/* A missing quotation mark must not hide the records up to the next one. */
static bool continue_string(struct zone_lexer *lexer, const char **line, struct zone_entry *entry,
                            struct error *error)
{
    const char *closing = find_quote(*line);
    const size_t number = text_file_line(lexer->file);
    if (looks_like_ds(*line, closing))
        return error_set(error, "a quotation mark is not closed before the DS record on line %zu", number);
    if (looks_like_directive(*line))
        return error_set(error, "a quotation mark is not closed before the directive on line %zu", number);
    if (*closing && !ends_word(closing + 1) && !(closing[1] == '"' && !ends_word(closing + 2)))
        return error_set(error, "a quotation mark is not closed before the next string, on line %zu", number);
    entry->has_line_break = true;
    entry->may_hide_ns |= find_type(*line, closing, "NS") != NULL;
    return add_word(lexer, line, error);
}

static bool split_line(struct zone_lexer *lexer, const char *at, size_t *word_count, struct error *error)
{
    while (*at && *at != ';') {
        size_t blank = blank_size(at);
        if (blank) {
            at += blank;
        } else if (*at == '(') {
            lexer->open_parentheses++;
            at++;
        } else if (*at == ')') {
            if (!lexer->open_parentheses)
                return error_set(error, "a \")\" has no \"(\" before it");
            lexer->open_parentheses--;
            at++;
        } else {
            if (!add_word(lexer, &at, error))
                return false;
            ++*word_count;
        }
    }
    return true;
}

static bool announces_transfer(const char *line)
{
    if (starts_with(line, ";; AXFR for "))
        return true;
    if (!starts_with(line, "; <<>> DiG ") || strstr(line, " +onesoa"))
        return false;
    for (const char *at = line; (at = strcasestr(at + 1, "axfr"));)
        if (strchr(" =", at[-1]) && ends_word(at + strlen("axfr")))
            return true;
    return false;
}

/* "Database file F for Z zone." or "Database file F for Default zone scope in zone Z." */
static void read_windows_heading(struct zone_heading *heading, const char *line)
{
    static const char scoped[] = " zone scope in zone ";
    const char *name = strstr(line, scoped);
    char text[sizeof(struct name_text)] = "";
    int end = 0;
    if (name)
        sscanf(name + strlen(scoped), "%255s%n", text, &end);
    else if ((name = strstr(line, " for ")))
        sscanf(name, " for %255s zone%n", text, &end);
    /* Some libraries write the same heading, with this word where they lack the name. */
    heading->windows =
        end && strcmp(text, "unknown") != 0 && name_parse(text, NAME_ROOT, heading->zone, &(struct error){0});
}

/* Only comments tell which tool wrote the file, and whether dig's transfer failed. */
static bool read_comment(struct zone_lexer *lexer, const char *line, struct error *error)
{
    lexer->heading.transfer |= announces_transfer(line);
    lexer->heading.cloudflare |= starts_with(line, ";; SOA Record");
    if (!lexer->heading.windows && starts_with(line, ";  Database file "))
        read_windows_heading(&lexer->heading, line);
    return !starts_with(line, "; Transfer failed.") ||
           error_set(error, "dig reports that the transfer failed; fetch the zone again");
}

static bool is_open(const struct zone_lexer *lexer)
{
    return lexer->open_parentheses || lexer->open_quote;
}

static bool refuse_open(const struct zone_lexer *lexer, struct error *error)
{
    return error_set(error, "%s of this record is not closed",
                     lexer->open_quote ? "a quotation mark" : "the \"(\"");
}

static bool add_line(struct zone_lexer *lexer, const char *line, struct zone_entry *entry,
                     struct error *error)
{
    size_t number = text_file_line(lexer->file);
    if (!is_open(lexer))
        *entry = (struct zone_entry){.line = number, .indented = blank_size(line) > 0};
    bool is_comment = *line == ';' && !lexer->open_quote;
    if (lexer->open_quote && !continue_string(lexer, &line, entry, error))
        return zone_lexer_locate(lexer, entry->line, error);
    bool ok =
        is_comment ? read_comment(lexer, line, error) : split_line(lexer, line, &entry->words.count, error);
    return ok || zone_lexer_locate(lexer, number, error);
}

enum text_read zone_lexer_read(struct zone_lexer *lexer, struct zone_entry *entry, struct error *error)
{
    buffer_truncate(&lexer->words, 0);
    do {
        char *line = NULL;
        enum text_read result = text_file_read(lexer->file, &line, error);
        bool unterminated =
            result == TEXT_END || (result == TEXT_LINE && lexer->words.size > LIMIT_LINE_BYTES);
        if (is_open(lexer) && unterminated) {
            refuse_open(lexer, error);
            zone_lexer_locate(lexer, entry->line, error);
            return TEXT_FAILED;
        }
        if (result != TEXT_LINE)
            return result;
        if (!add_line(lexer, line, entry, error))
            return TEXT_FAILED;
    } while (is_open(lexer) || !entry->words.count);
    entry->words.next = lexer->words.data;
    return TEXT_LINE;
}

bool zone_words_split(const char *text, struct buffer *space, struct zone_words *words, struct error *error)
{
    buffer_truncate(space, 0);
    struct zone_lexer lexer = {.words = *space};
    words->count = 0;
    bool ok =
        split_line(&lexer, text, &words->count, error) && (!is_open(&lexer) || refuse_open(&lexer, error));
    *space = lexer.words;
    words->next = space->data;
    return ok;
}

char *zone_words_take(struct zone_words *words)
{
    if (!words->count)
        return NULL;
    char *word = words->next;
    words->next += strlen(word) + 1;
    words->count--;
    return word;
}

const char *zone_words_take_rest(struct zone_words *words)
{
    const char *rest = words->count ? words->next : "";
    while (zone_words_take(words) && words->count)
        words->next[-1] = ' ';
    return rest;
}

char *zone_word_unquote(char *word)
{
    if (*word != '"')
        return word;
    char *closing = word + (find_quote(word + 1) - word);
    if (!*closing || closing[1])
        return word;
    *closing = '\0';
    return word + 1;
}

bool zone_escape_read(const char **at, uint8_t *octet)
{
    char digits[sizeof("255")] = {0};
    uint64_t number = 0;
    if (!isdigit((unsigned char)**at)) {
        *octet = (uint8_t) * *at;
        *at += *octet != 0;
        return *octet != 0;
    }
    if (strnlen(*at, sizeof(digits) - 1) != sizeof(digits) - 1)
        return false;
    memcpy(digits, *at, sizeof(digits) - 1);
    *at += sizeof(digits) - 1;
    bool ok = parse_number(digits, UINT8_MAX, &number);
    *octet = (uint8_t)number;
    return ok;
}
