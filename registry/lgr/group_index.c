#include "registry/lgr/group_index.h"

#include "base/log.h"

#define BATCH "5000"

/* Two SQL arrays. */
struct batch {
    struct buffer names, keys;
    struct buffer last;
};

static void batch_clear(struct batch *batch)
{
    buffer_free(&batch->names);
    buffer_free(&batch->keys);
    buffer_free(&batch->last);
}

/* `sql` gives the names after the batch's last, in order. */
static bool next_batch(const struct groups *groups, PGconn *connection, const char *sql, struct batch *batch,
                       struct error *error)
{
    PGresult *rows = database_query(connection, sql, PARAMETERS(buffer_text(&batch->last)), error);
    batch_clear(batch);
    for (int row = 0; row < PQntuples(rows); row++) {
        const char *name = PQgetvalue(rows, row, 0);
        sql_array_add(&batch->names, name);
        sql_array_add(&batch->keys, groups_place(groups, name).key);
        if (row + 1 == PQntuples(rows))
            buffer_add_text(&batch->last, name);
    }
    bool ok = rows != NULL;
    PQclear(rows);
    return ok;
}

static bool index_batch(const struct groups *groups, PGconn *connection, struct batch *batch,
                        struct error *error)
{
    bool current = true;
    return next_batch(groups, connection,
                      "SELECT name FROM unindexed WHERE name > $1 ORDER BY name LIMIT " BATCH, batch,
                      error) &&
           (!batch->names.size ||
            database_ask(connection, "SELECT store_index($1, $2, $3)",
                         PARAMETERS(groups_digest(groups), batch->names.data, batch->keys.data), &current,
                         error)) &&
           (current ||
            error_set(error, "label-rules: another agent or command has just adopted other rules"));
}

bool group_index_catch_up(const struct groups *groups, PGconn *connection, struct error *error)
{
    struct batch batch = {0};
    bool ok = index_batch(groups, connection, &batch, error);
    batch_clear(&batch);
    return ok;
}

static bool report_exempted(PGconn *connection, struct error *error)
{
    json_t *count = database_json(connection, "SELECT count_exempted()", NO_PARAMETERS, error);
    if (json_integer_value(count))
        log_warning("under the new label rules, %" JSON_INTEGER_FORMAT
                    " names are exempted; \"group preview\" lists them",
                    json_integer_value(count));
    bool ok = count != NULL;
    json_decref(count);
    return ok;
}

bool group_index_adopt(const struct groups *groups, PGconn *connection, struct error *error)
{
    if (!groups)
        return true;
    bool adopted = false;
    struct batch batch = {0};
    bool ok = database_ask(connection, "SELECT adopt_label_rules($1)", PARAMETERS(groups_digest(groups)),
                           &adopted, error);
    for (bool more = ok; more; more = ok && batch.names.size)
        ok = index_batch(groups, connection, &batch, error);
    batch_clear(&batch);
    return ok && (!adopted || report_exempted(connection, error));
}

bool group_index_preview(const struct groups *groups, PGconn *connection, struct error *error)
{
    struct batch batch = {0};
    bool ok = database_script(
        connection, "CREATE TEMP TABLE previewed (name text COLLATE \"C\", key text COLLATE \"C\")", error);
    for (bool more = ok; more; more = ok && batch.names.size)
        ok = next_batch(groups, connection,
                        "SELECT name FROM delegation WHERE name > $1 ORDER BY name LIMIT " BATCH, &batch,
                        error) &&
             database_run(connection, "INSERT INTO previewed SELECT * FROM unnest($1::text[], $2::text[])",
                          PARAMETERS(batch.names.data, batch.keys.data), error);
    batch_clear(&batch);
    return ok && database_script(connection, "ANALYZE previewed", error);
}

bool group_index_require(const struct groups *groups, PGconn *connection, struct error *error)
{
    bool ruled = false;
    if (groups)
        return group_index_adopt(groups, connection, error);
    return database_ask(connection, "SELECT label_rules IS NOT NULL FROM control", NO_PARAMETERS, &ruled,
                        error) &&
           (!ruled ||
            error_set(error, "label-rules is not set, but the database has related groups; set it, or end "
                             "them all with \"group forget\""));
}
