/* Splits a CSV file into rows and their cells (RFC 4180), as UTF-8 with no blanks at either end. */
#pragma once

#include "base/buffer.h"
#include "base/text_file.h"

/* It lasts until the next is read. */
struct csv_row {
    size_t line; /* on which it starts */
    size_t count;
    bool open_ended;    /* neither a line ending nor a quotation mark shows that the last cell is whole */
    size_t stray_quote; /* the first column, from 1, with text after its closing quotation mark; or 0 */
};

/* Set the first two members, and leave the rest zero. */
struct csv_lexer {
    struct text_file *file;
    char separator;
    struct csv_row row;
    size_t legacy_line; /* the first that is not UTF-8, or 0 */
    struct buffer line, cells;
    size_t *starts; /* of the cells */
};

/* Leaves the file open. */
void csv_lexer_free(struct csv_lexer *lexer);

/* TEXT_LINE stands for a row. An error names the file and line. */
enum text_read csv_lexer_read(struct csv_lexer *lexer, struct error *error);

/* "" past the end of the row. */
const char *csv_lexer_cell(const struct csv_lexer *lexer, size_t column);

/* Puts the row's "FILE:LINE: " before the error, and returns false. */
bool csv_lexer_locate(const struct csv_lexer *lexer, struct error *error);

/* A run of characters in a cell. */
struct csv_word {
    const char *start;
    int size; /* 0 at the end of the cell */
};

/* Skips `gaps`, then takes all up to the next of them. */
struct csv_word csv_word_take(const char **text, const char *gaps);

/* Replaces what `space` held. */
const char *csv_word_text(struct csv_word word, struct buffer *space);

/* "13" for the "13.0" or "13,00" of a column of numbers. Three zeros could be thousands, and stay. */
const char *csv_without_zero_fraction(const char *cell, struct buffer *space);
