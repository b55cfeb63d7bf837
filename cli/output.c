#include "cli/output.h"

#include "base/log.h"
#include "base/member.h"
#include "base/memory.h"

#include <stdbool.h>
#include <stdlib.h>
#include <string.h>

static bool starts_formula(const char *text)
{
    static const char *const full_width[] = {"\uFF1D", "\uFF0B", "\uFF0D", "\uFF20"};
    text += strspn(text, " \"");
    for (size_t i = 0; i < sizeof(full_width) / sizeof(*full_width); i++)
        if (strncmp(text, full_width[i], strlen(full_width[i])) == 0)
            return true;
    return *text && strchr("=+-@\t\r\n", *text);
}

void spreadsheet_add_cell(struct buffer *line, const char *text)
{
    bool quoted = strpbrk(text, ",;\"\t\r\n") != NULL;
    if (quoted)
        buffer_add_char(line, '"');
    for (const char *at = text; *at; at++) {
        /* A spreadsheet that is set to another separator starts a cell after it, quotes or no quotes. */
        if ((at == text || strchr(",;\t\r\n", at[-1])) && starts_formula(at))
            buffer_add_char(line, '\'');
        if (*at == '"')
            buffer_add_char(line, '"');
        buffer_add_char(line, *at);
    }
    if (quoted)
        buffer_add_char(line, '"');
}

enum {
    WIDTH = 100
};

struct stream {
    const struct listing *listing;
    bool json, csv;
    size_t count;
};

void output_json(const json_t *value)
{
    char *text = memory_require(json_dumps(value, JSON_COMPACT | JSON_ENCODE_ANY));
    puts(text);
    free(text);
}

static const char *scalar_text(const json_t *value, struct arena *arena)
{
    if (json_is_integer(value))
        return arena_printf(arena, "%" JSON_INTEGER_FORMAT, json_integer_value(value));
    if (json_is_boolean(value))
        return json_is_true(value) ? "yes" : "no";
    return json_is_string(value) ? json_string_value(value) : "";
}

const char *output_text(const json_t *object, const char *key, struct arena *arena)
{
    const json_t *value = json_object_get(object, key);
    if (!json_is_array(value))
        return scalar_text(value, arena);
    struct buffer list = {0};
    for (size_t i = 0; i < json_array_size(value); i++)
        buffer_printf(&list, "%s%s", i ? ", " : "", scalar_text(json_array_get(value, i), arena));
    const char *text = arena_copy_text(arena, buffer_text(&list));
    buffer_free(&list);
    return text;
}

const char *output_summary(const json_t *verdict, struct arena *arena)
{
    const char *reason = output_text(verdict, "reason", arena);
    return arena_printf(arena, "%s%s%s%s", output_text(verdict, "outcome", arena), *reason ? " " : "", reason,
                        member_is_true(verdict, "dry_run") ? " (dry run)" : "");
}

void output_wrapped(int indent, const char *text)
{
    size_t room = (size_t)(WIDTH - indent);
    while (*text) {
        size_t size = strlen(text);
        if (size > room) {
            const char *blank = memrchr(text, ' ', room + 1);
            size = blank ? (size_t)(blank - text) : strcspn(text, " ");
        }
        printf("%*s%.*s\n", indent, "", (int)size, text);
        text += size + (text[size] == ' ');
    }
}

void output_ds(const char *label, const char *domain, const json_t *records)
{
    for (size_t i = 0; i < json_array_size(records); i++)
        printf("%s%s IN DS %s\n", label, domain, texts_at(records, i));
}

/* With no row, the header. */
static void print_csv(const char *const *columns, const json_t *row, struct arena *scratch)
{
    struct buffer line = {0};
    for (const char *const *column = columns; *column; column++) {
        spreadsheet_add_cell(&line, row ? output_text(row, *column, scratch) : *column);
        buffer_add_text(&line, column[1] ? "," : "\r\n");
    }
    fputs(buffer_text(&line), stdout);
    buffer_free(&line);
}

static void print_row(void *context, json_t *row)
{
    struct stream *stream = context;
    struct arena scratch = {0};
    if (stream->csv && !stream->count)
        print_csv(stream->listing->csv_columns, NULL, &scratch);
    if (stream->csv)
        print_csv(stream->listing->csv_columns, row, &scratch);
    else if (stream->json)
        output_json(row);
    else
        stream->listing->print(row, &scratch);
    stream->count++;
    arena_clear(&scratch);
}

bool output_rows(struct call *call, const struct listing *listing, const char *sql, int count,
                 const char *const *values)
{
    struct stream stream = {listing, call->json, call_option(call, "csv") != NULL, 0};
    if (stream.json && stream.csv)
        return call_misuse(call, "choose --json or --csv, not both");
    if (!call_each(call, sql, count, values, print_row, &stream))
        return false;
    if (!stream.count && stream.csv)
        print_csv(listing->csv_columns, NULL, &call->arena);
    else if (!stream.count && !stream.json && listing->if_empty)
        log_info("%s", listing->if_empty);
    return true;
}
