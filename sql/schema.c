#include "sql/schema.h"

#include "sql/embedded.h"

#include <stdlib.h>
#include <string.h>

long schema_known_version(void)
{
    long count = 0;
    while (sql_migrations[count].name)
        count++;
    return count;
}

static bool read_version(PGconn *connection, long *version, struct error *error)
{
    bool exists = false;
    *version = 0;
    if (!database_ask(
            connection,
            "SELECT true FROM pg_tables WHERE schemaname = 'cdsagent' AND tablename = 'schema_migrations'",
            NO_PARAMETERS, &exists, error))
        return false;
    if (!exists)
        return true;
    PGresult *result = database_query(connection, "SELECT max(version) FROM cdsagent.schema_migrations",
                                      NO_PARAMETERS, error);
    if (!result)
        return false;
    *version = strtol(PQgetvalue(result, 0, 0), NULL, 10);
    PQclear(result);
    return *version <= schema_known_version() ||
           error_set_kind(
               error, ERROR_NEWER_SCHEMA,
               "the database has schema version %ld, and this cdsagent knows only up to %ld: upgrade it",
               *version, schema_known_version());
}

static bool create_schema(PGconn *connection, struct error *error)
{
    /* IF NOT EXISTS would ask for the right to create one even where an administrator has done so. */
    return database_script(
        connection,
        "DO $$ BEGIN IF NOT EXISTS (SELECT FROM pg_namespace WHERE nspname = 'cdsagent') THEN "
        "CREATE SCHEMA cdsagent; END IF; END $$;"
        "CREATE TABLE IF NOT EXISTS cdsagent.schema_migrations ("
        "version integer PRIMARY KEY, applied_at timestamptz NOT NULL DEFAULT now())",
        error);
}

static bool migrate(PGconn *connection, long version, struct error *error)
{
    bool ok = version == schema_known_version() || create_schema(connection, error);
    for (const struct sql_file *file = &sql_migrations[version]; ok && file->name; file++)
        ok = (database_script(connection, file->text, error) ||
              error_wrap(error, "cannot apply %s", file->name)) &&
             database_run(connection, "INSERT INTO cdsagent.schema_migrations (version) VALUES ($1)",
                          PARAMETERS(sql_number(file - sql_migrations + 1).text), error);
    return ok;
}

/* Our routines as the catalog has them. It locks no table, as pg_get_viewdef would. $1 is their names. */
#define FOUND_SQL                                                                                           \
    "(SELECT sha256(convert_to(string_agg(code, ' ' ORDER BY code COLLATE \"C\"), 'UTF8'))::text AS code, " \
    "sha256(convert_to(string_agg(state, ' ' ORDER BY state COLLATE \"C\"), 'UTF8'))::text AS state FROM (" \
    "SELECT concat_ws(' ', oid::regprocedure, prorettype::regtype, provolatile, proisstrict, prosecdef, "   \
    "proconfig, prosrc), concat(oid, proargdefaults, has_function_privilege('public', oid, 'EXECUTE')) "    \
    "FROM pg_proc WHERE pronamespace = 'cdsagent'::regnamespace AND proname = ANY ($1::name[]) "            \
    "UNION ALL SELECT relname, concat(ev_action) FROM pg_class c LEFT JOIN pg_rewrite ON ev_class = c.oid " \
    "WHERE relnamespace = 'cdsagent'::regnamespace AND relname = ANY ($1::name[]) "                         \
    "UNION ALL SELECT concat_ws(' ', tgname, relname, tgfoid::regprocedure, tgtype, tgenabled), "           \
    "concat(tgqual) FROM pg_trigger JOIN pg_class c ON c.oid = tgrelid "                                    \
    "WHERE relnamespace = 'cdsagent'::regnamespace AND tgname = ANY ($1::name[])) o (code, state)) found"
#define RELEASE_SQL "string_to_array(substring('" VERSION "' FROM '^[0-9]+(?:[.][0-9]+)*'), '.')::integer[]"

/* The order is total, so two builds never take turns. The times of files change when a tree is copied, so
 * they bring back no routines that others have replaced. */
static const char order_sql[] =
    "SELECT CASE WHEN digest = $1 THEN 'same' "
    "WHEN (release, written_ms, digest) > (" RELEASE_SQL ", $2, $1) OR $3 = 'files' AND EXISTS ("
    "SELECT FROM installed_routines WHERE digest = $1) THEN 'newer' ELSE 'older' END "
    "FROM installed_routines ORDER BY id DESC LIMIT 1";
static const char intact_sql[] = "SELECT i.code = found.code, i.state = found.state "
                                 "FROM installed_routines i, " FOUND_SQL " ORDER BY id DESC LIMIT 1";
static const char record_sql[] =
    "INSERT INTO installed_routines (names, digest, written_ms, release, code, state) "
    "SELECT $1::name[], $2, $3, " RELEASE_SQL ", code, state FROM " FOUND_SQL;
static const char owner_sql[] =
    "SELECT pg_has_role(relowner, 'USAGE') FROM pg_class WHERE oid = 'installed_routines'::regclass";

static bool compare_routines(PGconn *connection, struct schema *schema, struct error *error)
{
    PGresult *row =
        database_query(connection, order_sql,
                       PARAMETERS(sql_edition.digest, sql_edition.written_ms, sql_edition.dated_by), error);
    if (!row)
        return false;
    const char *order = PQntuples(row) ? PQgetvalue(row, 0, 0) : "older";
    const bool newer = strcmp(order, "newer") == 0;
    schema->routines = strcmp(order, "same") == 0 ? ROUTINES_SAME : ROUTINES_OTHER;
    PQclear(row);
    return !newer ||
           error_set_kind(error, ERROR_NEWER_SCHEMA,
                          "the database has the routines of a newer cdsagent than this one: upgrade it");
}

static bool read_records(PGconn *connection, struct schema *schema, struct error *error)
{
    *schema = (struct schema){.routines = ROUTINES_OTHER};
    return read_version(connection, &schema->version, error) &&
           (schema->version < schema_known_version() || compare_routines(connection, schema, error));
}

static bool check_catalog(PGconn *connection, struct schema *schema, struct error *error)
{
    PGresult *row = database_query(connection, intact_sql, PARAMETERS(sql_edition.names), error);
    if (!row)
        return false;
    if (!PQntuples(row) || *PQgetvalue(row, 0, 0) != 't')
        schema->routines = ROUTINES_OTHER;
    else if (*PQgetvalue(row, 0, 1) != 't')
        schema->routines = ROUTINES_RESTORED;
    PQclear(row);
    return true;
}

bool schema_read(PGconn *connection, struct schema *schema, struct error *error)
{
    if (!read_records(connection, schema, error) ||
        (schema->routines == ROUTINES_SAME && !check_catalog(connection, schema, error)))
        return false;
    if (schema->routines == ROUTINES_SAME || database_is_standby(connection))
        return true;
    schema->may_install = schema->version < schema_known_version();
    return schema->may_install ||
           database_ask(connection, owner_sql, NO_PARAMETERS, &schema->may_install, error);
}

static bool install_routines(PGconn *connection, struct error *error)
{
    struct buffer files = {0};
    struct buffer texts = {0};
    for (const struct sql_file *file = sql_routines; file->name; file++) {
        sql_array_add(&files, file->name);
        sql_array_add(&texts, file->text);
    }
    bool ok = database_script(connection, sql_installer.text, error) &&
              database_run(connection, "SELECT install_routines($1, $2, $3)",
                           PARAMETERS(files.data, texts.data, sql_edition.names), error) &&
              database_run(connection, record_sql,
                           PARAMETERS(sql_edition.names, sql_edition.digest, sql_edition.written_ms), error);
    buffer_free(&files);
    buffer_free(&texts);
    return ok;
}

/* Another program may have done the work while this one waited for the lock, which is lock_space() and
 * lock_number('migration'). Those functions may not exist yet. */
static bool install(PGconn *connection, struct schema *schema, struct error *error)
{
    return database_script(connection, "BEGIN; SELECT pg_advisory_xact_lock(1667527521, -1)", error) &&
           schema_read(connection, schema, error) &&
           (schema->routines == ROUTINES_SAME ||
            (migrate(connection, schema->version, error) && install_routines(connection, error))) &&
           database_script(connection, "COMMIT", error);
}

bool schema_prepare(PGconn *connection, struct error *error)
{
    struct schema schema;
    bool ok = schema_read(connection, &schema, error);
    if (ok && schema.may_install)
        ok = install(connection, &schema, error);
    else if (ok && schema.routines == ROUTINES_OTHER)
        ok = error_set(error, "the database does not have this program's %s: run \"cdsagent status\" %s",
                       schema.version < schema_known_version() ? "schema" : "routines",
                       database_is_standby(connection) ? "on the primary, since this server is read-only"
                                                       : "as the owner of the schema cdsagent");
    return ok;
}

bool schema_check(PGconn *connection, struct error *error)
{
    struct schema schema;
    return read_records(connection, &schema, error) &&
           (schema.routines == ROUTINES_SAME ||
            error_set(error, "the database no longer has this program's routines"));
}
