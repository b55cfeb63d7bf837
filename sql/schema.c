#include "sql/schema.h"

#include "sql/embedded.h"

#include <stdlib.h>

long schema_known_version(void)
{
    long count = 0;
    while (sql_migrations[count].name)
        count++;
    return count;
}

bool schema_read_version(PGconn *connection, long *version, struct error *error)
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
           error_set(
               error,
               "the database has schema version %ld, and this cdsagent knows only up to %ld: upgrade it",
               *version, schema_known_version());
}

static bool apply(PGconn *connection, const struct sql_file *file, struct error *error)
{
    return database_script(connection, file->text, error) || error_wrap(error, "cannot apply %s", file->name);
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
    if (version == schema_known_version())
        return true;
    bool ok = create_schema(connection, error);
    for (; ok && sql_migrations[version].name; version++)
        ok = apply(connection, &sql_migrations[version], error) &&
             database_run(connection, "INSERT INTO cdsagent.schema_migrations (version) VALUES ($1)",
                          PARAMETERS(sql_number(version + 1).text), error);
    for (const struct sql_file *routine = sql_routines; ok && routine->name; routine++)
        ok = apply(connection, routine, error);
    return ok;
}

static bool read_version_or_newer(PGconn *connection, long *version, bool *newer, struct error *error)
{
    bool ok = schema_read_version(connection, version, error);
    *newer = *version > schema_known_version();
    return ok;
}

bool schema_prepare(PGconn *connection, bool *newer, struct error *error)
{
    long version = 0;
    if (!read_version_or_newer(connection, &version, newer, error))
        return false;
    /* The lock is lock_space() and lock_number('migration'), which may not exist yet. */
    return version == schema_known_version() ||
           (database_script(connection, "BEGIN; SELECT pg_advisory_xact_lock(1667527521, -1)", error) &&
            read_version_or_newer(connection, &version, newer, error) &&
            migrate(connection, version, error) && database_script(connection, "COMMIT", error));
}

bool schema_check(PGconn *connection, bool *newer, struct error *error)
{
    return read_version_or_newer(connection, &(long){0}, newer, error);
}
