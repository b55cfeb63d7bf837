#include "base/text_file.h"

#include "base/buffer.h"
#include "base/limits.h"
#include "base/memory.h"

#include <errno.h>
#include <iconv.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>
#include <zlib.h>

enum {
    CHUNK_BYTES = 32768
};

struct text_file {
    char *name;
    gzFile input;
    bool started, wide, after_return, line_ended;
    iconv_t decoder; /* if wide */
    char raw[CHUNK_BYTES];
    size_t undecoded; /* bytes at the start of `raw` */
    char decoded[2 * CHUNK_BYTES];
    const char *at, *end;
    struct buffer line;
    size_t number;
    bool looking_ahead;
    struct buffer kept; /* the lines seen while looking ahead, each with "\n" if it had an ending */
    size_t replayed;    /* bytes of `kept` */
    bool failed;
    struct error failure;
};

struct text_file *text_file_open(const char *path, struct error *error)
{
    bool standard_input = strcmp(path, "-") == 0;
    gzFile input = standard_input ? gzdopen(dup(STDIN_FILENO), "rb") : gzopen(path, "rbe");
    if (!input) {
        error_format(error, "cannot read %s: %s", path, strerror(errno));
        return NULL;
    }
    struct text_file *file = memory_new(sizeof(*file));
    file->name = memory_copy_text(standard_input ? "standard input" : path);
    file->input = input;
    return file;
}

void text_file_close(struct text_file *file)
{
    if (!file)
        return;
    if (file->wide)
        iconv_close(file->decoder);
    gzclose(file->input);
    buffer_free(&file->line);
    buffer_free(&file->kept);
    free(file->name);
    free(file);
}

/* Without a byte-order mark, the zero bytes of a first character in ASCII give the encoding away. */
static const char *wide_encoding(const char *start, size_t size)
{
    if (size >= 4 && (memcmp(start, "\xFF\xFE\0\0", 4) == 0 || (start[0] && !memcmp(start + 1, "\0\0\0", 3))))
        return "UTF-32LE";
    if (size >= 4 && (memcmp(start, "\0\0\xFE\xFF", 4) == 0 || (start[3] && !memcmp(start, "\0\0\0", 3))))
        return "UTF-32BE";
    if (size >= 2 && (memcmp(start, "\xFF\xFE", 2) == 0 || (start[0] && !start[1])))
        return "UTF-16LE";
    if (size >= 2 && (memcmp(start, "\xFE\xFF", 2) == 0 || (!start[0] && start[1])))
        return "UTF-16BE";
    return NULL;
}

/* .xlsx and .ods files are ZIP archives, and .xls files are compound documents. */
static bool is_workbook(const char *start, size_t size)
{
    return size >= 4 && (memcmp(start, "PK\3\4", 4) == 0 || memcmp(start, "\xD0\xCF\x11\xE0", 4) == 0);
}

/* BIND's binary zone files start with the number of their format, in four octets. */
static const char *bind_format(const char *start, size_t size)
{
    if (size < 4 || memcmp(start, "\0\0\0", 3) != 0)
        return NULL;
    return start[3] == 2 ? "raw" : start[3] == 3 ? "map" : NULL;
}

static bool choose_decoder(struct text_file *file, size_t size, struct error *error)
{
    const char *format = bind_format(file->raw, size);
    if (format)
        return error_set(error,
                         "this is a zone in BIND's %s format, not text; convert it with "
                         "named-compilezone -j -f %s -F text -o TEXT_FILE ZONE FILE",
                         format, format);
    if (is_workbook(file->raw, size))
        return error_set(error, "this is a workbook (.xlsx, .ods, .xls) or a ZIP archive, not text; "
                                "save the sheet as CSV, or unpack the archive");
    const char *encoding = wide_encoding(file->raw, size);
    file->started = true;
    if (!encoding)
        return true;
    file->decoder = iconv_open("UTF-8", encoding);
    file->wide = (intptr_t)file->decoder != -1;
    return file->wide || error_set(error, "this system cannot convert from %s", encoding);
}

static bool decode(struct text_file *file, size_t size, struct error *error)
{
    char *in = file->raw;
    char *out = file->decoded;
    size_t room = sizeof(file->decoded);
    bool invalid = iconv(file->decoder, &in, &size, &out, &room) == (size_t)-1 && errno != EINVAL;
    file->undecoded = size;
    memmove(file->raw, in, size);
    file->at = file->decoded;
    file->end = out;
    /* What came before a fault is read first, so that the error names the right line. */
    return out > file->decoded || (!size && !invalid) ||
           error_set(error, "a character is damaged or cut short; save the file as UTF-8");
}

/* Leaves `at` equal to `end` at the end of the file. */
static bool refill(struct text_file *file, struct error *error)
{
    int got = gzread(file->input, file->raw + file->undecoded, (unsigned)(CHUNK_BYTES - file->undecoded));
    int status = Z_OK;
    gzerror(file->input, &status);
    if (status == Z_ERRNO)
        return error_set(error, "cannot read: %s", strerror(errno));
    if (got < 0 || status != Z_OK)
        return error_set(error, "the gzip data is %s", status == Z_BUF_ERROR ? "cut short" : "damaged");

    size_t size = file->undecoded + (size_t)got;
    if (!file->started && !choose_decoder(file, size, error))
        return false;
    if (file->wide)
        return decode(file, size, error);
    file->at = file->raw;
    file->end = file->raw + size;
    return true;
}

/* Moves text to the line, and says whether its end was reached. */
static bool take_text(struct text_file *file)
{
    if (file->after_return && *file->at == '\n')
        file->at++;
    const char *stop = file->at;
    while (stop < file->end && *stop != '\n' && *stop != '\r')
        stop++;
    buffer_add(&file->line, file->at, (size_t)(stop - file->at));
    bool complete = stop < file->end;
    file->after_return = complete && *stop == '\r';
    file->at = stop + complete;
    return complete;
}

static enum text_read read_line(struct text_file *file, struct error *error)
{
    for (file->line_ended = false; !file->line_ended;) {
        if (file->at == file->end && !refill(file, error))
            return TEXT_FAILED;
        if (file->at == file->end) {
            /* DOS programs end a file with Control-Z. */
            if (file->line.size && file->line.data[file->line.size - 1] == '\x1A')
                buffer_truncate(&file->line, file->line.size - 1);
            return file->line.size ? TEXT_LINE : TEXT_END;
        }
        file->line_ended = take_text(file);
        if (file->line.size > LIMIT_LINE_BYTES) {
            error_format(error, "the line is longer than %d bytes", LIMIT_LINE_BYTES);
            return TEXT_FAILED;
        }
    }
    return TEXT_LINE;
}

static enum text_read read_new_line(struct text_file *file)
{
    if (file->failed)
        return TEXT_FAILED;
    if (file->looking_ahead && file->kept.size > LIMIT_LOOK_AHEAD_BYTES)
        return TEXT_END;
    enum text_read result = read_line(file, &file->failure);
    if (result == TEXT_LINE && strlen(file->line.data) != file->line.size) {
        error_format(&file->failure, "the line holds a NUL byte, so this is not a text file");
        result = TEXT_FAILED;
    }
    file->failed = result == TEXT_FAILED;
    if (result == TEXT_LINE && file->looking_ahead) {
        buffer_printf(&file->kept, "%s%s", file->line.data, file->line_ended ? "\n" : "");
        file->replayed = file->kept.size;
    }
    return result;
}

static enum text_read replay_line(struct text_file *file)
{
    const char *start = file->kept.data + file->replayed;
    size_t size = strcspn(start, "\n");
    buffer_add(&file->line, start, size);
    file->line_ended = start[size] == '\n';
    file->replayed += size + file->line_ended;
    return TEXT_LINE;
}

enum text_read text_file_read(struct text_file *file, char **line, struct error *error)
{
    buffer_truncate(&file->line, 0);
    file->number++;
    enum text_read result = file->replayed < file->kept.size ? replay_line(file) : read_new_line(file);
    if (result == TEXT_FAILED)
        error_format(error, "%s:%zu: %s", file->name, file->number, file->failure.text);
    if (result == TEXT_END)
        file->number--;
    if (result != TEXT_LINE)
        return result;

    /* Files joined with cat have byte-order marks in the middle. */
    *line = file->line.data;
    while (strncmp(*line, "\xEF\xBB\xBF", 3) == 0)
        *line += 3;
    return TEXT_LINE;
}

void text_file_look_ahead(struct text_file *file)
{
    text_file_rewind(file);
    file->looking_ahead = true;
}

void text_file_rewind(struct text_file *file)
{
    file->looking_ahead = false;
    file->replayed = 0;
    file->number = 0;
}

const char *text_file_name(const struct text_file *file)
{
    return file->name;
}

size_t text_file_line(const struct text_file *file)
{
    return file->number;
}

bool text_file_line_ended(const struct text_file *file)
{
    return file->line_ended;
}

size_t text_character_size(const char *text)
{
    static const uint32_t least[] = {[2] = 0x80, [3] = 0x800, [4] = 0x10000};
    const uint8_t *octets = (const uint8_t *)text;
    if (octets[0] < 0x80)
        return 1;
    if (octets[0] < 0xC0 || octets[0] > 0xF4)
        return 0;
    size_t size = 2U + (octets[0] >= 0xE0) + (octets[0] >= 0xF0);
    uint32_t code = octets[0] & (0x7FU >> size);
    for (size_t i = 1; i < size; i++) {
        if ((octets[i] & 0xC0) != 0x80)
            return 0;
        code = code << 6 | (octets[i] & 0x3FU);
    }
    bool surrogate = code >= 0xD800 && code <= 0xDFFF;
    return code < least[size] || code > 0x10FFFF || surrogate ? 0 : size;
}

bool text_is_ascii(const char *text)
{
    while (*text && (uint8_t)*text < 0x80)
        text++;
    return !*text;
}

bool text_is_utf8(const char *text)
{
    while (*text && text_character_size(text))
        text += text_character_size(text);
    return !*text;
}

size_t text_odd_blank_size(const char *text)
{
    static const char *const blanks[] = {"\u00A0", "\u2002", "\u2003", "\u2007",
                                         "\u2009", "\u202F", "\u3000"};
    for (size_t i = 0; (uint8_t)*text >= 0x80 && i < COUNT_OF(blanks); i++)
        if (strncmp(text, blanks[i], strlen(blanks[i])) == 0)
            return strlen(blanks[i]);
    return 0;
}
