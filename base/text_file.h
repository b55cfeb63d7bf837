/*
 * Lines of text as people save them: plain or gzip; UTF-16 or UTF-32 with or without a byte-order mark;
 * LF, CRLF or CR. Wide encodings come out as UTF-8, and other bytes as they are.
 */
#pragma once

#include "base/error.h"

#include <stddef.h>

struct text_file;

enum text_read {
    TEXT_LINE,
    TEXT_END,
    TEXT_FAILED,
};

/* "-" is standard input. */
struct text_file *text_file_open(const char *path, struct error *error);
void text_file_close(struct text_file *file);

/* The line has no line ending, is the caller's to change, and lasts until the next call. */
enum text_read text_file_read(struct text_file *file, char **line, struct error *error);

/*
 * Goes back to the first line of a file that has not been read in earnest, be it a pipe. Until
 * text_file_rewind, the file seems to end after LIMIT_LOOK_AHEAD_BYTES.
 */
void text_file_look_ahead(struct text_file *file);

/* Goes back to the first line for the last time. A failure that was met comes again in its place. */
void text_file_rewind(struct text_file *file);

const char *text_file_name(const struct text_file *file);

/* The number of the line last read, from 1. */
size_t text_file_line(const struct text_file *file);

/* False if the line last read ran into the end of the file. */
bool text_file_line_ended(const struct text_file *file);

/* The bytes in the UTF-8 character that `text` starts with; 0 if it is malformed (RFC 3629 §4). */
size_t text_character_size(const char *text);
bool text_is_utf8(const char *text);
bool text_is_ascii(const char *text);

/* The bytes in the no-break or wide blank that `text` starts with, or 0. Pasted text brings these with it. */
size_t text_odd_blank_size(const char *text);
