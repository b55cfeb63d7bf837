#include "registry/epp_client/pending_update.h"

#include "base/clock.h"
#include "base/log.h"
#include "base/memory.h"
#include "dns/wire.h"
#include "policy/json.h"
#include "sql/recorder.h"
#include "sql/stored_delegation.h"

#include <stdlib.h>
#include <string.h>

enum {
    HOLD_TIMEOUTS = 8,
    START_OVER_MS = 100,
};

struct trip {
    struct office *office;
    struct assignment *assignment; /* NULL when resuming */
    struct remote remote;
    const char *verdict, *news; /* of the change to send, as the assignment first had them */

    /* The open errand, while we hold it. */
    bool holding, has_change, confirmed;
    bool lift_may_arrive; /* from an earlier trip, however well this one goes */
    struct secdns wanted;
    json_t *lock;
};

static void start(struct trip *trip, struct office *office, struct assignment *assignment, const char *name)
{
    *trip = (struct trip){
        .office = office,
        .assignment = assignment,
        .remote = {.client = office->client, .client_id = office->registry->client_id, .name = name},
    };
    uint8_t *owner = arena_new(&trip->remote.arena, NAME_SIZE_MAX);
    name_parse(name, NULL, owner, &trip->remote.why);
    trip->remote.owner = owner;
}

static void finish(struct trip *trip)
{
    json_decref(trip->lock);
    remote_clear(&trip->remote);
}

/* NULL for none. Takes over the value. */
static const char *json_parameter(struct trip *trip, json_t *value)
{
    char *text = value ? memory_require(json_dumps(value, JSON_COMPACT)) : NULL;
    const char *copy = text ? arena_copy_text(&trip->remote.arena, text) : NULL;
    free(text);
    json_decref(value);
    return copy;
}

static struct number_text hold_ms(const struct trip *trip)
{
    return sql_number((int64_t)(HOLD_TIMEOUTS * trip->office->registry->timeout_ms));
}

/* These three are false, for a caller that is to go no further. */
static bool start_over(struct trip *trip)
{
    if (trip->assignment)
        assignment_postpone(trip->assignment, START_OVER_MS);
    return false;
}

static bool conclude(struct trip *trip, enum reason reason, const char *what, const char *why)
{
    const struct settings *settings = trip->office->worker.crew.settings;
    if (trip->assignment)
        assignment_overrule(trip->assignment, reason,
                            arena_printf(&trip->remote.arena, "The registry (%s) %s%s%s.",
                                         trip->office->registry->name, what, why ? ": " : "", why ? why : ""),
                            reason_outcome(reason) == OUTCOME_DEFERRED ? settings->retry_schedule.seconds[0]
                                                                       : 0);
    return false;
}

static bool database_failed(struct trip *trip)
{
    const struct worker *worker = &trip->office->worker;
    if (database_is_lost(worker->connection))
        return start_over(trip);
    log_error("%s: %s", trip->remote.name, worker->error.text);
    return conclude(trip, REASON_UNREACHABLE, "shows a state that could not be stored", worker->error.text);
}

static bool ask_database(struct trip *trip, const char *sql, int count, const char *const *values,
                         bool *answer)
{
    struct worker *worker = &trip->office->worker;
    return database_ask(worker->connection, sql, count, values, answer, &worker->error) ||
           database_failed(trip);
}

static bool release(struct trip *trip, bool finished, bool needed)
{
    bool held = trip->holding;
    trip->holding = false;
    return !held || ask_database(trip, "SELECT release_errand($1, $2, $3, $4)",
                                 PARAMETERS(trip->remote.name, sql_boolean(finished), sql_boolean(needed),
                                            sql_number((int64_t)trip->office->registry->timeout_ms).text),
                                 &(bool){false});
}

static bool take_open_errand(struct trip *trip)
{
    struct worker *worker = &trip->office->worker;
    struct arena *arena = &trip->remote.arena;
    json_t *errand = database_json(worker->connection, "SELECT take_errand($1, $2)",
                                   PARAMETERS(trip->remote.name, hold_ms(trip).text), &worker->error);
    if (!errand)
        return database_failed(trip);
    bool taken_by_another = json_is_false(errand);
    trip->holding = json_is_object(errand);
    trip->has_change = json_read_rrset(json_object_get(errand, "ds"), DNS_TYPE_DS, &trip->wanted.ds, arena);
    json_read_rrset(json_object_get(errand, "keys"), DNS_TYPE_DNSKEY, &trip->wanted.keys, arena);
    if (json_is_object(json_object_get(errand, "lock")))
        trip->lock = json_incref(json_object_get(errand, "lock"));
    trip->lift_may_arrive = trip->lock != NULL;
    json_decref(errand);
    return !taken_by_another || start_over(trip);
}

static bool look(struct trip *trip)
{
    enum sight sight = remote_look(&trip->remote);
    if (sight == SIGHT_OURS)
        return true;
    if (trip->holding && trip->lock)
        log_error("%s: " CLIENT_LOCK " may be lifted, and the registry does not show the domain: %s",
                  trip->remote.name, trip->remote.why.text);
    /* An account can be suspended for a while, and a lifted lock must outlast that. */
    if (!release(trip, sight == SIGHT_MOVED || (sight == SIGHT_NOT_OURS && !trip->lock), true))
        return false;
    if (sight != SIGHT_NONE)
        return conclude(trip, REASON_AUTOMATION_DISABLED, "does not have this domain under our account",
                        trip->remote.why.text);
    return trip->office->worker.stopping
               ? start_over(trip)
               : conclude(trip, REASON_UNREACHABLE, "could not be asked, which is no fault of the child's",
                          trip->remote.why.text);
}

static bool restore_lock(struct trip *trip)
{
    struct remote *remote = &trip->remote;
    if (!trip->lock || remote->lock)
        return true;
    if (remote_send_lock(remote, trip->lock) != SENT_ACCEPTED) {
        log_error("%s: " CLIENT_LOCK " is lifted, and could not be put back yet: %s", remote->name,
                  remote->why.text);
        return false;
    }
    log_info("%s: " CLIENT_LOCK " is back", remote->name);
    texts_add(json_object_get(remote->shown, "statuses"), CLIENT_LOCK);
    return true;
}

/* With the registry's state just seen. `answered` says that no command of the errand can still arrive. */
static bool settle(struct trip *trip, bool answered)
{
    struct remote *remote = &trip->remote;
    bool seen_locked = !trip->lock || remote->lock;
    bool locked = restore_lock(trip);
    trip->confirmed = trip->has_change && remote_holds(remote, trip->wanted);
    if (trip->confirmed &&
        !ask_database(trip, "SELECT confirm_errand($1, $2)",
                      PARAMETERS(remote->name, stored_ds_array(remote->dnssec.ds, &remote->arena)),
                      &(bool){false}))
        return trip->confirmed = false;
    bool pending = trip->has_change && !trip->confirmed && remote_has_status(remote, "pendingUpdate");
    bool finished =
        seen_locked && !pending && !trip->lift_may_arrive && (answered || (trip->confirmed && !trip->lock));
    if (!release(trip, finished, !seen_locked || pending))
        return false;
    if (!locked)
        return conclude(trip, REASON_WAITING, "has not taken " CLIENT_LOCK " back", remote->why.text);
    return !pending || conclude(trip, REASON_WAITING, "has the update pending", NULL);
}

/* True if nothing has changed since the assignment was made. */
static bool mirror(struct trip *trip)
{
    struct remote *remote = &trip->remote;
    const struct assignment *assignment = trip->assignment;
    struct rrset stored = assignment->delegation.ds;
    /* A registry that shows keys does not tell which digests it makes of them. */
    bool same = remote_holds(remote, (struct secdns){.ds = stored});
    bool unchanged = false;
    member_set(remote->shown, "ds", json_of_rrset(DNS_TYPE_DS, same ? stored : remote->dnssec.ds));
    return ask_database(
               trip, "SELECT mirror_domain($1, $2, $3)",
               PARAMETERS(remote->name, assignment->lease, json_parameter(trip, json_incref(remote->shown))),
               &unchanged) &&
           ((unchanged && same) || start_over(trip));
}

static bool catch_up(struct trip *trip)
{
    if (!take_open_errand(trip) || (!trip->assignment && !trip->holding) || !look(trip))
        return false;
    bool settled = !trip->holding || settle(trip, false);
    if (trip->confirmed)
        log_info("%s: the registry shows the change that was left open, so it is stored", trip->remote.name);
    return settled && (!trip->confirmed || start_over(trip));
}

bool errand_refresh(struct office *office, struct assignment *assignment)
{
    struct trip trip;
    start(&trip, office, assignment, assignment->domain);
    bool fresh = catch_up(&trip) && mirror(&trip);
    assignment->began_at = clock_now();
    finish(&trip);
    return fresh;
}

void errand_resume(struct office *office, const char *name)
{
    struct trip trip;
    start(&trip, office, NULL, name);
    catch_up(&trip);
    finish(&trip);
}

static bool is_worth_sending(struct trip *trip, struct secdns wanted)
{
    const json_t *statuses = json_object_get(trip->remote.shown, "statuses");
    if (remote_holds(&trip->remote, wanted))
        return conclude(trip, REASON_IN_SYNC,
                        "has the keys that the child asks for, and chooses their digests", NULL);
    for (size_t i = 0; i < json_array_size(statuses); i++)
        if (strncmp(texts_at(statuses, i), "pending", strlen("pending")) == 0)
            return conclude(trip, REASON_WAITING, "takes no update under this status", texts_at(statuses, i));
    return true;
}

static bool begin_errand(struct trip *trip, struct secdns wanted)
{
    struct remote *remote = &trip->remote;
    if (trip->assignment->began_at < recorder_stale_before(trip->office->worker.crew.settings))
        return start_over(trip);
    struct buffer keys = {0};
    for (size_t i = 0; i < wanted.keys.count; i++)
        sql_array_add(&keys, rdata_exact_text(&remote->arena, DNS_TYPE_DNSKEY, wanted.keys.records[i]));
    if (remote->lock) {
        json_decref(trip->lock);
        trip->lock = json_incref(remote->lock);
    }
    trip->wanted = wanted;
    trip->has_change = true;
    bool asked = ask_database(trip, "SELECT begin_errand($1, $2, $3, $4, $5)",
                              PARAMETERS(trip->verdict, trip->office->registry->name, keys.data,
                                         json_parameter(trip, json_incref(trip->lock)), hold_ms(trip).text),
                              &trip->holding);
    buffer_free(&keys);
    return asked && (trip->holding || start_over(trip));
}

static void carry_out(struct trip *trip)
{
    struct remote *remote = &trip->remote;
    enum sending lifted = trip->lock ? remote_send_lock(remote, NULL) : SENT_ACCEPTED;
    enum sending sent = lifted == SENT_ACCEPTED
                            ? remote_send_dnssec(remote, trip->wanted, trip->office->registry->key_data)
                            : lifted;
    const struct error why = remote->why;
    /* After a lost reply, `settle` puts the lock back once it has asked. */
    bool answered = sent != SENT_LOST && (!trip->lock || lifted == SENT_REFUSED ||
                                          remote_send_lock(remote, trip->lock) != SENT_LOST);
    /* One that it has accepted may yet come to show, so that errand stays open for a while. */
    bool settled =
        look(trip) && settle(trip, answered && (sent == SENT_REFUSED || remote_holds(remote, trip->wanted)));
    if (trip->confirmed)
        assignment_mark_recorded(trip->assignment, trip->verdict, trip->news, remote->dnssec.ds);
    else if (settled && sent == SENT_LOST)
        conclude(trip, REASON_UNREACHABLE, "gave no reply to the update, and does not show it", why.text);
    else if (settled)
        conclude(trip, REASON_WAITING,
                 sent == SENT_REFUSED ? "refused the update" : "does not show the update yet", why.text);
}

void errand_send(struct office *office, struct assignment *assignment, struct secdns wanted)
{
    struct trip trip;
    start(&trip, office, assignment, assignment->domain);
    trip.verdict = arena_printf(&trip.remote.arena, "{%s}", assignment->result);
    trip.news = assignment->news;
    if (catch_up(&trip) && mirror(&trip) && is_worth_sending(&trip, wanted) && begin_errand(&trip, wanted)) {
        epp_client_persist(office->client, true);
        carry_out(&trip);
        epp_client_persist(office->client, false);
    }
    finish(&trip);
}
