#include "registry/epp_client/pending_update.h"

#include "base/clock.h"
#include "base/log.h"
#include "base/memory.h"
#include "dns/wire.h"
#include "policy/json.h"
#include "sql/stored_delegation.h"

#include <stdlib.h>
#include <string.h>

enum {
    HOLD_TIMEOUTS = 8,
    START_OVER_MS = 100,
};

struct attempt {
    struct registry_session *session;
    struct assignment *assignment; /* NULL when resuming */
    struct remote remote;
    /* Of the change that is sent. The assignment may get another result before the registry confirms it. */
    struct buffer verdict;
    struct verdict_line log_line;

    /* The open update, while we hold it. */
    bool holding, has_change, confirmed;
    bool lift_may_arrive; /* from an earlier attempt, however well this one goes */
    struct secdns wanted;
    json_t *lock;
};

static void start(struct attempt *attempt, struct registry_session *session, struct assignment *assignment,
                  const char *name)
{
    *attempt = (struct attempt){
        .session = session,
        .assignment = assignment,
        .remote = {.client = session->client, .client_id = session->registry->client_id, .name = name},
    };
    uint8_t *owner = arena_new(&attempt->remote.arena, NAME_SIZE_MAX);
    name_parse(name, NULL, owner, &attempt->remote.why);
    attempt->remote.owner = owner;
}

static void finish(struct attempt *attempt)
{
    json_decref(attempt->lock);
    buffer_free(&attempt->verdict);
    remote_clear(&attempt->remote);
}

/* NULL for none. Takes over the value. */
static const char *json_parameter(struct attempt *attempt, json_t *value)
{
    char *text = value ? memory_require(json_dumps(value, JSON_COMPACT)) : NULL;
    const char *copy = text ? arena_copy_text(&attempt->remote.arena, text) : NULL;
    free(text);
    json_decref(value);
    return copy;
}

static struct number_text hold_ms(const struct attempt *attempt)
{
    return sql_number((int64_t)(HOLD_TIMEOUTS * attempt->session->registry->timeout_ms));
}

/* These three are false, for a caller that is to go no further. */
static bool start_over(struct attempt *attempt)
{
    if (attempt->assignment)
        assignment_postpone(attempt->assignment, START_OVER_MS);
    return false;
}

static bool conclude(struct attempt *attempt, enum reason reason, const char *what, const char *why)
{
    const struct settings *settings = attempt->session->worker.env.settings;
    if (attempt->assignment)
        assignment_overrule(
            attempt->assignment, reason,
            arena_printf(&attempt->remote.arena, "The registry (%s) %s%s%s.",
                         attempt->session->registry->name, what, why ? ": " : "", why ? why : ""),
            reason_outcome(reason) == OUTCOME_DEFERRED ? settings->retry_schedule.seconds[0] : 0);
    return false;
}

static bool database_failed(struct attempt *attempt)
{
    const struct worker *worker = &attempt->session->worker;
    if (database_is_lost(worker->connection))
        return start_over(attempt);
    log_event(LOG_LEVEL_ERROR, attempt->remote.name, "registry", attempt->session->registry->name, "%s",
              worker->error.text);
    return conclude(attempt, REASON_UNREACHABLE, "shows a state that could not be stored",
                    worker->error.text);
}

static bool ask_database(struct attempt *attempt, const char *sql, int count, const char *const *values,
                         bool *answer)
{
    struct worker *worker = &attempt->session->worker;
    return database_ask(worker->connection, sql, count, values, answer, &worker->error) ||
           database_failed(attempt);
}

static bool release(struct attempt *attempt, bool finished, bool needed)
{
    bool held = attempt->holding;
    attempt->holding = false;
    return !held || ask_database(attempt, "SELECT release_pending_update($1, $2, $3, $4)",
                                 PARAMETERS(attempt->remote.name, sql_boolean(finished), sql_boolean(needed),
                                            sql_number((int64_t)attempt->session->registry->timeout_ms).text),
                                 &(bool){false});
}

static bool take_open_pending_update(struct attempt *attempt)
{
    struct worker *worker = &attempt->session->worker;
    struct arena *arena = &attempt->remote.arena;
    json_t *pending_update =
        database_json(worker->connection, "SELECT take_pending_update($1, $2)",
                      PARAMETERS(attempt->remote.name, hold_ms(attempt).text), &worker->error);
    if (!pending_update)
        return database_failed(attempt);
    bool taken_by_another = json_is_false(pending_update);
    attempt->holding = json_is_object(pending_update);
    attempt->has_change =
        json_read_rrset(json_object_get(pending_update, "ds"), DNS_TYPE_DS, &attempt->wanted.ds, arena);
    json_read_rrset(json_object_get(pending_update, "keys"), DNS_TYPE_DNSKEY, &attempt->wanted.keys, arena);
    if (json_is_object(json_object_get(pending_update, "lock")))
        attempt->lock = json_incref(json_object_get(pending_update, "lock"));
    attempt->lift_may_arrive = attempt->lock != NULL;
    json_decref(pending_update);
    return !taken_by_another || start_over(attempt);
}

static bool look(struct attempt *attempt)
{
    enum info_result result = remote_look(&attempt->remote);
    if (result == INFO_OURS)
        return true;
    if (attempt->holding && attempt->lock)
        log_event(LOG_LEVEL_ERROR, attempt->remote.name, NULL, NULL,
                  CLIENT_LOCK " may be lifted, and the registry does not show the domain: %s",
                  attempt->remote.why.text);
    /* An account can be suspended for a while, and a lifted lock must outlast that. */
    if (!release(attempt, result == INFO_MOVED || (result == INFO_NOT_OURS && !attempt->lock), true))
        return false;
    if (result != INFO_NONE)
        return conclude(attempt, REASON_AUTOMATION_DISABLED, "does not have this domain under our account",
                        attempt->remote.why.text);
    return attempt->session->worker.stopping
               ? start_over(attempt)
               : conclude(attempt, REASON_UNREACHABLE, "could not be asked, which is no fault of the child's",
                          attempt->remote.why.text);
}

static bool restore_lock(struct attempt *attempt)
{
    struct remote *remote = &attempt->remote;
    if (!attempt->lock || remote->lock)
        return true;
    if (remote_send_lock(remote, attempt->lock) != SENT_ACCEPTED) {
        log_event(LOG_LEVEL_ERROR, attempt->remote.name, NULL, NULL,
                  CLIENT_LOCK " is lifted, and could not be put back yet: %s", remote->why.text);
        return false;
    }
    log_event(LOG_LEVEL_INFO, attempt->remote.name, NULL, NULL, CLIENT_LOCK " is back");
    texts_add(json_object_get(remote->shown, "statuses"), CLIENT_LOCK);
    return true;
}

/* With the registry's state just seen. `answered` says that no command of the update can still
 * arrive. */
static bool settle(struct attempt *attempt, bool answered)
{
    struct remote *remote = &attempt->remote;
    bool seen_locked = !attempt->lock || remote->lock;
    bool locked = restore_lock(attempt);
    attempt->confirmed = attempt->has_change && remote_holds(remote, attempt->wanted);
    if (attempt->confirmed &&
        !ask_database(attempt, "SELECT confirm_pending_update($1, $2)",
                      PARAMETERS(remote->name, stored_ds_array(remote->dnssec.ds, &remote->arena)),
                      &(bool){false}))
        return attempt->confirmed = false;
    bool pending = attempt->has_change && !attempt->confirmed && remote_has_status(remote, "pendingUpdate");
    bool finished = seen_locked && !pending && !attempt->lift_may_arrive &&
                    (answered || (attempt->confirmed && !attempt->lock));
    if (!release(attempt, finished, !seen_locked || pending))
        return false;
    if (!locked)
        return conclude(attempt, REASON_WAITING, "has not taken " CLIENT_LOCK " back", remote->why.text);
    return !pending || conclude(attempt, REASON_WAITING, "has the update pending", NULL);
}

/* True if nothing has changed since the assignment was made. */
static bool mirror(struct attempt *attempt)
{
    struct remote *remote = &attempt->remote;
    const struct assignment *assignment = attempt->assignment;
    struct rrset stored = assignment->delegation.ds;
    /* A registry that shows keys does not tell which digests it makes of them. */
    bool same = remote_holds(remote, (struct secdns){.ds = stored});
    bool unchanged = false;
    member_set(remote->shown, "ds", json_of_rrset(DNS_TYPE_DS, same ? stored : remote->dnssec.ds));
    return ask_database(attempt, "SELECT mirror_domain($1, $2, $3)",
                        PARAMETERS(remote->name, assignment->lease,
                                   json_parameter(attempt, json_incref(remote->shown))),
                        &unchanged) &&
           ((unchanged && same) || start_over(attempt));
}

static bool catch_up(struct attempt *attempt)
{
    if (!take_open_pending_update(attempt) || (!attempt->assignment && !attempt->holding) || !look(attempt))
        return false;
    bool settled = !attempt->holding || settle(attempt, false);
    if (attempt->confirmed)
        log_event(LOG_LEVEL_INFO, attempt->remote.name, "registry", attempt->session->registry->name,
                  "it shows the change that was left open, so that is stored");
    return settled && (!attempt->confirmed || start_over(attempt));
}

bool pending_update_refresh(struct registry_session *session, struct assignment *assignment)
{
    struct attempt attempt;
    start(&attempt, session, assignment, assignment->domain);
    bool fresh = catch_up(&attempt) && mirror(&attempt);
    assignment->began_at = clock_now();
    finish(&attempt);
    return fresh;
}

void pending_update_resume(struct registry_session *session, const char *name)
{
    struct attempt attempt;
    start(&attempt, session, NULL, name);
    catch_up(&attempt);
    finish(&attempt);
}

static bool is_worth_sending(struct attempt *attempt, struct secdns wanted)
{
    const json_t *statuses = json_object_get(attempt->remote.shown, "statuses");
    if (remote_holds(&attempt->remote, wanted))
        return conclude(attempt, REASON_IN_SYNC,
                        "has the keys that the child asks for, and chooses their digests", NULL);
    for (size_t i = 0; i < json_array_size(statuses); i++)
        if (strncmp(texts_at(statuses, i), "pending", strlen("pending")) == 0)
            return conclude(attempt, REASON_WAITING, "takes no update under this status",
                            texts_at(statuses, i));
    return true;
}

static bool begin_pending_update(struct attempt *attempt, struct secdns wanted)
{
    struct remote *remote = &attempt->remote;
    const struct settings *settings = attempt->session->worker.env.settings;
    assignment_write(attempt->assignment, 0, settings, &attempt->verdict);
    attempt->log_line = attempt->assignment->log_line;
    struct buffer keys = {0};
    for (size_t i = 0; i < wanted.keys.count; i++)
        sql_array_add(&keys, rdata_exact_text(&remote->arena, DNS_TYPE_DNSKEY, wanted.keys.records[i]));
    if (remote->lock) {
        json_decref(attempt->lock);
        attempt->lock = json_incref(remote->lock);
    }
    attempt->wanted = wanted;
    attempt->has_change = true;
    bool asked =
        ask_database(attempt, "SELECT begin_pending_update($1, $2, $3, $4, $5, $6)",
                     PARAMETERS(attempt->verdict.data, attempt->session->registry->name, keys.data,
                                json_parameter(attempt, json_incref(attempt->lock)), hold_ms(attempt).text,
                                sql_number((int64_t)settings->scan_interval_ms).text),
                     &attempt->holding);
    buffer_free(&keys);
    return asked && (attempt->holding || start_over(attempt));
}

static void carry_out(struct attempt *attempt)
{
    struct remote *remote = &attempt->remote;
    enum sending lifted = attempt->lock ? remote_send_lock(remote, NULL) : SENT_ACCEPTED;
    enum sending sent = lifted == SENT_ACCEPTED ? remote_send_dnssec(remote, attempt->wanted,
                                                                     attempt->session->registry->key_data)
                                                : lifted;
    const struct error why = remote->why;
    /* After a lost reply, `settle` puts the lock back once it has asked. */
    bool answered = sent != SENT_LOST && (!attempt->lock || lifted == SENT_REFUSED ||
                                          remote_send_lock(remote, attempt->lock) != SENT_LOST);
    /* One that it has accepted may yet come to show, so that update stays open for a while. */
    bool settled =
        look(attempt) &&
        settle(attempt, answered && (sent == SENT_REFUSED || remote_holds(remote, attempt->wanted)));
    if (attempt->confirmed)
        assignment_mark_recorded(attempt->assignment, attempt->verdict.data, attempt->log_line,
                                 remote->dnssec.ds);
    else if (settled && sent == SENT_LOST)
        conclude(attempt, REASON_UNREACHABLE, "gave no reply to the update, and does not show it", why.text);
    else if (settled)
        conclude(attempt, REASON_WAITING,
                 sent == SENT_REFUSED ? "refused the update" : "does not show the update yet", why.text);
}

void pending_update_send(struct registry_session *session, struct assignment *assignment,
                         struct secdns wanted)
{
    struct attempt attempt;
    start(&attempt, session, assignment, assignment->domain);
    if (catch_up(&attempt) && mirror(&attempt) && is_worth_sending(&attempt, wanted) &&
        begin_pending_update(&attempt, wanted)) {
        epp_client_persist(session->client, true);
        carry_out(&attempt);
        epp_client_persist(session->client, false);
    }
    finish(&attempt);
}
