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

struct liaison {
    struct office office;
    struct liaisons *all;
    struct name_list suffixes;
    uint64_t resume_at_ms, poll_at_ms;

    pthread_mutex_t lock; /* for the rest */
    struct list pressing, routine;
    size_t routine_count;
    uint64_t free_at_us; /* when those that were sent back will have had their turns */
};

struct liaisons {
    struct arena arena;
    struct liaison_client client;
    struct crew crew;
    atomic_bool finishing;
    size_t count;
    struct liaison each[];
};

static bool suffixes_overlap(const struct name_list *a, const struct name_list *b)
{
    for (size_t i = 0; i < a->count; i++)
        for (size_t k = 0; k < b->count; k++)
            if (name_equal(a->names[i], b->names[k]))
                return true;
    return false;
}

static bool add_liaison(struct liaisons *all, const struct registry_settings *registry, struct error *error)
{
    struct liaison *liaison = &all->each[all->count++];
    liaison->all = all;
    liaison->office.registry = registry;
    pthread_mutex_init(&liaison->lock, NULL);
    list_init(&liaison->pressing);
    list_init(&liaison->routine);
    if (!name_list_parse(registry->suffixes, &liaison->suffixes, &all->arena, error))
        return error_wrap(error, "%s", "suffixes");
    if (!liaison->suffixes.count)
        return error_set(error, "it needs suffixes");
    for (const struct liaison *other = all->each; other < liaison; other++)
        if (suffixes_overlap(&other->suffixes, &liaison->suffixes))
            return error_set(error, "it has a suffix that registry.%s has too", other->office.registry->name);
    return (liaison->office.client = epp_client_new(registry, error));
}

struct liaisons *liaisons_new(const struct settings *settings, struct liaison_client client,
                              struct error *error)
{
    struct liaisons *all = memory_new(sizeof(*all) + settings->registry_count * sizeof(struct liaison));
    all->client = client;
    bool ok =
        settings->registry_count ||
        error_set(error,
                  "role = registrar needs a registry: set registry.NAME.suffixes, .server, .client-id and "
                  ".password-file");
    for (const struct registry_settings *each = settings->registries;
         ok && all->count < settings->registry_count; each++)
        ok = add_liaison(all, each, error) || error_wrap(error, "registry.%s", each->name);
    if (ok)
        return all;
    liaisons_free(all);
    return NULL;
}

static struct liaison *liaison_for(struct liaisons *all, const uint8_t *name)
{
    for (; *name; name = name_parent(name))
        for (struct liaison *liaison = all->each; liaison < all->each + all->count; liaison++)
            for (size_t i = 0; i < liaison->suffixes.count; i++)
                if (name_equal(name_parent(name), liaison->suffixes.names[i]))
                    return liaison;
    return NULL;
}

/* A long backlog goes back to the database, spread at the registry's pace, so that it holds up no other
 * registry. */
static void enqueue(struct liaison *liaison, struct liaison_job *job)
{
    const uint64_t rate = liaison->office.registry->rate;
    const uint64_t now_us = clock_steady_us();
    uint64_t delay_us = 0;
    pthread_mutex_lock(&liaison->lock);
    if (job->is_change || job->assignment->urgent) {
        list_append(&liaison->pressing, &job->link);
    } else if (liaison->routine_count < MIN(rate * BACKLOG_SECONDS, LIMIT_DATABASE_BATCH * 2)) {
        list_append(&liaison->routine, &job->link);
        liaison->routine_count++;
    } else {
        liaison->free_at_us =
            MAX(liaison->free_at_us, now_us + liaison->routine_count * 500000 / rate) + 1000000 / rate;
        delay_us = liaison->free_at_us - now_us;
    }
    pthread_mutex_unlock(&liaison->lock);
    if (!delay_us) {
        worker_wake(&liaison->office.worker);
        return;
    }
    assignment_postpone(job->assignment, delay_us / 1000);
    liaison->all->client.done(liaison->all->crew.context, job);
}

static struct liaison_job *dequeue(struct liaison *liaison)
{
    pthread_mutex_lock(&liaison->lock);
    struct list *queue = list_empty(&liaison->pressing) ? &liaison->routine : &liaison->pressing;
    struct liaison_job *job = list_empty(queue) ? NULL : LIST_POP(queue, struct liaison_job, link);
    liaison->routine_count -= job && queue == &liaison->routine;
    pthread_mutex_unlock(&liaison->lock);
    return job;
}

void liaisons_refresh(struct liaisons *all, struct liaison_job *job)
{
    const struct delegation *delegation = &job->assignment->delegation;
    struct liaison *liaison = liaison_for(all, delegation->name);
    if (delegation->standing.automation_off) {
        all->client.scan(all->crew.context, job);
    } else if (liaison) {
        enqueue(liaison, job);
    } else {
        assignment_overrule(job->assignment, REASON_AUTOMATION_DISABLED,
                            "No registry in the settings has this domain's suffix.", 0);
        all->client.done(all->crew.context, job);
    }
}

static struct rrset copy_rrset(struct rrset set, struct arena *arena)
{
    struct rdata *records = ARENA_ARRAY(arena, struct rdata, set.count);
    for (size_t i = 0; i < set.count; i++)
        records[i] = rdata_copy(arena, set.records[i].data, set.records[i].size);
    return (struct rrset){records, set.count};
}

/* Any key will do that has a wanted digest, wherever it was published. */
static struct rrset find_keys(const struct evidence *evidence, struct rrset ds, struct arena *arena)
{
    struct rrset keys = {0};
    for (size_t i = 0; i < evidence->server_count; i++) {
        const struct answer *answers = evidence->servers[i].answers;
        struct rrset published =
            rrset_union(arena, answers[TOPIC_CDNSKEY].records, answers[TOPIC_DNSKEY].records);
        keys = rrset_union(arena, keys, secdns_keys_named(evidence->delegation.name, ds, published, arena));
    }
    return copy_rrset(keys, arena);
}

void liaisons_send(struct liaisons *all, struct liaison_job *job, const struct evidence *evidence,
                   const struct verdict *verdict)
{
    struct assignment *assignment = job->assignment;
    const uint8_t *owner = assignment->delegation.name;
    struct liaison *liaison = liaison_for(all, owner);
    bool as_keys = liaison->office.registry->key_data;
    job->is_change = true;
    job->wanted.ds = copy_rrset(verdict->ds, &assignment->arena);
    if (as_keys)
        job->wanted.keys = find_keys(evidence, verdict->ds, &assignment->arena);
    if (!as_keys || secdns_names_just(owner, job->wanted.ds, job->wanted.keys, &assignment->arena)) {
        enqueue(liaison, job);
        return;
    }
    assignment_overrule(
        assignment, REASON_WAITING,
        "The registry takes keys, and a CDS record names one that is not published. Publish it as CDNSKEY.",
        0);
    all->client.done(all->crew.context, job);
}

void liaisons_share_rate(struct liaisons *all, unsigned agents)
{
    for (size_t i = 0; i < all->count; i++)
        epp_client_share_rate(all->each[i].office.client, agents);
}

/* At the start, none is left to sit out its pause. Nor does a dry run leave a lock lifted. */
static bool resume_errands(struct liaison *liaison)
{
    struct office *office = &liaison->office;
    if (clock_steady_ms() < liaison->resume_at_ms)
        return true;
    json_t *names = database_json(office->worker.connection, "SELECT errands_due($1, $2)",
                                  PARAMETERS(office->registry->name, sql_boolean(!liaison->resume_at_ms)),
                                  &office->worker.error);
    for (size_t i = 0; i < json_array_size(names) && !office->worker.stopping; i++)
        errand_resume(office, texts_at(names, i));
    liaison->resume_at_ms = clock_steady_ms() + TICK_MS;
    bool ok = names != NULL;
    json_decref(names);
    return ok;
}

/* False if the message must stay in the queue. */
static bool note_message(struct office *office, const struct response *response, const char *id,
                         struct arena *arena)
{
    struct epp_fault ignored;
    const char *text = xml_text(xml_child(response->queue, "msg"), arena);
    const char *name = domain_read_name(xml_child(response->data, "name"), arena, &ignored);
    log_info("registry %s: message %.64s%s%s: %.1000s", office->registry->name, id, name ? " about " : "",
             name ? name : "", text ? text : "");
    return !name || database_run(office->worker.connection,
                                 "SELECT request_rescan(name) FROM delegation WHERE name = $1",
                                 PARAMETERS(name), &office->worker.error);
}

/* True if there may be another. */
static bool take_message(struct office *office)
{
    struct arena arena = {0};
    struct response response;
    struct error error;
    bool asked = epp_client_send(office->client, xml_set(epp_command_new("poll"), "op", "req"), true,
                                 &response, &error);
    const char *id =
        asked && response.code == EPP_MESSAGE ? xml_attribute(response.queue, "id", &arena) : NULL;
    bool taken = id && note_message(office, &response, id, &arena);
    response_clear(&response);
    taken =
        taken &&
        epp_client_send(office->client, xml_set(xml_set(epp_command_new("poll"), "op", "ack"), "msgID", id),
                        false, &response, &error) &&
        response.code < EPP_UNKNOWN_COMMAND;
    response_clear(&response);
    arena_clear(&arena);
    return taken;
}

static bool read_poll_queue(struct liaison *liaison)
{
    const struct settings *settings = liaison->all->crew.settings;
    if (!liaison->office.registry->acknowledge_poll || settings->dry_run ||
        clock_steady_ms() < liaison->poll_at_ms)
        return false;
    if (take_message(&liaison->office))
        return true;
    liaison->poll_at_ms = clock_steady_ms() + MIN(settings->scan_interval_ms, POLL_EVERY_MS);
    return false;
}

static void do_job(struct liaison *liaison, struct liaison_job *job)
{
    const struct liaisons *all = liaison->all;
    if (job->assignment->urgent)
        epp_client_hurry(liaison->office.client);
    if (job->is_change)
        errand_send(&liaison->office, job->assignment, job->wanted);
    if (!job->is_change && errand_refresh(&liaison->office, job->assignment))
        all->client.scan(all->crew.context, job);
    else
        all->client.done(all->crew.context, job);
}

static bool begin(struct worker *worker)
{
    return database_script(worker->connection, "SET lock_timeout = '5s'", &worker->error);
}

static enum worker_step step(struct worker *worker, int *wait_ms)
{
    struct liaison *liaison = CONTAINER_OF(worker, struct liaison, office.worker);
    bool finishing = liaison->all->finishing;
    if (!resume_errands(liaison))
        return WORKER_RECONNECT;
    bool polled = read_poll_queue(liaison);
    struct liaison_job *job = dequeue(liaison);
    if (job)
        do_job(liaison, job);
    if (database_is_lost(worker->connection))
        return WORKER_RECONNECT;
    if (!job && !polled)
        *wait_ms = TICK_MS;
    return finishing && *wait_ms ? WORKER_DONE : WORKER_GO_ON;
}

static void end(struct worker *worker)
{
    epp_client_log_out(CONTAINER_OF(worker, struct office, worker)->client);
}

void liaisons_start(struct liaisons *all, const struct crew *crew)
{
    static const struct worker_job job = {begin, step, end};
    all->crew = *crew;
    for (size_t i = 0; i < all->count; i++)
        worker_start(&all->each[i].office.worker, crew, &job);
}

void liaisons_finish(struct liaisons *all)
{
    for (size_t i = 0; all && i < all->count; i++) {
        all->finishing = true;
        worker_wake(&all->each[i].office.worker);
    }
}

void liaisons_stop(struct liaisons *all)
{
    for (size_t i = 0; all && i < all->count; i++) {
        worker_stop(&all->each[i].office.worker);
        epp_client_cancel(all->each[i].office.client);
    }
}

bool liaisons_have_ended(const struct liaisons *all)
{
    bool ended = true;
    for (size_t i = 0; all && i < all->count; i++)
        ended = ended && worker_has_ended(&all->each[i].office.worker);
    return ended;
}

bool liaisons_have_failed(const struct liaisons *all)
{
    bool failed = false;
    for (size_t i = 0; all && i < all->count; i++)
        failed =
            failed || (worker_has_ended(&all->each[i].office.worker) && all->each[i].office.worker.failed);
    return failed;
}

bool liaisons_join(struct liaisons *all, struct error *error)
{
    bool ok = true;
    for (size_t i = 0; all && i < all->count; i++)
        ok = worker_join(&all->each[i].office.worker, error) && ok;
    return ok;
}

void liaisons_free(struct liaisons *all)
{
    if (!all)
        return;
    for (size_t i = 0; i < all->count; i++) {
        epp_client_free(all->each[i].office.client);
        pthread_mutex_destroy(&all->each[i].lock);
    }
    arena_clear(&all->arena);
    free(all);
}
