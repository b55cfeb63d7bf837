#include "sql/store.h"

#include "base/memory.h"
#include "sql/cluster/private_cluster.h"
#include "sql/schema.h"

#include <pthread.h>
#include <stdlib.h>

struct store {
    char *conninfo;
    struct private_cluster *cluster;
    pthread_mutex_t reviving;
};

struct store *store_open(const struct settings *settings, struct error *error)
{
    struct private_cluster *cluster = NULL;
    if (!settings->database && !(cluster = private_cluster_open(settings->state_dir, settings->user, error)))
        return NULL;
    struct store *store = memory_new(sizeof(*store));
    store->cluster = cluster;
    store->conninfo = memory_copy_text(cluster ? private_cluster_conninfo(cluster) : settings->database);
    pthread_mutex_init(&store->reviving, NULL);
    return store;
}

void store_close(struct store *store)
{
    if (!store)
        return;
    private_cluster_close(store->cluster);
    pthread_mutex_destroy(&store->reviving);
    free(store->conninfo);
    free(store);
}

bool store_admits(const struct store *store, uid_t user)
{
    return !store->cluster || private_cluster_belongs_to(store->cluster, user);
}

static PGconn *reach(struct store *store, struct error *error)
{
    PGconn *connection = database_connect(store->conninfo, error);
    if (connection || !store->cluster)
        return connection;
    pthread_mutex_lock(&store->reviving);
    bool revived = private_cluster_restart(store->cluster, error);
    pthread_mutex_unlock(&store->reviving);
    return revived ? database_connect(store->conninfo, error) : NULL;
}

static bool pass_settings(PGconn *connection, const struct settings *settings, struct error *error)
{
    const struct {
        const char *key;
        uint64_t milliseconds;
    } durations[] = {
        {"low_ttl", settings->low_ttl_ms},
        {"low_ttl_period", settings->low_ttl_period_ms},
        {"default_ttl", settings->default_ttl_ms},
        {"notified_scan_interval", settings->notified_scan_interval_ms},
        {"reminder_interval", settings->reminder_interval_ms},
        {"escalate_after", settings->escalate_after_ms},
        {"assessment_lifetime", settings->assessment_lifetime_ms},
        {"digest_gather", settings->digest_gather_ms},
        {"digest_interval", settings->digest_interval_ms},
    };
    struct buffer sql = {0};
    buffer_printf(&sql, "SET cdsagent.reports = %s; SET cdsagent.registrar_role = %s",
                  sql_boolean(settings->reports), sql_boolean(settings->role == ROLE_REGISTRAR));
    for (size_t i = 0; i < COUNT_OF(durations); i++)
        buffer_printf(&sql, "; SET cdsagent.%s = '%s'", durations[i].key,
                      sql_number((int64_t)(durations[i].milliseconds + 999) / 1000).text);
    bool ok = database_script(connection, sql.data, error);
    buffer_free(&sql);
    return ok;
}

PGconn *store_connect(struct store *store, const struct settings *settings, struct error *error)
{
    PGconn *connection = reach(store, error);
    if (connection && schema_prepare(connection, error) && pass_settings(connection, settings, error))
        return connection;
    PQfinish(connection);
    return NULL;
}
