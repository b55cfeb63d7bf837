#include "tests/unit/source_rows.h"

static void describe_hosts(struct buffer *out, const struct import_row *row)
{
    for (size_t i = 0; i < row->delegation.host_count; i++) {
        const struct name_server *host = &row->delegation.hosts[i];
        buffer_printf(out, " %s", name_text(host->name).text);
        for (size_t j = 0; j < host->glue_count; j++)
            buffer_printf(out, " %s", address_text(&host->glue[j]).text);
    }
    buffer_add_text(out, row->has_glue ? " glue" : "");
}

static void describe_sets(struct buffer *out, const struct import_row *row)
{
    buffer_add_text(out, row->has_ds ? " ds=" : "");
    for (size_t i = 0; i < row->delegation.ds.count; i++)
        buffer_printf(out, "[%s]", rdata_text(&test_arena, DNS_TYPE_DS, row->delegation.ds.records[i]));
    buffer_add_text(out, row->has_statuses ? " statuses=" : "");
    for (size_t i = 0; i < row->status_count; i++)
        buffer_printf(out, "[%s]", row->statuses[i]);
}

static void describe_row(struct buffer *out, const struct import_row *row)
{
    buffer_add_text(out, name_text(row->delegation.name).text);
    describe_hosts(out, row);
    describe_sets(out, row);
    if (row->has_ds_ttl)
        buffer_printf(out, " ttl=%u", row->ds_ttl);
    if (row->automation != IMPORT_KEEP)
        buffer_add_text(out, row->automation == IMPORT_ON ? " on" : " off");
    if (row->registrar)
        buffer_printf(out, " registrar=%s", row->registrar);
    if (row->tech)
        buffer_printf(out, " tech=%s", row->tech);
    if (row->registrant)
        buffer_printf(out, " registrant=%s", row->registrant);
    buffer_add_char(out, '\n');
}

const char *rows_of_file(const char *path, enum source_format format, const char *origin)
{
    struct error error;
    struct source *source = source_open(path, format, origin ? test_name(origin) : NULL, &error);
    struct buffer out = {0};
    struct arena arena = {0};
    struct import_row row;
    enum source_read result = SOURCE_FAILED;
    while (source && (result = source_next(source, &row, &arena, &error)) == SOURCE_ROW) {
        describe_row(&out, &row);
        arena_clear(&arena);
    }
    const char *text = arena_copy_text(&test_arena, result == SOURCE_END ? buffer_text(&out) : error.text);
    arena_clear(&arena);
    buffer_free(&out);
    source_close(source);
    return text;
}

const char *rows_of(const char *text)
{
    folder_write("in", text, strlen(text));
    return rows_of_file("in", SOURCE_DETECT, NULL);
}
