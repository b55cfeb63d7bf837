#include "registry/import/csv_lexer.h"

#include "base/limits.h"
#include "base/memory.h"

#include <stdlib.h>
#include <string.h>

#define BLANKS " \t\n"

void csv_lexer_free(struct csv_lexer *lexer)
{
    buffer_free(&lexer->line);
    buffer_free(&lexer->cells);
    free(lexer->starts);
}

bool csv_lexer_locate(const struct csv_lexer *lexer, struct error *error)
{
    return error_wrap(error, "%s:%zu", text_file_name(lexer->file), lexer->row.line);
}

/* Windows-1252 is Latin-1 but for 32 places. iconv would need a module that small systems lack. */
static void add_windows_1252(struct buffer *out, uint8_t octet)
{
    static const uint_least16_t from_0x80[] = u"€\x81‚ƒ„…†‡ˆ‰Š‹Œ\x8DŽ\x8F\x90‘’“”•–—˜™š›œ\x9DžŸ";
    unsigned code = octet >= 0x80 && octet < 0xA0 ? from_0x80[octet - 0x80] : octet;
    if (code < 0x80 || code == 0xA0) {
        buffer_add_char(out, (char)(code == 0xA0 ? ' ' : code));
        return;
    }
    if (code >= 0x800)
        buffer_add_char(out, (char)(0xE0 | code >> 12));
    buffer_add_char(out, (char)(code >= 0x800 ? 0x80 | (code >> 6 & 0x3F) : 0xC0 | code >> 6));
    buffer_add_char(out, (char)(0x80 | (code & 0x3F)));
}

/* Pasted text brings blanks of other widths with it, and marks that cannot be seen. */
static void add_utf8(struct buffer *out, const char *character, size_t size)
{
    static const char invisible[] = "\u200B\u200E\u200F\u2060\uFEFF";
    if (text_odd_blank_size(character))
        buffer_add_char(out, ' ');
    else if (size == 1 || !memmem(invisible, sizeof(invisible), character, size))
        buffer_add(out, character, size);
}

static const char *decode(struct csv_lexer *lexer, const char *raw)
{
    if (text_is_ascii(raw))
        return raw;
    buffer_truncate(&lexer->line, 0);
    if (text_is_utf8(raw)) {
        for (; *raw; raw += text_character_size(raw))
            add_utf8(&lexer->line, raw, text_character_size(raw));
    } else {
        if (!lexer->legacy_line)
            lexer->legacy_line = text_file_line(lexer->file);
        for (; *raw; raw++)
            add_windows_1252(&lexer->line, (uint8_t)*raw);
    }
    return buffer_text(&lexer->line);
}

static enum text_read read_line(struct csv_lexer *lexer, const char **line, struct error *error)
{
    char *raw = NULL;
    enum text_read result = text_file_read(lexer->file, &raw, error);
    if (result == TEXT_LINE)
        *line = decode(lexer, raw);
    return result;
}

static bool continue_cell(struct csv_lexer *lexer, const char **at, struct error *error)
{
    enum text_read result = lexer->cells.size > LIMIT_CSV_ROW_BYTES ? TEXT_END : read_line(lexer, at, error);
    if (result != TEXT_END)
        return result == TEXT_LINE;
    error_format(error, "column %zu: the quotation mark is not closed; is the file cut short?",
                 lexer->row.count + 1);
    return csv_lexer_locate(lexer, error);
}

/* Leaves `at` after the closing quotation mark. */
static bool add_quoted(struct csv_lexer *lexer, const char **at, struct error *error)
{
    for (++*at;;) {
        const char *stop = strchrnul(*at, '"');
        buffer_add(&lexer->cells, *at, (size_t)(stop - *at));
        if (!*stop) {
            buffer_add_char(&lexer->cells, '\n');
            if (!continue_cell(lexer, at, error))
                return false;
        } else if (stop[1] == '"') {
            buffer_add_char(&lexer->cells, '"');
            *at = stop + 2;
        } else {
            *at = stop + 1;
            return true;
        }
    }
}

static void end_cell(struct csv_lexer *lexer, size_t start)
{
    struct buffer *cells = &lexer->cells;
    while (cells->size > start && strchr(BLANKS, cells->data[cells->size - 1]))
        buffer_truncate(cells, cells->size - 1);
    buffer_add_char(cells, '\0');
    start += strspn(cells->data + start, BLANKS);
    /* Exporters put an apostrophe before what a spreadsheet would take for a formula. */
    const char *text = cells->data + start;
    bool guarded = text[0] == '\'' && text[1] && strchr("=+-@", text[1]);
    lexer->starts[lexer->row.count++] = start + guarded;
}

/* Leaves `at` on the separator after the cell, or at the end of the row. */
static bool add_cell(struct csv_lexer *lexer, const char **at, struct error *error)
{
    const char *blanks = lexer->separator == '\t' ? " " : " \t";
    size_t start = lexer->cells.size;
    *at += strspn(*at, blanks);
    /* ="..." keeps Excel from taking the text for a number. */
    *at += strncmp(*at, "=\"", 2) == 0;
    bool quoted = **at == '"';
    if (quoted && !add_quoted(lexer, at, error))
        return false;
    const char *stop = strchrnul(*at, lexer->separator);
    if (quoted && *at + strspn(*at, blanks) < stop && !lexer->row.stray_quote)
        lexer->row.stray_quote = lexer->row.count + 1;
    buffer_add(&lexer->cells, *at, (size_t)(stop - *at));
    end_cell(lexer, start);
    lexer->row.open_ended = !quoted && !text_file_line_ended(lexer->file);
    *at = stop;
    return true;
}

static bool split_row(struct csv_lexer *lexer, const char *at, struct error *error)
{
    do {
        if (lexer->row.count == LIMIT_CSV_COLUMNS || lexer->cells.size > LIMIT_CSV_ROW_BYTES) {
            error_format(error, "the row has more than %d cells or %d bytes", LIMIT_CSV_COLUMNS,
                         LIMIT_CSV_ROW_BYTES);
            return csv_lexer_locate(lexer, error);
        }
        if (!add_cell(lexer, &at, error))
            return false;
    } while (*at++);
    return true;
}

enum text_read csv_lexer_read(struct csv_lexer *lexer, struct error *error)
{
    const char *line = NULL;
    enum text_read result = read_line(lexer, &line, error);
    if (result != TEXT_LINE)
        return result;
    if (!lexer->starts)
        lexer->starts = memory_resize(NULL, LIMIT_CSV_COLUMNS, sizeof(*lexer->starts));
    buffer_truncate(&lexer->cells, 0);
    lexer->row = (struct csv_row){.line = text_file_line(lexer->file)};
    return split_row(lexer, line, error) ? TEXT_LINE : TEXT_FAILED;
}

const char *csv_lexer_cell(const struct csv_lexer *lexer, size_t column)
{
    return column < lexer->row.count ? lexer->cells.data + lexer->starts[column] : "";
}

struct csv_word csv_word_take(const char **text, const char *gaps)
{
    const char *start = *text + strspn(*text, gaps);
    *text = start + strcspn(start, gaps);
    return (struct csv_word){start, (int)(*text - start)};
}

const char *csv_word_text(struct csv_word word, struct buffer *space)
{
    buffer_truncate(space, 0);
    buffer_add(space, word.start, (size_t)word.size);
    return buffer_text(space);
}

const char *csv_without_zero_fraction(const char *cell, struct buffer *space)
{
    const char *point = cell + strspn(cell, "0123456789");
    bool has_fraction = point > cell && (*point == '.' || *point == ',') &&
                        (strcmp(point + 1, "0") == 0 || strcmp(point + 1, "00") == 0);
    return has_fraction ? csv_word_text((struct csv_word){cell, (int)(point - cell)}, space) : cell;
}
