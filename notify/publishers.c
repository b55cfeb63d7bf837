/* The receivers that carry DS changes to the parent zone. */
#include "base/clock.h"
#include "base/log.h"
#include "base/member.h"
#include "base/memory.h"
#include "dns/wire.h"
#include "notify/hook.h"
#include "notify/outbox_worker.h"
#include "notify/update_batch.h"
#include "policy/json.h"
#include "sql/stored_delegation.h"

#include <stdlib.h>
#include <string.h>

static void add_delivered(const struct outbox_worker *outbox, const json_t *change, struct buffer *ids)
{
    log_event(LOG_LEVEL_DEBUG, member_text(change, "domain"), "delivery", NULL,
              "change %s was delivered by %s", item_id(change).text, outbox->receiver->name);
    sql_array_add(ids, item_id(change).text);
}

/* Frees `ids`. */
static bool store_delivered(struct outbox_worker *outbox, struct buffer *ids)
{
    const bool ok = !ids->size || outbox_worker_run(outbox, "SELECT deliveries_done($1, $2)",
                                                    PARAMETERS(outbox->receiver->name, ids->data));
    buffer_free(ids);
    return ok;
}

static bool store_result(struct outbox_worker *outbox, const json_t *change, enum delivery result,
                         const struct error *why)
{
    const char *receiver = outbox->receiver->name;
    if (result == DELIVERY_DONE) {
        struct buffer ids = {0};
        add_delivered(outbox, change, &ids);
        return store_delivered(outbox, &ids);
    }
    log_event(LOG_LEVEL_WARNING, member_text(change, "domain"), "delivery", NULL,
              "not delivered by %s, and kept to be tried again: %s", receiver, why->text);
    return outbox_worker_run(outbox, "SELECT delivery_failed($1, $2, $3)",
                             PARAMETERS(receiver, item_id(change).text, why->text));
}

struct update_state {
    struct updater *updater; /* for update-server, or NULL */
    struct key_ring *ring;   /* for the primaries of followed zones */
};

static bool has_update_server(const struct settings *settings)
{
    return settings->update_server.address.family != ADDRESS_NONE;
}

static bool has_update(const struct settings *settings)
{
    return has_update_server(settings) || settings_follow_zones(settings);
}

static void close_update(void *context)
{
    struct update_state *state = context;
    updater_free(state->updater);
    key_ring_free(state->ring);
    free(state);
}

static bool open_updater(struct update_state *state, const struct settings *settings, struct error *error)
{
    if (!settings->update_key)
        return error_set(error, "update-server needs update-key, the file with the TSIG key");
    state->updater = updater_new(&settings->update_server, settings->update_key, settings->timeout_ms, error);
    return state->updater != NULL;
}

static void *open_update(const struct settings *settings, struct error *error)
{
    struct update_state *state = memory_new(sizeof(*state));
    state->ring = key_ring_load(settings->tsig_keys, error);
    if (state->ring && (!has_update_server(settings) || open_updater(state, settings, error)))
        return state;
    close_update(state);
    return NULL;
}

/* With several primaries, another is tried until the longest time for one has passed, and may then take that
 * time itself. */
static uint64_t longest_update_ms(const struct settings *settings)
{
    return outbox_worker_longest_dns_ms(settings) * (settings_follow_zones(settings) ? 2 : 1);
}

/* What is sent to a primary: a batch, or else one change, for which a conflict sets `found`. */
struct update_request {
    struct update_batch *batch;
    struct ds_change change;
    struct rrset found;
};

static enum delivery send_to_primaries(const struct outbox_worker *outbox, const json_t *primaries,
                                       struct update_request *request, struct arena *arena,
                                       struct error *error)
{
    const struct update_state *state = outbox->state;
    const struct settings *settings = outbox->worker.env.settings;
    const uint64_t last_start_ms =
        clock_steady_ms() + longest_update_ms(settings) - outbox_worker_longest_dns_ms(settings);
    const char *reasons = "";
    bool all_unreachable = json_array_size(primaries);
    for (size_t i = 0; i < json_array_size(primaries) && (!i || clock_steady_ms() < last_start_ms); i++) {
        struct primary primary;
        enum delivery result = DELIVERY_REFUSED;
        if (primary_from_json(json_array_get(primaries, i), state->ring, &primary, arena, error)) {
            primary.timeout_ms = settings->timeout_ms;
            result = request->batch ? update_batch_send(request->batch, &primary, error)
                                    : update_send(&primary, &request->change, &request->found, arena, error);
        }
        if (result == DELIVERY_DONE || result == DELIVERY_CONFLICT)
            return result;
        all_unreachable &= result == DELIVERY_UNREACHABLE;
        if (strlen(reasons) < sizeof(error->text))
            reasons = arena_printf(arena, "%s%s%s", reasons, i ? "; " : "", error->text);
    }
    error_format(error, "%s", *reasons ? reasons : "the zone has no primary");
    return all_unreachable ? DELIVERY_UNREACHABLE : DELIVERY_REFUSED;
}

/* A change has `primaries` if its parent is followed. */
static const json_t *primaries_of(const json_t *change)
{
    const json_t *primaries = json_object_get(change, "primaries");
    return json_is_array(primaries) ? primaries : NULL;
}

static bool needs_no_update(const struct outbox_worker *outbox, const json_t *change)
{
    const struct update_state *state = outbox->state;
    return primaries_of(change) ? member_is_true(change, "withheld") : !state->updater;
}

/* `json` is one of the request's changes. */
static enum delivery send_request(const struct outbox_worker *outbox, const json_t *json,
                                  struct update_request *request, struct arena *arena, struct error *error)
{
    const struct update_state *state = outbox->state;
    if (primaries_of(json))
        return send_to_primaries(outbox, primaries_of(json), request, arena, error);
    return request->batch ? update_batch_send(request->batch, updater_primary(state->updater), error)
                          : updater_send(state->updater, &request->change, &request->found, arena, error);
}

static bool may_send(void *outbox, struct error *error)
{
    return outbox_worker_still_holds(outbox, error);
}

static bool read_change(struct outbox_worker *outbox, const json_t *json, struct ds_change *change,
                        struct arena *arena, struct error *error)
{
    uint8_t name[NAME_SIZE_MAX];
    uint8_t parent[NAME_SIZE_MAX];
    error_format(error, "the stored change is damaged");
    if (!name_parse(member_text(json, "domain"), NULL, name, error) ||
        !name_parse(member_text(json, "parent"), NULL, parent, error))
        return false;
    *change = (struct ds_change){.name = name_copy(arena, name),
                                 .parent = name_copy(arena, parent),
                                 .ttl = (uint32_t)member_number(json, "ds_ttl"),
                                 .send_check = {may_send, outbox}};
    const json_t *hosts = json_object_get(json, "name_servers");
    return (!json_is_array(hosts) || json_read_rrset(hosts, DNS_TYPE_NS, &change->hosts, arena)) &&
           json_read_rrset(json_object_get(json, "ds_before"), DNS_TYPE_DS, &change->before, arena) &&
           json_read_rrset(json_object_get(json, "ds"), DNS_TYPE_DS, &change->after, arena);
}

static bool store_conflict(struct worker *worker, const json_t *change, const char *found)
{
    bool by_hand = false;
    if (!database_ask(worker->connection, "SELECT delivery_conflict($1, $2)",
                      PARAMETERS(item_id(change).text, found), &by_hand, &worker->error))
        return false;
    if (by_hand)
        log_event(LOG_LEVEL_WARNING, member_text(change, "domain"), "update", NULL,
                  "conflict: the DS set was changed by hand at the parent's primary, so it was left as it is "
                  "there, and is now the stored one");
    return true;
}

static bool deliver_alone(struct outbox_worker *outbox, const json_t *change, enum delivery *result,
                          struct arena *arena)
{
    struct update_request request = {0};
    struct error why;
    if (needs_no_update(outbox, change))
        *result = DELIVERY_DONE;
    else if (read_change(outbox, change, &request.change, arena, &why))
        *result = send_request(outbox, change, &request, arena, &why);
    else
        *result = DELIVERY_REFUSED;
    return *result == DELIVERY_CONFLICT
               ? store_conflict(&outbox->worker, change, stored_ds_array(request.found, arena))
               : store_result(outbox, change, *result, &why);
}

/*
 * A batch never stores a failure or a conflict. The changes that it could not deliver are taken again in
 * smaller batches, and in the end alone. The three buffers are SQL arrays of ids.
 */
struct batch_delivery {
    struct update_batch batch;
    const json_t *members[LIMIT_UPDATE_BATCH]; /* the batch's changes */
    struct buffer delivered, alone, unsettled;
};

/* A change that is for another zone, or for which there is no room, stays in the queue as it is. */
static void add_to_batch(struct outbox_worker *outbox, struct batch_delivery *delivery, const json_t *json,
                         struct arena *arena)
{
    const struct update_state *state = outbox->state;
    struct update_batch *batch = &delivery->batch;
    struct ds_change change;
    struct error ignored;
    if (!read_change(outbox, json, &change, arena, &ignored)) {
        sql_array_add(&delivery->alone, item_id(json).text);
        return;
    }
    const uint8_t *zone = primaries_of(json) ? change.parent : updater_zone(state->updater, &change);
    if (!batch->count)
        batch->zone = zone;
    if (name_equal(zone, batch->zone) && update_batch_add(batch, &change))
        delivery->members[batch->count - 1] = json;
    else if (!batch->count)
        sql_array_add(&delivery->alone, item_id(json).text);
}

/* After no answer, the most urgent change goes alone. That soon shows whether the primary is down. */
static void sort_outcomes(const struct outbox_worker *outbox, struct batch_delivery *delivery,
                          enum delivery result)
{
    for (size_t i = 0; i < delivery->batch.count; i++) {
        const json_t *change = delivery->members[i];
        const enum batch_outcome outcome = delivery->batch.outcomes[i];
        if (outcome == BATCH_DELIVERED)
            add_delivered(outbox, change, &delivery->delivered);
        else if (outcome == BATCH_MISMATCHED || (!i && result == DELIVERY_UNREACHABLE))
            sql_array_add(&delivery->alone, item_id(change).text);
        else
            sql_array_add(&delivery->unsettled, item_id(change).text);
    }
}

static bool limit_batch(struct outbox_worker *outbox, const struct buffer *ids, size_t most)
{
    return !ids->size || outbox_worker_run(outbox, "SELECT limit_batch($1, $2)",
                                           PARAMETERS(ids->data, sql_number((int64_t)most).text));
}

/* Each batch that gets no answer may cost a timeout, so those shrink faster. */
static bool store_batch(struct outbox_worker *outbox, struct batch_delivery *delivery, enum delivery result)
{
    const size_t count = delivery->batch.count;
    sort_outcomes(outbox, delivery, result);
    const bool ok = store_delivered(outbox, &delivery->delivered) &&
                    limit_batch(outbox, &delivery->alone, 1) &&
                    limit_batch(outbox, &delivery->unsettled,
                                result == DELIVERY_UNREACHABLE ? count / 4 : (count + 1) / 2);
    buffer_free(&delivery->alone);
    buffer_free(&delivery->unsettled);
    return ok;
}

static bool deliver_batch(struct outbox_worker *outbox, const json_t *changes, enum delivery *result,
                          struct arena *arena)
{
    struct batch_delivery *delivery = arena_new(arena, sizeof(*delivery));
    struct update_batch *batch = &delivery->batch;
    for (size_t i = 0; i < json_array_size(changes); i++) {
        const json_t *change = json_array_get(changes, i);
        if (needs_no_update(outbox, change))
            add_delivered(outbox, change, &delivery->delivered);
        else
            add_to_batch(outbox, delivery, change, arena);
    }
    struct error why;
    const enum delivery sent = batch->count
                                   ? send_request(outbox, delivery->members[0],
                                                  &(struct update_request){.batch = batch}, arena, &why)
                                   : DELIVERY_DONE;
    if (sent != DELIVERY_DONE)
        log_event(LOG_LEVEL_DEBUG, name_text(batch->zone).text, "update", NULL,
                  "a batch of %zu changes is sent again in parts: %s", batch->count, why.text);
    *result = sent == DELIVERY_DONE ? DELIVERY_DONE : DELIVERY_SPLIT;
    return store_batch(outbox, delivery, sent);
}

static bool deliver_updates(struct outbox_worker *outbox, const json_t *changes, enum delivery *result)
{
    struct arena arena = {0};
    const bool ok = json_array_size(changes) == 1
                        ? deliver_alone(outbox, json_array_get(changes, 0), result, &arena)
                        : deliver_batch(outbox, changes, result, &arena);
    arena_clear(&arena);
    return ok;
}

const struct receiver update_receiver = {
    "update",    has_update,   "SELECT add_receiver($1)", "SELECT take_delivery_batch($1)",
    open_update, close_update, deliver_updates,           longest_update_ms};

static bool has_hook(const struct settings *settings)
{
    return settings->hook != NULL;
}

static void *open_hook(const struct settings *settings, struct error *error)
{
    return hook_check(settings->hook, error) ? memory_copy_text(settings->hook) : NULL;
}

static bool deliver_to_hook(struct outbox_worker *outbox, const json_t *change, enum delivery *result)
{
    struct worker *worker = &outbox->worker;
    struct error why;
    const uint64_t timeout_ms = worker->env.settings->hook_timeout_ms;
    const uint64_t began_ms = clock_boot_ms();
    char *input = memory_require(json_dumps(change, JSON_COMPACT));
    *result = outbox_worker_still_holds(outbox, &why)
                  ? hook_run(outbox->state, input, timeout_ms, &worker->stopping, &why)
                  : DELIVERY_UNREACHABLE;
    free(input);
    const bool hung = *result == DELIVERY_UNREACHABLE && clock_boot_ms() - began_ms >= timeout_ms;
    return store_result(outbox, change, *result, &why) &&
           (!hung || outbox_worker_run(outbox, "SELECT drop_priority('hook', $1)",
                                       PARAMETERS(member_text(change, "domain"))));
}

static uint64_t longest_hook_ms(const struct settings *settings)
{
    return settings->hook_timeout_ms;
}

const struct receiver hook_receiver = {
    "hook",    has_hook, "SELECT add_receiver($1)", "SELECT take_delivery('hook', $1)",
    open_hook, free,     deliver_to_hook,           longest_hook_ms};
