/* The receivers that carry DS changes to the parent zone. */
#include "base/clock.h"
#include "base/log.h"
#include "base/member.h"
#include "base/memory.h"
#include "dns/wire.h"
#include "notify/hook.h"
#include "notify/outbox_worker.h"
#include "notify/update.h"
#include "policy/json.h"
#include "sql/stored_delegation.h"

#include <stdlib.h>
#include <string.h>

static bool store_result(struct outbox_worker *outbox, const json_t *change, enum delivery result,
                         const struct error *why)
{
    const char *receiver = outbox->receiver->name;
    if (result == DELIVERY_DONE) {
        log_event(LOG_LEVEL_DEBUG, member_text(change, "domain"), "delivery", NULL,
                  "change %s was delivered by %s", item_id(change).text, receiver);
        return outbox_worker_run(outbox, "SELECT delivery_done($1, $2)",
                                 PARAMETERS(receiver, item_id(change).text));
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

static enum delivery send_to_primaries(const struct outbox_worker *outbox, const json_t *primaries,
                                       const struct ds_change *change, struct rrset *found,
                                       struct arena *arena, struct error *error)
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
            result = update_send(&primary, change, found, arena, error);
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

static bool may_send(void *outbox, struct error *error)
{
    return outbox_worker_still_holds(outbox, error);
}

/* A change has `primaries` if its parent is followed. */
static enum delivery send_update(struct outbox_worker *outbox, const json_t *json, struct rrset *found,
                                 struct arena *arena, struct error *error)
{
    const struct update_state *state = outbox->state;
    const json_t *primaries = json_object_get(json, "primaries");
    if (json_is_array(primaries) ? member_is_true(json, "withheld") : !state->updater)
        return DELIVERY_DONE;
    uint8_t name[NAME_SIZE_MAX];
    uint8_t parent[NAME_SIZE_MAX];
    struct ds_change change = {.name = name,
                               .parent = parent,
                               .ttl = (uint32_t)member_number(json, "ds_ttl"),
                               .send_check = {may_send, outbox}};
    const json_t *hosts = json_object_get(json, "name_servers");
    error_format(error, "the stored change is damaged");
    if (!name_parse(member_text(json, "domain"), NULL, name, error) ||
        !name_parse(member_text(json, "parent"), NULL, parent, error) ||
        (json_is_array(hosts) && !json_read_rrset(hosts, DNS_TYPE_NS, &change.hosts, arena)) ||
        !json_read_rrset(json_object_get(json, "ds_before"), DNS_TYPE_DS, &change.before, arena) ||
        !json_read_rrset(json_object_get(json, "ds"), DNS_TYPE_DS, &change.after, arena))
        return DELIVERY_REFUSED;
    return json_is_array(primaries) ? send_to_primaries(outbox, primaries, &change, found, arena, error)
                                    : updater_send(state->updater, &change, found, arena, error);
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

static bool deliver_update(struct outbox_worker *outbox, const json_t *change, enum delivery *result)
{
    struct arena arena = {0};
    struct rrset found = {0};
    struct error why;
    *result = send_update(outbox, change, &found, &arena, &why);
    bool ok = *result == DELIVERY_CONFLICT
                  ? store_conflict(&outbox->worker, change, stored_ds_array(found, &arena))
                  : store_result(outbox, change, *result, &why);
    arena_clear(&arena);
    return ok;
}

const struct receiver update_receiver = {"update",
                                         has_update,
                                         "SELECT add_receiver($1)",
                                         "SELECT take_delivery('update', $1)",
                                         open_update,
                                         close_update,
                                         deliver_update,
                                         longest_update_ms};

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
    char *input = memory_require(json_dumps(change, JSON_COMPACT));
    *result =
        outbox_worker_still_holds(outbox, &why)
            ? hook_run(outbox->state, input, worker->env.settings->hook_timeout_ms, &worker->stopping, &why)
            : DELIVERY_UNREACHABLE;
    free(input);
    return store_result(outbox, change, *result, &why);
}

static uint64_t longest_hook_ms(const struct settings *settings)
{
    return settings->hook_timeout_ms;
}

const struct receiver hook_receiver = {
    "hook",    has_hook, "SELECT add_receiver($1)", "SELECT take_delivery('hook', $1)",
    open_hook, free,     deliver_to_hook,           longest_hook_ms};
