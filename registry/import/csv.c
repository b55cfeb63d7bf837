#include "registry/import/csv.h"

#include "base/log.h"
#include "base/mail_address.h"
#include "base/memory.h"
#include "registry/import/csv_entry.h"

#include <stdlib.h>
#include <string.h>

enum {
    IGNORED_LIST_BYTES = 1000,
};

struct column {
    enum csv_field field;
    const char *heading;
};

struct header {
    struct arena arena;
    struct column *columns;
    size_t width;                  /* up to the last heading */
    size_t place[CSV_FIELD_COUNT]; /* of the first column for a field, or SIZE_MAX */
};

struct csv {
    struct csv_lexer lexer;
    const uint8_t *origin;
    struct header header;
    bool row_pending;              /* the lexer's row is for the next domain */
    uint8_t domain[NAME_SIZE_MAX]; /* the last that a row named */
    bool warned_of_columns, warned_of_encoding;
    struct csv_entry entry;
    struct buffer joined_ds, space;
};

static const char *cell(const struct csv *csv, size_t column)
{
    return csv_lexer_cell(&csv->lexer, column);
}

static const char *field_cell(const struct csv *csv, enum csv_field field)
{
    return cell(csv, csv->header.place[field]);
}

static bool locate_column(const struct csv *csv, size_t column, struct error *error)
{
    if (column < csv->header.width && *csv->header.columns[column].heading)
        error_format(error, "column \"%.60s\": %s", csv->header.columns[column].heading, error->text);
    else
        error_format(error, "column %zu: %s", column + 1, error->text);
    return csv_lexer_locate(&csv->lexer, error);
}

#define refuse(csv, column, error, ...) (error_format(error, __VA_ARGS__), locate_column(csv, column, error))

#define warn(csv, line, format, ...) \
    log_warning("%s:%zu: " format, text_file_name((csv)->lexer.file), (line), __VA_ARGS__)

static bool is_ds_part(enum csv_field field)
{
    return field >= CSV_KEY_TAG && field <= CSV_DIGEST;
}

static bool is_set(enum csv_field field)
{
    return field == CSV_HOSTS || field == CSV_DS || field == CSV_STATUSES || is_ds_part(field);
}

/* A DS record needs all four columns, so an "algorithm" column alone is about something else. */
static void drop_incomplete_ds_parts(struct header *header)
{
    bool complete = true;
    for (enum csv_field part = CSV_KEY_TAG; part <= CSV_DIGEST; part++)
        complete = complete && header->place[part] != SIZE_MAX;
    for (size_t i = 0; !complete && i < header->width; i++)
        if (is_ds_part(header->columns[i].field))
            header->columns[i].field = CSV_UNKNOWN;
    for (enum csv_field part = CSV_KEY_TAG; !complete && part <= CSV_DIGEST; part++)
        header->place[part] = SIZE_MAX;
}

/* Beside a "Domain", a "Name" is a person's and a "Zone" the parent. */
static void choose_domain_column(struct header *header)
{
    size_t *chosen = &header->place[CSV_DOMAIN];
    for (size_t i = *chosen + 1; i < header->width; i++) {
        if (header->columns[i].field != CSV_DOMAIN)
            continue;
        bool better = strcasestr(header->columns[i].heading, "domain") &&
                      !strcasestr(header->columns[*chosen].heading, "domain");
        header->columns[better ? *chosen : i].field = CSV_UNKNOWN;
        *chosen = better ? i : *chosen;
    }
}

static void warn_of_unknown_columns(struct csv *csv)
{
    struct buffer list = {0};
    for (size_t i = 0; i < csv->header.width && list.size < IGNORED_LIST_BYTES; i++) {
        const struct column *column = &csv->header.columns[i];
        if (column->field == CSV_UNKNOWN && *column->heading)
            buffer_printf(&list, "%s\"%.60s\"", list.size ? ", " : "", column->heading);
    }
    if (list.size && !csv->warned_of_columns)
        warn(csv, csv->lexer.row.line, "these columns are ignored: %s%s", list.data,
             list.size < IGNORED_LIST_BYTES ? "" : ", ...");
    csv->warned_of_columns |= list.size > 0;
    buffer_free(&list);
}

static bool use_header(struct csv *csv, struct error *error)
{
    struct header *header = &csv->header;
    arena_clear(&header->arena);
    for (header->width = csv->lexer.row.count; !*cell(csv, header->width - 1);)
        header->width--;
    header->columns = ARENA_ARRAY(&header->arena, struct column, header->width);
    for (size_t field = 0; field < CSV_FIELD_COUNT; field++)
        header->place[field] = SIZE_MAX;
    for (size_t i = 0; i < header->width; i++) {
        enum csv_field field = csv_header_field(cell(csv, i));
        header->columns[i] = (struct column){field, arena_copy_text(&header->arena, cell(csv, i))};
        if (header->place[field] == SIZE_MAX)
            header->place[field] = i;
        else if (is_ds_part(field))
            return refuse(csv, i, error, "it occurs twice; give each DS record a row of its own");
    }
    drop_incomplete_ds_parts(header);
    choose_domain_column(header);
    warn_of_unknown_columns(csv);
    return true;
}

static bool read_header(struct csv *csv, size_t line, struct error *error)
{
    enum text_read result = TEXT_LINE;
    while (result == TEXT_LINE && csv->lexer.row.line < (line ? line : LIMIT_CSV_HEADER_LINE))
        result = csv_lexer_read(&csv->lexer, error);
    if (result == TEXT_FAILED)
        return false;
    if (line)
        return use_header(csv, error);
    return error_set(error,
                     "%s:1: there is no header with a \"domain\" column; a CSV file needs one, such as "
                     "\"domain,name servers,ds\"",
                     text_file_name(csv->lexer.file));
}

struct csv *csv_open(struct text_file *file, struct csv_layout layout, const uint8_t *origin,
                     struct error *error)
{
    struct csv *csv = memory_new(sizeof(*csv));
    csv->lexer = (struct csv_lexer){.file = file, .separator = layout.separator};
    csv->origin = origin;
    if (read_header(csv, layout.header_line, error))
        return csv;
    csv_close(csv);
    return NULL;
}

void csv_close(struct csv *csv)
{
    if (!csv)
        return;
    csv_lexer_free(&csv->lexer);
    csv_entry_free(&csv->entry);
    arena_clear(&csv->header.arena);
    buffer_free(&csv->joined_ds);
    buffer_free(&csv->space);
    free(csv);
}

static bool is_header_again(const struct csv *csv)
{
    const char *domain = field_cell(csv, CSV_DOMAIN);
    if (strchr(domain, '.'))
        return false;
    /* "name" and "zone" are top-level domains too, so one heading is not enough. */
    size_t score = csv_header_score(&csv->lexer);
    return score > 1 ||
           (score && strcmp(domain, csv->header.columns[csv->header.place[CSV_DOMAIN]].heading) == 0);
}

static bool is_blank_row(const struct csv *csv)
{
    if (strncmp(cell(csv, 0), "# ", 2) == 0)
        return true;
    for (size_t i = 0; i < csv->lexer.row.count; i++)
        if (*cell(csv, i) && (i >= csv->header.width || csv->header.columns[i].field != CSV_UNKNOWN))
            return false;
    return true;
}

static bool check_shape(const struct csv *csv, struct error *error)
{
    const struct csv_row *row = &csv->lexer.row;
    if (row->stray_quote)
        return refuse(csv, row->stray_quote - 1, error,
                      "text follows the closing quotation mark; one within a cell is written twice");
    for (size_t i = csv->header.width; i < row->count; i++)
        if (*cell(csv, i))
            return refuse(csv, i, error,
                          "\"%.80s\" lies beyond the header's last column; a cell that holds the separator "
                          "needs quotation marks",
                          cell(csv, i));
    if (row->open_ended && row->count < csv->header.width)
        return refuse(csv, row->count - 1, error,
                      "the file ends here, in the middle of a row; if it is whole, add a line ending");
    return true;
}

static bool read_domain(struct csv *csv, struct error *error)
{
    const char *text = field_cell(csv, CSV_DOMAIN);
    const uint8_t *parent = csv->origin ? csv->origin : NAME_ROOT;
    size_t column = csv->header.place[CSV_DOMAIN];
    if (!*text)
        return *csv->domain || refuse(csv, column, error, "it is empty, and no row above names a domain");
    if (!name_parse_typed(text, csv->domain, error))
        return locate_column(csv, column, error);
    /* Otherwise a row such as "Total" would add a delegation. */
    if (!csv->origin && name_label_count(csv->domain) == 1 && !strchr(text, '.'))
        return refuse(csv, column, error,
                      "\"%.80s\" is not a full name; a top-level domain needs its final dot", text);
    return (name_within(csv->domain, parent) && !name_equal(csv->domain, parent)) ||
           refuse(csv, column, error, "%s is not below %s", name_text(csv->domain).text,
                  name_text(parent).text);
}

static void warn_of_encoding(struct csv *csv)
{
    if (!csv->lexer.legacy_line || csv->warned_of_encoding)
        return;
    csv->warned_of_encoding = true;
    log_warning("%s:%zu: the text is not UTF-8, and is read as Windows-1252", text_file_name(csv->lexer.file),
                csv->lexer.legacy_line);
}

/* Reads on to the next row of data, and takes its domain. */
static enum text_read read_row(struct csv *csv, struct error *error)
{
    enum text_read result;
    while ((result = csv_lexer_read(&csv->lexer, error)) == TEXT_LINE) {
        warn_of_encoding(csv);
        if (is_header_again(csv)) {
            if (!use_header(csv, error))
                return TEXT_FAILED;
        } else if (!is_blank_row(csv)) {
            return check_shape(csv, error) && read_domain(csv, error) ? TEXT_LINE : TEXT_FAILED;
        }
    }
    return result;
}

static bool join_ds_part(struct csv *csv, enum csv_field part, struct error *error)
{
    const char *text = field_cell(csv, part);
    size_t column = csv->header.place[part];
    if (!*text)
        return refuse(csv, column, error, "it is empty, and a DS record needs all four of its parts");
    if (part != CSV_DIGEST) {
        text = csv_without_zero_fraction(text, &csv->space);
        if (strpbrk(text, " \t\n,;|."))
            return refuse(csv, column, error, "\"%.40s\" is not a plain number", text);
    }
    buffer_printf(&csv->joined_ds, "%s ", text);
    return csv_ds_check_unrounded(text, error) || locate_column(csv, column, error);
}

static bool add_ds_parts(struct csv *csv, struct error *error)
{
    bool present = true;
    bool filled = false;
    for (enum csv_field part = CSV_KEY_TAG; part <= CSV_DIGEST; part++) {
        present = present && csv->header.place[part] < csv->lexer.row.count;
        filled = filled || *field_cell(csv, part);
    }
    csv->entry.row.has_ds |= present && *field_cell(csv, CSV_DOMAIN);
    if (!filled)
        return true;
    buffer_truncate(&csv->joined_ds, 0);
    for (enum csv_field part = CSV_KEY_TAG; part <= CSV_DIGEST; part++)
        if (!join_ds_part(csv, part, error))
            return false;
    return csv_entry_add(&csv->entry, CSV_DS, csv->joined_ds.data, error) ||
           locate_column(csv, csv->header.place[CSV_DIGEST], error);
}

static bool add_cell(struct csv *csv, size_t column, struct error *error)
{
    enum csv_field field = csv->header.columns[column].field;
    const char *text = cell(csv, column);
    bool continues = !*field_cell(csv, CSV_DOMAIN);
    if (field == CSV_UNKNOWN || (!*text && continues))
        return true;
    if (continues && !is_set(field))
        return error_set(error, "a row without a domain can only add name servers, DS records or statuses");
    /* A registry may well hold such an address, and one contact must not stop the import of all domains. */
    if ((field == CSV_TECH || field == CSV_REGISTRANT) && mail_address_is_unusable(text)) {
        warn(csv, csv->lexer.row.line, "\"%s\" is ignored, since no mail can be sent to it", text);
        return true;
    }
    return csv_entry_add(&csv->entry, field, text, error);
}

/* An empty cell at the very end of the file may be all that is left of a full one. */
static void handle_open_end(struct csv *csv, size_t column)
{
    const struct column *last = &csv->header.columns[column];
    struct import_row *row = &csv->entry.row;
    bool empty = !*cell(csv, column);
    bool keeps_ds = empty && last->field == CSV_DS && !row->delegation.ds.count;
    bool keeps_statuses = empty && last->field == CSV_STATUSES && !row->status_count;
    row->has_ds &= !keeps_ds;
    row->has_statuses &= !keeps_statuses;
    if (keeps_ds || keeps_statuses)
        warn(csv, csv->lexer.row.line,
             "the file may be cut short, so the empty \"%.60s\" removes nothing; if it is whole, add a line "
             "ending",
             last->heading);
    else if (last->field != CSV_UNKNOWN)
        warn(csv, csv->lexer.row.line,
             "the last line has no line ending; check that \"%.60s\" is not cut short", last->heading);
}

static bool add_row(struct csv *csv, struct error *error)
{
    for (size_t i = 0; i < csv->header.width && i < csv->lexer.row.count; i++) {
        if (!add_cell(csv, i, error))
            return locate_column(csv, i, error);
        if (csv->lexer.row.open_ended && i + 1 == csv->lexer.row.count)
            handle_open_end(csv, i);
    }
    return add_ds_parts(csv, error);
}

enum source_read csv_next(struct csv *csv, struct import_row *row, struct arena *arena, struct error *error)
{
    enum text_read result = csv->row_pending ? TEXT_LINE : read_row(csv, error);
    if (result != TEXT_LINE)
        return result == TEXT_END ? SOURCE_END : SOURCE_FAILED;
    csv_entry_start(&csv->entry, csv->domain, csv->lexer.row.line, arena);
    while (result == TEXT_LINE && name_equal(csv->domain, csv->entry.row.delegation.name))
        result = add_row(csv, error) ? read_row(csv, error) : TEXT_FAILED;
    csv->row_pending = result == TEXT_LINE;
    if (result == TEXT_FAILED)
        return SOURCE_FAILED;
    *row = csv_entry_finish(&csv->entry);
    return SOURCE_ROW;
}
