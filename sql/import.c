#include "sql/import.h"

#include "base/sort.h"
#include "dns/wire.h"

#include <stdlib.h>
#include <string.h>

bool import_begin(struct import *import, struct error *error)
{
    PGconn *connection = import->connection;
    if (!database_script(connection,
                         "BEGIN; SET LOCAL work_mem = '64MB'; SET LOCAL default_statistics_target = 10",
                         error) ||
        (import->is_zone && !import->after_restore &&
         !database_ask(connection, "SELECT begin_first_load()", NO_PARAMETERS, &import->first_load, error)))
        return false;
    return database_script(connection,
                           import->first_load
                               ? "COPY delegation (parent, name, hosts, glue, ds, normal_ttl) FROM STDIN"
                               : "SELECT begin_import(); COPY incoming FROM STDIN",
                           error);
}

/* Sorted as as_set() sorts, so that equal sets are equal arrays. */
static void add_set(struct buffer *line, bool mentioned, const char **items, size_t count)
{
    struct buffer array = {0};
    count = sort_unique(items, count, sizeof(*items), sort_texts);
    for (size_t i = 0; i < count; i++)
        sql_array_add(&array, items[i]);
    sql_copy_field(line, mentioned ? sql_array_text(&array) : NULL);
    buffer_free(&array);
}

static void add_hosts(struct buffer *line, const struct import_row *row, struct arena *arena)
{
    const struct delegation *delegation = &row->delegation;
    const char **hosts = ARENA_ARRAY(arena, const char *, delegation->host_count);
    size_t glue_count = 0;
    for (size_t i = 0; i < delegation->host_count; i++)
        glue_count += delegation->hosts[i].glue_count;
    const char **glue = ARENA_ARRAY(arena, const char *, glue_count);
    glue_count = 0;
    for (size_t i = 0; i < delegation->host_count; i++) {
        const struct name_server *host = &delegation->hosts[i];
        hosts[i] = arena_copy_text(arena, name_text(host->name).text);
        for (size_t k = 0; k < host->glue_count; k++)
            glue[glue_count++] = arena_printf(arena, "%s %s", hosts[i], address_text(&host->glue[k]).text);
    }
    add_set(line, delegation->host_count > 0, hosts, delegation->host_count);
    add_set(line, row->has_glue, glue, glue_count);
}

static void add_ds(struct buffer *line, const struct import_row *row, struct arena *arena)
{
    struct rrset ds = row->delegation.ds;
    const char **records = ARENA_ARRAY(arena, const char *, ds.count);
    for (size_t i = 0; i < ds.count; i++)
        records[i] = rdata_text(arena, DNS_TYPE_DS, ds.records[i]);
    add_set(line, row->has_ds, records, ds.count);
    /* RFC 2181 §8. */
    struct number_text ttl = sql_number(row->ds_ttl > INT32_MAX ? 0 : row->ds_ttl);
    sql_copy_field(line, row->has_ds_ttl ? ttl.text : NULL);
}

static void add_registration(struct buffer *line, const struct import_row *row, struct arena *arena)
{
    sql_copy_field(line, row->automation == IMPORT_KEEP ? NULL : sql_boolean(row->automation == IMPORT_ON));
    add_set(line, row->has_statuses, arena_copy(arena, row->statuses, row->status_count * sizeof(char *)),
            row->status_count);
    sql_copy_field(line, row->registrar);
    sql_copy_field(line, row->tech);
    sql_copy_field(line, row->registrant);
}

bool import_add(struct import *import, const struct import_row *row, struct arena *scratch,
                struct error *error)
{
    struct buffer line = {0};
    sql_copy_field(&line,
                   import->first_load ? name_text(import->parent).text : sql_number((int64_t)row->line).text);
    sql_copy_field(&line, name_text(row->delegation.name).text);
    add_hosts(&line, row, scratch);
    add_ds(&line, row, scratch);
    if (!import->first_load)
        add_registration(&line, row, scratch);
    return database_copy_line(import->connection, &line, error);
}

static json_t *store_rows(const struct import *import, struct error *error)
{
    struct name_text parent = name_text(import->parent ? import->parent : NAME_ROOT);
    struct number_text number = sql_number(import->serial ? *import->serial : 0);
    const char *serial = import->serial ? number.text : NULL;
    if (import->first_load)
        return database_json(import->connection, "SELECT finish_first_load($1, $2, $3)",
                             PARAMETERS(parent.text, serial, sql_boolean(import->force)), error);
    return database_json(import->connection, "SELECT finish_import($1, $2, $3, $4, false, $5, $6)",
                         PARAMETERS(import->file, import->parent ? parent.text : NULL,
                                    sql_boolean(import->is_zone || import->complete),
                                    sql_boolean(import->force), serial, sql_boolean(import->after_restore)),
                         error);
}

json_t *import_finish(struct import *import, struct error *error)
{
    json_t *effect = database_copy_end(import->connection, error) ? store_rows(import, error) : NULL;
    /* Without fresh statistics the first sweep would be planned for empty tables. */
    if (effect &&
        database_script(import->connection,
                        import->dry_run ? "ROLLBACK" : "ANALYZE delegation, schedule; COMMIT", error))
        return effect;
    json_decref(effect);
    return NULL;
}
