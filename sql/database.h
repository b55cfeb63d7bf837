/* A connection to PostgreSQL. Calls block, and a connection belongs to one thread at a time. */
#pragma once

#include "base/buffer.h"
#include "base/error.h"

#include <jansson.h>
#include <libpq-fe.h>

/* Whether libpq can read it. The error does not quote it. */
bool conninfo_check(const char *conninfo, struct error *error);

/* The text of a statement's parameters, as the two arguments that calls here take. NULL is SQL's NULL. */
#define PARAMETERS(...)                                                       \
    (int)(sizeof((const char *const[]){__VA_ARGS__}) / sizeof(const char *)), \
        ((const char *const[]){__VA_ARGS__})
#define NO_PARAMETERS 0, NULL

struct number_text {
    char text[24];
};

struct number_text sql_number(int64_t number);
const char *sql_boolean(bool value);

/* Adds an item to an array literal, which is complete after every call. A zeroed buffer is no array yet. */
void sql_array_add(struct buffer *array, const char *item);
const char *sql_array_text(const struct buffer *array);

/* With the session settings that our SQL relies on. */
PGconn *database_connect(const char *conninfo, struct error *error);

/* Without them, for a server whose sessions may be shared with other programs. */
PGconn *database_reach(const char *conninfo, struct error *error);

/* Whether the server takes no writes. */
bool database_is_standby(const PGconn *connection);

/* Whether the last failure was the connection's, and not the statement's. */
bool database_is_lost(const PGconn *connection);

/* Takes over `result`. Returns it if it shows success, else NULL with an error whose kind follows from the
 * SQLSTATE. ERROR_REFUSED has the words of one of our routines, which are written for the user. */
PGresult *database_check(PGconn *connection, PGresult *result, struct error *error);

/* The caller clears the result. */
PGresult *database_query(PGconn *connection, const char *sql, int count, const char *const *values,
                         struct error *error);
bool database_run(PGconn *connection, const char *sql, int count, const char *const *values,
                  struct error *error);

/* Several statements, with no parameters. */
bool database_script(PGconn *connection, const char *sql, struct error *error);

/* Hands over each row's one column of JSON as it arrives. */
typedef void json_row_callback(void *context, json_t *row);
bool database_each(PGconn *connection, const char *sql, int count, const char *const *values,
                   json_row_callback *callback, void *context, struct error *error);

/* The last row's JSON, or JSON null if there is no row. The caller owns it. */
json_t *database_json(PGconn *connection, const char *sql, int count, const char *const *values,
                      struct error *error);

/* For a statement that gives one boolean. */
bool database_ask(PGconn *connection, const char *sql, int count, const char *const *values, bool *answer,
                  struct error *error);

/* Waits for a notification, for `wake` to be readable, or for the time to pass. True if one came. */
bool database_await(PGconn *connection, int wake, int timeout_ms);

/* For COPY FROM STDIN: adds a field to a line. A line's first field must not be empty. */
void sql_copy_field(struct buffer *line, const char *text);

/* Frees the line. */
bool database_copy_line(PGconn *connection, struct buffer *line, struct error *error);
bool database_copy_row(PGconn *connection, int count, const char *const *values, struct error *error);
bool database_copy_end(PGconn *connection, struct error *error);
