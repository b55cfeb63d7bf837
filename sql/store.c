#include "sql/store.h"

#include "base/memory.h"
#include "sql/private_cluster.h"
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
    if (!settings->database && !(cluster = private_cluster_open(settings->state_dir, error)))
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

static PGconn *reach(struct store *store, struct error *error)
{
    PGconn *connection = database_connect(store->conninfo, error);
    if (connection || !store->cluster)
        return connection;
    pthread_mutex_lock(&store->reviving);
    bool revived = private_cluster_revive(store->cluster, error);
    pthread_mutex_unlock(&store->reviving);
    return revived ? database_connect(store->conninfo, error) : NULL;
}

static struct number_text seconds_of(uint64_t milliseconds)
{
    return sql_number((int64_t)(milliseconds + 999) / 1000);
}

static bool pass_settings(PGconn *connection, const struct settings *settings, struct error *error)
{
    return database_run(connection,
                        "SELECT set_config('cdsagent.low_ttl', $1, false), "
                        "set_config('cdsagent.low_ttl_period', $2, false), "
                        "set_config('cdsagent.default_ttl', $3, false)",
                        PARAMETERS(seconds_of(settings->low_ttl_ms).text,
                                   seconds_of(settings->low_ttl_period_ms).text,
                                   seconds_of(settings->default_ttl_ms).text),
                        error);
}

PGconn *store_connect(struct store *store, const struct settings *settings, struct error *error)
{
    PGconn *connection = reach(store, error);
    if (connection && schema_prepare(connection, error) && pass_settings(connection, settings, error))
        return connection;
    PQfinish(connection);
    return NULL;
}
