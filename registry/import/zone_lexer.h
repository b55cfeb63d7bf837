/* Splits a zone file into entries and their words (RFC 1035 §5.1). */
#pragma once

#include "base/buffer.h"
#include "base/text_file.h"
#include "dns/name.h"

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
    bool has_line_break; /* inside a quoted string */
    bool may_hide_ns;    /* a later line of that string looks like an NS record */
};

/* What the comments of the tool that wrote the file say. */
struct zone_heading {
    bool transfer;   /* dig or kdig: a closing SOA record is due */
    bool cloudflare; /* the SOA's owner lacks its dot */
    bool windows;    /* escapes are octal, the SOA has the default TTL, and `zone` is set */
    uint8_t zone[NAME_SIZE_MAX];
};

struct zone_lexer {
    struct text_file *file;
    struct buffer words;
    size_t open_parentheses;
    bool open_quote;
    struct zone_heading heading;
};

bool zone_lexer_open(struct zone_lexer *lexer, const char *path, struct error *error);
void zone_lexer_close(struct zone_lexer *lexer);

/* TEXT_LINE stands for an entry. An error names the file and line. */
enum text_read zone_lexer_read(struct zone_lexer *lexer, struct zone_entry *entry, struct error *error);

/* Puts "FILE:LINE: " before the error, and returns false. */
bool zone_lexer_locate(const struct zone_lexer *lexer, size_t line, struct error *error);

/* Splits text that must be complete in itself. The words lie in `space`. */
bool zone_words_split(const char *text, struct buffer *space, struct zone_words *words, struct error *error);

/* NULL after the last. */
char *zone_words_take(struct zone_words *words);

/* All that are left, with spaces between them. */
const char *zone_words_take_rest(struct zone_words *words);

/* Removes, in place, quotes that enclose the whole word. */
char *zone_word_unquote(char *word);

/* Reads what follows a backslash, X or DDD (RFC 1035 §5.1), and moves past it. */
bool zone_escape_read(const char **at, uint8_t *octet);
