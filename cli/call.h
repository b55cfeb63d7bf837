/* One call of the program: its arguments and settings, and the database if it turns out to need one. */
#pragma once

#include "daemon/services.h"
#include "dns/name.h"
#include "registry/lgr/groups.h"
#include "sql/store.h"

struct option_value {
    const char *name; /* without the dashes */
    const char *value;
};

struct call {
    struct arena arena;
    struct settings_source source;
    struct settings *settings;
    bool json;
    const char **arguments;
    size_t argument_count;
    struct option_value *options;
    size_t option_count;

    struct store *store;
    PGconn *connection;
    struct groups *groups; /* after call_groups, if there are label rules */

    struct error error; /* of a command that returned false; empty if it has been reported already */
};

/* For a wrong call. It is false, like error_set. */
#define call_misuse(call, ...) error_set_kind(&(call)->error, ERROR_USAGE, __VA_ARGS__)

/* The last value given, "" for an option that takes none, or NULL. */
const char *call_option(const struct call *call, const char *name);

/* "true", "false", or NULL if the option was not given. */
bool call_switch(struct call *call, const char *name, const char **value);

/* NULL after a wrong call. */
const uint8_t *call_name(struct call *call, const char *typed);
const char *call_domain(struct call *call, const char *typed);

/* All arguments as names. NULL after a wrong call. */
const uint8_t **call_names(struct call *call);

/* The value of --id, or NULL if it was not given. */
bool call_id(struct call *call, const char **id);

/* The value of --origin, or NULL if it was not given. */
bool call_origin(struct call *call, const uint8_t **origin);

/* All arguments as an SQL array of domains. NULL after a wrong call. */
const char *call_domains(struct call *call);

/* Check the call first, so that a wrong one creates nothing. */
PGconn *call_database(struct call *call);

/* Loads the label rules that are set. */
bool call_groups(struct call *call);

/* Also makes them the database's. */
bool call_adopt_groups(struct call *call);

/* Keeps the store open. call_database connects again. */
void call_disconnect(struct call *call);

/* See privileges_drop. */
bool call_drop_privileges(struct call *call);

/* See agent_run. This gives up the call's connection, and may replace its settings. */
bool call_run_agent(struct call *call, struct services_plan plan);

/* database_json and database_each on the call's database. */
json_t *call_json(struct call *call, const char *sql, int count, const char *const *values);
bool call_each(struct call *call, const char *sql, int count, const char *const *values,
               json_row_callback *callback, void *context);

void call_clear(struct call *call);
