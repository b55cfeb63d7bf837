#include "notify/courier.h"

#include "base/log.h"
#include "base/memory.h"
#include "dns/wire.h"
#include "notify/hook.h"
#include "notify/update.h"
#include "policy/json.h"
#include "sql/stored_delegation.h"

#include <stdlib.h>

enum {
    IDLE_WAIT_MS = 500,
    DOWN_AFTER = 3,
    DOWN_WAIT_MS = 5000,
};

const char *receiver_name(enum receiver receiver)
{
    return receiver == RECEIVER_UPDATE ? "update" : "hook";
}

static bool is_set(const struct settings *settings, enum receiver receiver)
{
    return receiver == RECEIVER_UPDATE ? settings->update_server.address.family != ADDRESS_NONE
                                       : settings->hook != NULL;
}

bool receivers_register(PGconn *connection, const struct settings *settings, struct error *error)
{
    for (enum receiver receiver = 0; receiver < RECEIVER_COUNT; receiver++)
        if (is_set(settings, receiver) && !settings->dry_run &&
            !database_run(connection, "SELECT add_receiver($1)", PARAMETERS(receiver_name(receiver)), error))
            return false;
    return true;
}

bool courier_prepare(struct courier *courier, enum receiver receiver, const struct settings *settings,
                     struct error *error)
{
    courier->receiver = receiver;
    courier->wanted = is_set(settings, receiver) && !settings->dry_run;
    if (!is_set(settings, receiver))
        return true;
    if (receiver == RECEIVER_HOOK)
        return hook_check(settings->hook, error);
    if (!settings->update_key)
        return error_set(error, "update-server needs update-key, the file with the TSIG key");
    courier->updater =
        updater_new(&settings->update_server, settings->update_key, settings->timeout_ms, error);
    return courier->updater != NULL;
}

void courier_clear(struct courier *courier)
{
    if (courier->updater)
        updater_free(courier->updater);
}

static const char *text_at(const json_t *change, const char *key)
{
    return json_string_value(json_object_get(change, key));
}

static enum delivery send_update(struct courier *courier, const json_t *json, struct rrset *found,
                                 struct arena *arena, struct error *error)
{
    uint8_t name[NAME_SIZE_MAX];
    uint8_t parent[NAME_SIZE_MAX];
    struct ds_change change = {
        .name = name, .parent = parent, .ttl = (uint32_t)json_integer_value(json_object_get(json, "ds_ttl"))};
    error_format(error, "the stored change is damaged");
    if (!name_parse(text_at(json, "domain"), NULL, name, error) ||
        !name_parse(text_at(json, "parent"), NULL, parent, error) ||
        !json_read_rrset(json_object_get(json, "ds_before"), DNS_TYPE_DS, &change.before, arena) ||
        !json_read_rrset(json_object_get(json, "ds"), DNS_TYPE_DS, &change.after, arena))
        return DELIVERY_REFUSED;
    return updater_send(courier->updater, &change, found, arena, error);
}

static enum delivery run_hook(struct courier *courier, const json_t *change, struct error *error)
{
    const struct settings *settings = courier->worker.crew.settings;
    char *input = memory_require(json_dumps(change, JSON_COMPACT));
    enum delivery result =
        hook_run(settings->hook, input, settings->hook_timeout_ms, &courier->worker.stopping, error);
    free(input);
    return result;
}

static bool note_conflict(struct worker *worker, const json_t *change, const char *id, const char *found)
{
    bool by_hand = false;
    if (!database_ask(worker->connection, "SELECT delivery_conflict($1, $2)", PARAMETERS(id, found), &by_hand,
                      &worker->error))
        return false;
    if (by_hand)
        log_warning(
            "%s: conflict: the DS set was changed by hand at the parent's primary, so it was left as it is "
            "there, and is now the stored one",
            text_at(change, "domain"));
    return true;
}

static bool deliver(struct courier *courier, const json_t *change)
{
    struct worker *worker = &courier->worker;
    const char *receiver = receiver_name(courier->receiver);
    struct number_text id = sql_number(json_integer_value(json_object_get(change, "id")));
    struct arena arena = {0};
    struct rrset found = {0};
    struct error why;
    enum delivery result = courier->updater ? send_update(courier, change, &found, &arena, &why)
                                            : run_hook(courier, change, &why);
    courier->unreachable_count = result == DELIVERY_UNREACHABLE ? courier->unreachable_count + 1 : 0;
    bool ok = false;
    if (result == DELIVERY_DONE) {
        log_debug("%s: change %s was delivered by %s", text_at(change, "domain"), id.text, receiver);
        ok = database_run(worker->connection, "SELECT delivery_done($1, $2)", PARAMETERS(receiver, id.text),
                          &worker->error);
    } else if (result == DELIVERY_CONFLICT) {
        ok = note_conflict(worker, change, id.text, stored_ds_array(found, &arena));
    } else {
        log_warning("%s: not delivered by %s, and kept to be tried again: %s", text_at(change, "domain"),
                    receiver, why.text);
        ok = database_run(worker->connection, "SELECT delivery_failed($1, $2, $3)",
                          PARAMETERS(receiver, id.text, why.text), &worker->error);
    }
    arena_clear(&arena);
    return ok;
}

/* A new start may follow a repair, so nothing is left to sit out its back-off. */
static bool begin(struct worker *worker)
{
    struct courier *courier = CONTAINER_OF(worker, struct courier, worker);
    if (!receivers_register(worker->connection, worker->crew.settings, &worker->error) ||
        !database_script(worker->connection, "LISTEN cdsagent_outbox", &worker->error))
        return false;
    PGresult *row = database_query(worker->connection, "SELECT now(), retry_now($1)",
                                   PARAMETERS(receiver_name(courier->receiver)), &worker->error);
    if (!row)
        return false;
    snprintf(courier->ready_by, sizeof(courier->ready_by), "%s",
             worker->crew.daemon ? "infinity" : PQgetvalue(row, 0, 0));
    PQclear(row);
    return true;
}

static enum worker_step step(struct worker *worker, int *wait_ms)
{
    struct courier *courier = CONTAINER_OF(worker, struct courier, worker);
    if (!database_script(worker->connection, "BEGIN", &worker->error))
        return WORKER_RECONNECT;
    json_t *change =
        database_json(worker->connection, "SELECT take_delivery($1, $2)",
                      PARAMETERS(receiver_name(courier->receiver), courier->ready_by), &worker->error);
    bool idle = json_is_null(change);
    bool ok = change && (idle || deliver(courier, change)) &&
              database_script(worker->connection, "COMMIT", &worker->error);
    json_decref(change);
    if (!ok)
        return WORKER_RECONNECT;
    if (!idle && courier->unreachable_count < DOWN_AFTER)
        return WORKER_GO_ON;
    *wait_ms = idle ? IDLE_WAIT_MS : DOWN_WAIT_MS;
    return worker->crew.daemon ? WORKER_GO_ON : WORKER_DONE;
}

void courier_start(struct courier *courier, const struct crew *crew)
{
    static const struct worker_job job = {begin, step, NULL};
    if (courier->wanted)
        worker_start(&courier->worker, crew, &job);
}
