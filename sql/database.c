#include "sql/database.h"

#include "base/memory.h"
#include "base/progress.h"

#include <inttypes.h>
#include <libpq-fe.h>
#include <poll.h>
#include <string.h>

/* libpq quotes a connection string that it cannot read, password and all. */
bool conninfo_check(const char *conninfo, struct error *error)
{
    if (!strchr(conninfo, '=') && !strstr(conninfo, "://"))
        return true;
    PQconninfoOption *options = PQconninfoParse(conninfo, NULL);
    bool readable = options != NULL;
    PQconninfoFree(options);
    return readable || error_set(error, "database: this is not a libpq connection string, such as "
                                        "\"host=db.example dbname=registry\" or a postgresql:// URI");
}

enum {
    OLDEST_SERVER = 14
};

struct number_text sql_number(int64_t number)
{
    struct number_text out;
    snprintf(out.text, sizeof(out.text), "%" PRId64, number);
    return out;
}

const char *sql_boolean(bool value)
{
    return value ? "true" : "false";
}

void sql_array_add(struct buffer *array, const char *item)
{
    if (array->size)
        buffer_truncate(array, array->size - 1);
    buffer_add_text(array, array->size ? ",\"" : "{\"");
    while (*item) {
        size_t plain = strcspn(item, "\"\\");
        buffer_add(array, item, plain);
        item += plain;
        if (*item)
            buffer_printf(array, "\\%c", *item++);
    }
    buffer_add_text(array, "\"}");
}

const char *sql_array_text(const struct buffer *array)
{
    return array->size ? array->data : "{}";
}

static void ignore_notice(void *context, const char *message)
{
    (void)context;
    (void)message;
}

static void describe_failure(const char *message, enum error_kind kind, struct error *error)
{
    error_write(error, kind, "database: %.*s", (int)strcspn(message, "\n"), message);
}

/* The server, the database and the role have the registry's settings, of which none may change a result.
 * One that this server lacks is passed over. synchronous_commit keeps a value that is stronger than off, and
 * is set even then, so that a reload of the server cannot turn it off. */
static const char session_sql[] =
    "SET statement_timeout = 0; SET exit_on_error = off; SET search_path = cdsagent, pg_temp;"
    "SET standard_conforming_strings = on; SET default_transaction_isolation = 'read committed';"
    "SET plpgsql.extra_errors = 'none';"
    "SELECT set_config(name, value, false) FROM (VALUES "
    "('transaction_timeout', '0'), ('lock_timeout', '0'), ('idle_in_transaction_session_timeout', '0'), "
    "('idle_session_timeout', '0'), ('jit', 'off'), ('datestyle', 'ISO, MDY'), ('intervalstyle', "
    "'postgres'), "
    "('timezone', 'UTC'), ('bytea_output', 'hex'), ('extra_float_digits', '1'), ('array_nulls', 'on'), "
    "('transform_null_equals', 'off'), ('quote_all_identifiers', 'off'), ('row_security', 'off'), "
    "('check_function_bodies', 'on'), ('restrict_nonsystem_relation_kind', ''), "
    "('synchronous_commit', replace(current_setting('synchronous_commit'), 'off', 'on'))"
    ") wanted (name, value) WHERE current_setting(name, true) IS NOT NULL;"
    /* Only a superuser may set this one. */
    "SELECT set_config('session_replication_role', 'origin', false) "
    "WHERE current_setting('session_replication_role') = 'replica'";

static PGconn *connect_to(const char *conninfo, const char *kind, struct error *error)
{
    /* What stands before dbname is a default, which the connection string may override. */
    const char *const keys[] = {"connect_timeout",  "keepalives_idle",           "keepalives_interval",
                                "tcp_user_timeout", "fallback_application_name", "target_session_attrs",
                                "dbname",           "client_encoding",           NULL};
    const char *const values[] = {"10", "30", "10", "60000", "cdsagent", kind, conninfo, "UTF8", NULL};
    if (!conninfo_check(conninfo, error))
        return NULL;
    progress_report(PROGRESS_NO_LIMIT);
    PGconn *connection = memory_require(PQconnectdbParams(keys, values, true));
    PQsetNoticeProcessor(connection, ignore_notice, NULL);
    if (PQstatus(connection) != CONNECTION_OK)
        describe_failure(PQerrorMessage(connection), ERROR_UNAVAILABLE, error);
    else if (PQserverVersion(connection) < OLDEST_SERVER * 10000)
        error_format(error, "database: the server is older than PostgreSQL %d", OLDEST_SERVER);
    else
        return connection;
    PQfinish(connection);
    return NULL;
}

static bool reports_on(const PGconn *connection, const char *parameter)
{
    const char *value = PQparameterStatus(connection, parameter);
    return value && strcmp(value, "on") == 0;
}

bool database_is_standby(const PGconn *connection)
{
    return reports_on(connection, "in_hot_standby") ||
           reports_on(connection, "default_transaction_read_only");
}

/* libpq takes the first server that answers. A read-only one will do only if there is no other. */
PGconn *database_reach(const char *conninfo, struct error *error)
{
    PGconn *first = connect_to(conninfo, NULL, error);
    if (!first || !database_is_standby(first))
        return first;
    struct error ignored;
    PGconn *writable = connect_to(conninfo, "read-write", &ignored);
    if (!writable)
        return first;
    PQfinish(first);
    return writable;
}

PGconn *database_connect(const char *conninfo, struct error *error)
{
    PGconn *connection = database_reach(conninfo, error);
    if (!connection || database_script(connection, session_sql, error))
        return connection;
    PQfinish(connection);
    return NULL;
}

static enum error_kind kind_of_failure(const PGconn *connection, const PGresult *result)
{
    const char *state = PQresultErrorField(result, PG_DIAG_SQLSTATE);
    if (state && (strcmp(state, "22023") == 0 || strcmp(state, "P0002") == 0))
        return ERROR_REFUSED;
    /* Read-only; out of disk or memory; an I/O error. */
    static const char *const classes[] = {"25", "53", "58"};
    for (size_t i = 0; state && i < COUNT_OF(classes); i++)
        if (strncmp(state, classes[i], 2) == 0)
            return ERROR_UNAVAILABLE;
    return database_is_lost(connection) ? ERROR_UNAVAILABLE : ERROR_OTHER;
}

bool database_is_lost(const PGconn *connection)
{
    return PQstatus(connection) != CONNECTION_OK;
}

PGresult *database_check(PGconn *connection, PGresult *result, struct error *error)
{
    progress_report(0);
    ExecStatusType status = PQresultStatus(result);
    if (status != PGRES_FATAL_ERROR && status != PGRES_BAD_RESPONSE)
        return result;
    const char *message = PQresultErrorField(result, PG_DIAG_MESSAGE_PRIMARY);
    const enum error_kind kind = kind_of_failure(connection, result);
    if (kind == ERROR_REFUSED)
        error_write(error, kind, "%s", message);
    else
        describe_failure(message ? message : PQerrorMessage(connection), kind, error);
    PQclear(result);
    return NULL;
}

PGresult *database_query(PGconn *connection, const char *sql, int count, const char *const *values,
                         struct error *error)
{
    progress_report(PROGRESS_NO_LIMIT);
    return database_check(connection, PQexecParams(connection, sql, count, NULL, values, NULL, NULL, 0),
                          error);
}

static bool discard(PGresult *result)
{
    bool present = result != NULL;
    PQclear(result);
    return present;
}

bool database_run(PGconn *connection, const char *sql, int count, const char *const *values,
                  struct error *error)
{
    return discard(database_query(connection, sql, count, values, error));
}

bool database_script(PGconn *connection, const char *sql, struct error *error)
{
    progress_report(PROGRESS_NO_LIMIT);
    return discard(database_check(connection, PQexec(connection, sql), error));
}

static PGresult *next_result(PGconn *connection)
{
    progress_report(PROGRESS_NO_LIMIT);
    PGresult *result = PQgetResult(connection);
    progress_report(0);
    return result;
}

static bool hand_over(const PGresult *result, json_row_callback *callback, void *context, struct error *error)
{
    if (!PQntuples(result))
        return true;
    json_error_t fault;
    json_t *row = PQgetisnull(result, 0, 0) ? json_null()
                                            : json_loads(PQgetvalue(result, 0, 0), JSON_DECODE_ANY, &fault);
    if (!row)
        return error_set(error, "database: a row is not JSON: %s", fault.text);
    callback(context, row);
    json_decref(row);
    return true;
}

bool database_each(PGconn *connection, const char *sql, int count, const char *const *values,
                   json_row_callback *callback, void *context, struct error *error)
{
    progress_report(PROGRESS_NO_LIMIT);
    if (!PQsendQueryParams(connection, sql, count, NULL, values, NULL, NULL, 0) ||
        !PQsetSingleRowMode(connection))
        return discard(database_check(connection, NULL, error));
    bool ok = true;
    for (PGresult *result; (result = next_result(connection)); PQclear(result)) {
        if (ok)
            result = database_check(connection, result, error);
        ok = ok && result && hand_over(result, callback, context, error);
    }
    return ok;
}

static void keep_row(void *context, json_t *row)
{
    json_t **kept = context;
    json_decref(*kept);
    *kept = json_incref(row);
}

json_t *database_json(PGconn *connection, const char *sql, int count, const char *const *values,
                      struct error *error)
{
    json_t *row = json_null();
    if (database_each(connection, sql, count, values, keep_row, &row, error))
        return row;
    json_decref(row);
    return NULL;
}

bool database_ask(PGconn *connection, const char *sql, int count, const char *const *values, bool *answer,
                  struct error *error)
{
    PGresult *result = database_query(connection, sql, count, values, error);
    *answer = result && PQntuples(result) && *PQgetvalue(result, 0, 0) == 't';
    return discard(result);
}

static bool take_notifications(PGconn *connection)
{
    bool any = false;
    for (PGnotify *notification; connection && (notification = PQnotifies(connection)); any = true)
        PQfreemem(notification);
    return any;
}

bool database_await(PGconn *connection, int wake, int timeout_ms)
{
    if (take_notifications(connection))
        return true;
    struct pollfd watched[] = {{.fd = wake, .events = POLLIN},
                               {.fd = PQsocket(connection), .events = POLLIN}};
    progress_report(timeout_ms < 0 ? PROGRESS_NO_LIMIT : (uint64_t)timeout_ms);
    if (poll(watched, COUNT_OF(watched), timeout_ms) > 0 && watched[1].revents)
        PQconsumeInput(connection);
    return take_notifications(connection);
}

void sql_copy_field(struct buffer *line, const char *text)
{
    if (line->size)
        buffer_add_char(line, '\t');
    if (!text)
        buffer_add_text(line, "\\N");
    while (text && *text) {
        size_t plain = strcspn(text, "\\\t\r\n");
        buffer_add(line, text, plain);
        text += plain;
        if (*text)
            buffer_printf(line, "\\%03o", (unsigned)*text++);
    }
}

bool database_copy_line(PGconn *connection, struct buffer *line, struct error *error)
{
    buffer_add_char(line, '\n');
    progress_report(PROGRESS_NO_LIMIT);
    bool sent = PQputCopyData(connection, line->data, (int)line->size) == 1;
    buffer_free(line);
    return sent || database_check(connection, NULL, error);
}

bool database_copy_row(PGconn *connection, int count, const char *const *values, struct error *error)
{
    struct buffer line = {0};
    for (int i = 0; i < count; i++)
        sql_copy_field(&line, values[i]);
    return database_copy_line(connection, &line, error);
}

bool database_copy_end(PGconn *connection, struct error *error)
{
    PQputCopyEnd(connection, NULL);
    bool ok = discard(database_check(connection, next_result(connection), error));
    /* Even after an error, libpq takes no further command until this has returned NULL. */
    PQclear(next_result(connection));
    return ok;
}
