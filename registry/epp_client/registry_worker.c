#include "registry/epp_client/registry_worker.h"

#include "base/clock.h"
#include "base/log.h"
#include "registry/epp_client/pending_update.h"

#include <stdlib.h>
#include <sys/param.h>

enum {
    TICK_MS = 1000,
    POLL_EVERY_MS = 60000,
    BACKLOG_SECONDS = 20,
};

struct registry_worker {
    struct registry_session session;
    struct registry_workers *all;
    struct name_list suffixes;
    uint64_t resume_at_ms, poll_at_ms;

    pthread_mutex_t lock; /* for the rest */
    struct list pressing, routine;
    size_t routine_count;
    uint64_t free_at_us; /* when those that were sent back will have had their turns */
};

struct registry_workers {
    struct arena arena;
    struct registry_client client;
    struct worker_env env;
    atomic_bool finishing;
    size_t count;
    struct registry_worker each[];
};

static bool suffixes_overlap(const struct name_list *a, const struct name_list *b)
{
    for (size_t i = 0; i < a->count; i++)
        for (size_t k = 0; k < b->count; k++)
            if (name_equal(a->names[i], b->names[k]))
                return true;
    return false;
}

static bool add_registry_worker(struct registry_workers *all, const struct registry_settings *registry,
                                struct error *error)
{
    struct registry_worker *self = &all->each[all->count++];
    self->all = all;
    self->session.registry = registry;
    pthread_mutex_init(&self->lock, NULL);
    list_init(&self->pressing);
    list_init(&self->routine);
    if (!name_list_parse(registry->suffixes, &self->suffixes, &all->arena, error))
        return error_wrap(error, "%s", "suffixes");
    if (!self->suffixes.count)
        return error_set(error, "it needs suffixes");
    for (const struct registry_worker *other = all->each; other < self; other++)
        if (suffixes_overlap(&other->suffixes, &self->suffixes))
            return error_set(error, "it has a suffix that registry.%s has too",
                             other->session.registry->name);
    return (self->session.client = epp_client_new(registry, error));
}

struct registry_workers *registry_workers_new(const struct settings *settings, struct registry_client client,
                                              struct error *error)
{
    struct registry_workers *all =
        memory_new(sizeof(*all) + settings->registry_count * sizeof(struct registry_worker));
    all->client = client;
    bool ok =
        settings->registry_count ||
        error_set(error,
                  "role = registrar needs a registry: set registry.NAME.suffixes, .server, .client-id and "
                  ".password-file");
    for (const struct registry_settings *each = settings->registries;
         ok && all->count < settings->registry_count; each++)
        ok = add_registry_worker(all, each, error) || error_wrap(error, "registry.%s", each->name);
    if (ok)
        return all;
    registry_workers_free(all, error);
    return NULL;
}

static struct registry_worker *registry_worker_for(struct registry_workers *all, const uint8_t *name)
{
    for (; *name; name = name_parent(name))
        for (struct registry_worker *self = all->each; self < all->each + all->count; self++)
            for (size_t i = 0; i < self->suffixes.count; i++)
                if (name_equal(name_parent(name), self->suffixes.names[i]))
                    return self;
    return NULL;
}

/* A long backlog goes back to the database, spread at the registry's pace, so that it holds up no other
 * registry. */
static void enqueue(struct registry_worker *self, struct registry_job *job)
{
    const uint64_t rate = self->session.registry->rate;
    const uint64_t now_us = clock_steady_us();
    uint64_t delay_us = 0;
    pthread_mutex_lock(&self->lock);
    if (job->is_change || job->assignment->urgent) {
        list_append(&self->pressing, &job->link);
    } else if (self->routine_count < MIN(rate * BACKLOG_SECONDS, LIMIT_DATABASE_BATCH * 2)) {
        list_append(&self->routine, &job->link);
        self->routine_count++;
    } else {
        self->free_at_us =
            MAX(self->free_at_us, now_us + self->routine_count * 500000 / rate) + 1000000 / rate;
        delay_us = self->free_at_us - now_us;
    }
    pthread_mutex_unlock(&self->lock);
    if (!delay_us) {
        worker_wake(&self->session.worker);
        return;
    }
    assignment_postpone(job->assignment, delay_us / 1000);
    self->all->client.done(self->all->env.context, job);
}

static struct registry_job *dequeue(struct registry_worker *self)
{
    pthread_mutex_lock(&self->lock);
    struct list *queue = list_empty(&self->pressing) ? &self->routine : &self->pressing;
    struct registry_job *job = list_empty(queue) ? NULL : LIST_POP(queue, struct registry_job, link);
    self->routine_count -= job && queue == &self->routine;
    pthread_mutex_unlock(&self->lock);
    return job;
}

void registry_workers_refresh(struct registry_workers *all, struct registry_job *job)
{
    const struct delegation *delegation = &job->assignment->delegation;
    struct registry_worker *self = registry_worker_for(all, delegation->name);
    if (delegation->standing.automation_off) {
        all->client.scan(all->env.context, job);
    } else if (self) {
        enqueue(self, job);
    } else {
        assignment_overrule(job->assignment, REASON_AUTOMATION_DISABLED,
                            "No registry in the settings has this domain's suffix.", 0);
        all->client.done(all->env.context, job);
    }
}

/* Any key will do that has a wanted digest, wherever it was published. */
static struct rrset find_keys(const struct evidence *evidence, struct rrset ds, struct arena *arena)
{
    struct rrset keys = {0};
    for (size_t i = 0; i < evidence->server_count; i++) {
        const struct answer *answers = evidence->servers[i].answers;
        struct rrset published =
            rrset_union(arena, answers[QTYPE_CDNSKEY].records, answers[QTYPE_DNSKEY].records);
        keys = rrset_union(arena, keys, secdns_keys_named(evidence->delegation.name, ds, published, arena));
    }
    return rrset_copy(arena, keys);
}

void registry_workers_send(struct registry_workers *all, struct registry_job *job,
                           const struct evidence *evidence)
{
    struct assignment *assignment = job->assignment;
    const uint8_t *owner = assignment->delegation.name;
    struct registry_worker *self = registry_worker_for(all, owner);
    bool as_keys = self->session.registry->key_data;
    job->is_change = true;
    job->wanted.ds = assignment->proposal.ds;
    if (as_keys)
        job->wanted.keys = find_keys(evidence, job->wanted.ds, &assignment->arena);
    if (!as_keys || secdns_names_just(owner, job->wanted.ds, job->wanted.keys, &assignment->arena)) {
        enqueue(self, job);
        return;
    }
    assignment_overrule(
        assignment, REASON_WAITING,
        "The registry takes keys, and a CDS record names one that is not published. Publish it as CDNSKEY.",
        0);
    all->client.done(all->env.context, job);
}

void registry_workers_share_rate(struct registry_workers *all, unsigned agents)
{
    for (size_t i = 0; i < all->count; i++)
        epp_client_share_rate(all->each[i].session.client, agents);
}

/* At the start, none is left to sit out its pause. Nor does a dry run leave a lock lifted. */
static bool resume_pending_updates(struct registry_worker *self)
{
    struct registry_session *session = &self->session;
    if (clock_steady_ms() < self->resume_at_ms)
        return true;
    json_t *names = database_json(session->worker.connection, "SELECT pending_updates_due($1, $2)",
                                  PARAMETERS(session->registry->name, sql_boolean(!self->resume_at_ms)),
                                  &session->worker.error);
    for (size_t i = 0; i < json_array_size(names) && !session->worker.stopping; i++)
        pending_update_resume(session, texts_at(names, i));
    self->resume_at_ms = clock_steady_ms() + TICK_MS;
    bool ok = names != NULL;
    json_decref(names);
    return ok;
}

/* False if the message must stay in the queue. */
static bool note_message(struct registry_session *session, const struct response *response, const char *id,
                         struct arena *arena)
{
    struct epp_fault ignored;
    const char *text = xml_text(xml_child(response->queue, "msg"), arena);
    const char *name = domain_read_name(xml_child(response->data, "name"), arena, &ignored);
    log_event(LOG_LEVEL_INFO, name, "registry", session->registry->name, "message %.64s: %.1000s", id,
              text ? text : "");
    return !name || database_run(session->worker.connection,
                                 "SELECT request_rescan(name) FROM delegation WHERE name = $1",
                                 PARAMETERS(name), &session->worker.error);
}

/* True if there may be another. */
static bool take_message(struct registry_session *session)
{
    struct arena arena = {0};
    struct response response;
    struct error error;
    bool asked = epp_client_send(session->client, xml_set(epp_command_new("poll"), "op", "req"), true,
                                 &response, &error);
    const char *id =
        asked && response.code == EPP_MESSAGE ? xml_attribute(response.queue, "id", &arena) : NULL;
    bool taken = id && note_message(session, &response, id, &arena);
    response_clear(&response);
    taken =
        taken &&
        epp_client_send(session->client, xml_set(xml_set(epp_command_new("poll"), "op", "ack"), "msgID", id),
                        false, &response, &error) &&
        response.code < EPP_UNKNOWN_COMMAND;
    response_clear(&response);
    arena_clear(&arena);
    return taken;
}

static bool read_poll_queue(struct registry_worker *self)
{
    const struct settings *settings = self->all->env.settings;
    if (!self->session.registry->acknowledge_poll || settings->dry_run ||
        clock_steady_ms() < self->poll_at_ms)
        return false;
    if (take_message(&self->session))
        return true;
    self->poll_at_ms = clock_steady_ms() + MIN(settings->scan_interval_ms, POLL_EVERY_MS);
    return false;
}

static void do_job(struct registry_worker *self, struct registry_job *job)
{
    const struct registry_workers *all = self->all;
    if (job->assignment->urgent)
        epp_client_hurry(self->session.client);
    if (job->is_change)
        pending_update_send(&self->session, job->assignment, job->wanted);
    if (!job->is_change && pending_update_refresh(&self->session, job->assignment))
        all->client.scan(all->env.context, job);
    else
        all->client.done(all->env.context, job);
}

static bool begin(struct worker *worker)
{
    return database_script(worker->connection, "SET lock_timeout = '5s'", &worker->error);
}

static enum worker_step step(struct worker *worker, int *wait_ms)
{
    struct registry_worker *self = CONTAINER_OF(worker, struct registry_worker, session.worker);
    bool finishing = self->all->finishing;
    if (!resume_pending_updates(self))
        return WORKER_FAILED;
    bool polled = read_poll_queue(self);
    struct registry_job *job = dequeue(self);
    if (job)
        do_job(self, job);
    if (database_is_lost(worker->connection))
        return WORKER_FAILED;
    if (!job && !polled)
        *wait_ms = TICK_MS;
    return finishing && *wait_ms ? WORKER_DONE : WORKER_GO_ON;
}

static void end(struct worker *worker)
{
    epp_client_log_out(CONTAINER_OF(worker, struct registry_session, worker)->client);
}

void registry_workers_start(struct registry_workers *all, const struct worker_env *env)
{
    static const struct worker_job job = {"registry", begin, step, end};
    all->env = *env;
    for (size_t i = 0; i < all->count; i++)
        worker_start(&all->each[i].session.worker, env, &job);
}

void registry_workers_finish(struct registry_workers *all)
{
    for (size_t i = 0; all && i < all->count; i++) {
        all->finishing = true;
        worker_wake(&all->each[i].session.worker);
    }
}

void registry_workers_stop(struct registry_workers *all)
{
    for (size_t i = 0; all && i < all->count; i++) {
        worker_stop(&all->each[i].session.worker);
        epp_client_cancel(all->each[i].session.client);
    }
}

bool registry_workers_have_ended(const struct registry_workers *all)
{
    bool ended = true;
    for (size_t i = 0; all && i < all->count; i++)
        ended = ended && worker_has_ended(&all->each[i].session.worker);
    return ended;
}

bool registry_workers_have_failed(const struct registry_workers *all)
{
    bool failed = false;
    for (size_t i = 0; all && i < all->count; i++)
        failed = failed || worker_has_failed(&all->each[i].session.worker);
    return failed;
}

bool registry_workers_free(struct registry_workers *all, struct error *error)
{
    bool ok = true;
    for (size_t i = 0; all && i < all->count; i++) {
        ok = worker_join(&all->each[i].session.worker, error) && ok;
        epp_client_free(all->each[i].session.client);
        pthread_mutex_destroy(&all->each[i].lock);
    }
    if (all)
        arena_clear(&all->arena);
    free(all);
    return ok;
}
