/* Splits a zone file into entries and their words (RFC 1035 §5.1). */
#pragma once

#include "base/buffer.h"
#include "base/text_file.h"

/* The words not yet taken, each ended by a NUL. They keep their quotes and escapes. */
struct zone_words {
    char *next;
    size_t count;
};

/* A record or a directive. It lasts until the next is read. */
struct zone_entry {
    struct zone_words words; /* at least one */
    size_t line;             /* on which it starts */
    bool indented;
};

struct zone_lexer {
    struct text_file *file;
    struct buffer words;
    size_t open_parentheses;
    bool transfer; /* a comment by dig or kdig says that a closing SOA record is due */
};

bool zone_lexer_open(struct zone_lexer *lexer, const char *path, struct error *error);
void zone_lexer_close(struct zone_lexer *lexer);

/* TEXT_LINE stands for an entry. An error names the file and line. */
enum text_read zone_lexer_read(struct zone_lexer *lexer, struct zone_entry *entry, struct error *error);

/* Puts "FILE:LINE: " before the error, and is false. */
bool zone_lexer_blame(const struct zone_lexer *lexer, size_t line, struct error *error);

/* NULL after the last. */
char *zone_words_take(struct zone_words *words);

/* All that are left, with spaces between them. */
const char *zone_words_take_rest(struct zone_words *words);

/* Removes, in place, quotes that enclose the whole word. */
char *zone_word_unquote(char *word);
