#include "registry/zone_lexer.h"

#include "base/limits.h"

#include <string.h>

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

bool zone_lexer_blame(const struct zone_lexer *lexer, size_t line, struct error *error)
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

/* Quotes may open in the middle of a word, as in alpn="h2,h3" (RFC 9460 §2.1). */
static bool add_word(struct zone_lexer *lexer, const char **text, struct error *error)
{
    const char *at = *text;
    while (is_ordinary(*at))
        at++;
    bool quoted = false;
    for (; quoted ? *at != '\0' : !ends_word(at); at = skip_character(at)) {
        if (!quoted && (uint8_t)*at < ' ')
            return error_set(error, "the line holds the control character 0x%02X", (unsigned)*at);
        quoted ^= *at == '"';
    }
    if (quoted)
        return error_set(error, "a quotation mark is not closed on its line");
    buffer_add(&lexer->words, *text, (size_t)(at - *text));
    buffer_add_char(&lexer->words, '\0');
    *text = at;
    return true;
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

/* dig says in comments alone how a transfer went. */
static bool heed_comment(struct zone_lexer *lexer, const char *line, struct error *error)
{
    lexer->transfer |= announces_transfer(line);
    return !starts_with(line, "; Transfer failed.") ||
           error_set(error, "dig reports that the transfer failed; fetch the zone again");
}

static bool add_line(struct zone_lexer *lexer, const char *line, struct zone_entry *entry,
                     struct error *error)
{
    size_t number = text_file_line(lexer->file);
    if (!lexer->open_parentheses)
        *entry = (struct zone_entry){.line = number, .indented = blank_size(line) > 0};
    bool ok =
        *line == ';' ? heed_comment(lexer, line, error) : split_line(lexer, line, &entry->words.count, error);
    return ok || zone_lexer_blame(lexer, number, error);
}

enum text_read zone_lexer_read(struct zone_lexer *lexer, struct zone_entry *entry, struct error *error)
{
    buffer_truncate(&lexer->words, 0);
    do {
        char *line = NULL;
        enum text_read result = text_file_read(lexer->file, &line, error);
        bool runaway = result == TEXT_END || (result == TEXT_LINE && lexer->words.size > LIMIT_LINE_BYTES);
        if (lexer->open_parentheses && runaway) {
            error_format(error, "the \"(\" of this record is not closed");
            zone_lexer_blame(lexer, entry->line, error);
            return TEXT_FAILED;
        }
        if (result != TEXT_LINE)
            return result;
        if (!add_line(lexer, line, entry, error))
            return TEXT_FAILED;
    } while (lexer->open_parentheses || !entry->words.count);
    entry->words.next = lexer->words.data;
    return TEXT_LINE;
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
    char *closing = *word == '"' ? strchr(word + 1, '"') : NULL;
    if (!closing || closing[1])
        return word;
    *closing = '\0';
    return word + 1;
}
