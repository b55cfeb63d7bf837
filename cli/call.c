#include "cli/call.h"

#include "base/parse.h"
#include "daemon/agent.h"
#include "daemon/privileges.h"
#include "notify/outbox_worker.h"
#include "registry/lgr/group_index.h"

#include <string.h>

const char *call_option(const struct call *call, const char *name)
{
    for (size_t i = call->option_count; i--;)
        if (strcmp(call->options[i].name, name) == 0)
            return call->options[i].value;
    return NULL;
}

bool call_switch(struct call *call, const char *name, const char **value)
{
    const char *typed = call_option(call, name);
    bool on = false;
    if (typed && !parse_switch(typed, &on))
        return call_misuse(call, "--%s takes yes, no, on or off, not \"%s\"", name, typed);
    *value = typed ? sql_boolean(on) : NULL;
    return true;
}

const uint8_t *call_name(struct call *call, const char *typed)
{
    uint8_t name[NAME_SIZE_MAX];
    if (name_parse_typed(typed, name, &call->error))
        return name_copy(&call->arena, name);
    call->error.kind = ERROR_USAGE;
    return NULL;
}

const char *call_domain(struct call *call, const char *typed)
{
    const uint8_t *name = call_name(call, typed);
    return name ? arena_copy_text(&call->arena, name_text(name).text) : NULL;
}

const uint8_t **call_names(struct call *call)
{
    const uint8_t **names = ARENA_ARRAY(&call->arena, const uint8_t *, call->argument_count);
    for (size_t i = 0; i < call->argument_count; i++)
        if (!(names[i] = call_name(call, call->arguments[i])))
            return NULL;
    return names;
}

bool call_id(struct call *call, const char **id)
{
    uint64_t number = 0;
    *id = call_option(call, "id");
    return !*id || parse_number(*id, INT64_MAX, &number) ||
           call_misuse(call, "--id takes a number, not \"%s\"", *id);
}

bool call_origin(struct call *call, const uint8_t **origin)
{
    const char *typed = call_option(call, "origin");
    *origin = typed ? call_name(call, typed) : NULL;
    return !typed || *origin;
}

const char *call_domains(struct call *call)
{
    struct buffer array = {0};
    const char *domain = "";
    for (size_t i = 0; i < call->argument_count && (domain = call_domain(call, call->arguments[i])); i++)
        sql_array_add(&array, domain);
    const char *text = domain ? arena_copy_text(&call->arena, sql_array_text(&array)) : NULL;
    buffer_free(&array);
    return text;
}

PGconn *call_database(struct call *call)
{
    if (call->connection)
        return call->connection;
    if (!call->store && !(call->store = store_open(call->settings, &call->error)))
        return NULL;
    PGconn *connection = store_connect(call->store, call->settings, &call->error);
    /* A standby takes no new receiver, and commands that only read must work there. */
    if (connection &&
        (database_is_standby(connection) || receivers_register(connection, call->settings, &call->error)))
        call->connection = connection;
    else
        PQfinish(connection);
    return call->connection;
}

bool call_groups(struct call *call)
{
    return call->groups || groups_load(call->settings, &call->groups, &call->error);
}

bool call_adopt_groups(struct call *call)
{
    return call_groups(call) && call_database(call) &&
           group_index_adopt(call->groups, call->connection, &call->error);
}

void call_disconnect(struct call *call)
{
    PQfinish(call->connection);
    call->connection = NULL;
}

bool call_drop_privileges(struct call *call)
{
    return privileges_drop(call->settings, call->source.file, call->store, &call->error);
}

bool call_run_agent(struct call *call, struct services_plan plan)
{
    const bool reached = call_database(call) != NULL;
    call_disconnect(call);
    return reached && agent_run(call->store, &call->source, &call->settings, plan, &call->error);
}

json_t *call_json(struct call *call, const char *sql, int count, const char *const *values)
{
    return call_database(call) ? database_json(call->connection, sql, count, values, &call->error) : NULL;
}

bool call_each(struct call *call, const char *sql, int count, const char *const *values,
               json_row_callback *callback, void *context)
{
    return call_database(call) &&
           database_each(call->connection, sql, count, values, callback, context, &call->error);
}

void call_clear(struct call *call)
{
    call_disconnect(call);
    groups_free(call->groups);
    store_close(call->store);
    settings_free(call->settings);
    arena_clear(&call->arena);
}
