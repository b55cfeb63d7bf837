#include "sql/connections.h"

#include "base/memory.h"

#include <errno.h>
#include <poll.h>
#include <pthread.h>
#include <semaphore.h>
#include <stdlib.h>
#include <time.h>
#include <unistd.h>

enum {
    TIMEOUT_SECONDS = 10
};

struct connections {
    struct store *store;
    const struct settings *settings;
    const char *set_up;
    bool reading;
    sem_t turns;
    pthread_mutex_t lock; /* for the rest */
    size_t idle_count;
    PGconn *idle[];
};

struct connections *connections_new(struct store *store, const struct settings *settings, size_t most,
                                    bool reading, const char *set_up)
{
    struct connections *connections = memory_new(sizeof(*connections) + most * sizeof(PGconn *));
    connections->store = store;
    connections->settings = settings;
    connections->reading = reading;
    connections->set_up = set_up;
    sem_init(&connections->turns, false, (unsigned)most);
    pthread_mutex_init(&connections->lock, NULL);
    return connections;
}

void connections_free(struct connections *connections)
{
    if (!connections)
        return;
    while (connections->idle_count)
        PQfinish(connections->idle[--connections->idle_count]);
    sem_destroy(&connections->turns);
    pthread_mutex_destroy(&connections->lock);
    free(connections);
}

static PGconn *take_idle(struct connections *connections)
{
    pthread_mutex_lock(&connections->lock);
    PGconn *connection = connections->idle_count ? connections->idle[--connections->idle_count] : NULL;
    pthread_mutex_unlock(&connections->lock);
    /* All that a server says to an idle client is goodbye. */
    if (!connection || poll(&(struct pollfd){.fd = PQsocket(connection), .events = POLLIN}, 1, 0) == 0)
        return connection;
    PQfinish(connection);
    return NULL;
}

PGconn *connections_take(struct connections *connections, struct error *error)
{
    struct timespec deadline;
    clock_gettime(CLOCK_MONOTONIC, &deadline);
    deadline.tv_sec += TIMEOUT_SECONDS;
    if (TEMP_FAILURE_RETRY(sem_clockwait(&connections->turns, CLOCK_MONOTONIC, &deadline)) != 0) {
        error_format(error, "database: every connection is busy");
        return NULL;
    }
    PGconn *connection = take_idle(connections);
    if (connection)
        return connection;
    connection = store_connect(connections->store, connections->settings, error);
    if (connection && database_script(connection, connections->set_up, error) &&
        (!connections->reading ||
         database_script(connection, "SET default_transaction_read_only = on", error)))
        return connection;
    PQfinish(connection);
    sem_post(&connections->turns);
    return NULL;
}

void connections_give(struct connections *connections, PGconn *connection)
{
    if (PQtransactionStatus(connection) == PQTRANS_IDLE &&
        (connections->reading || !database_is_standby(connection))) {
        pthread_mutex_lock(&connections->lock);
        connections->idle[connections->idle_count++] = connection;
        pthread_mutex_unlock(&connections->lock);
    } else {
        PQfinish(connection);
    }
    sem_post(&connections->turns);
}
