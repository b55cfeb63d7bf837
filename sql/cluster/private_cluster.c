#include "sql/cluster/private_cluster.h"

#include "base/log.h"
#include "base/memory.h"
#include "sql/cluster/file.h"
#include "sql/cluster/folder.h"
#include "sql/cluster/server.h"
#include "sql/cluster/wait.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <unistd.h>

#define CONTEXT "the private database in %s/" CLUSTER_FOLDER_NAME

/*
 * Processes agree through locks, which the kernel releases however their holder ends. The locks are on files
 * that every cluster has, so whoever may use the cluster can take them, and nobody else.
 */
struct private_cluster {
    struct buffer state_dir;
    int folder;
    int turn;  /* held alone, to join, leave, start or stop */
    int users; /* held by all who have the cluster open */
    struct cluster_server server;
};

/* No connection string can override some of these, such as PGSERVICE. */
static void forget_libpq_environment(void)
{
    for (size_t i = 0; environ && environ[i];) {
        const char *entry = environ[i];
        if (strncmp(entry, "PG", 2) == 0) {
            char *name = memory_require(strndup(entry, strcspn(entry, "=")));
            unsetenv(name);
            free(name);
        }
        if (environ[i] == entry)
            i++;
    }
}

static bool take_turn(const struct private_cluster *cluster, struct error *error)
{
    const struct cluster_wait wait = cluster_wait_begin();
    while (flock(cluster->turn, LOCK_EX | LOCK_NB) != 0) {
        if (errno != EWOULDBLOCK)
            return error_set(error, "cannot lock it: %s", strerror(errno));
        if (!cluster_wait_more(&wait))
            return error_set(error, "another process is still starting or stopping it after %d s",
                             CLUSTER_WAIT_SECONDS);
    }
    return true;
}

static void end_turn(const struct private_cluster *cluster)
{
    flock(cluster->turn, LOCK_UN);
}

static bool open_files(struct private_cluster *cluster, const char *owner, struct error *error)
{
    cluster->folder = cluster_folder_open(buffer_text(&cluster->state_dir), owner, error);
    if (cluster->folder < 0 || !cluster_server_init(&cluster->server, cluster->folder, error))
        return false;
    cluster->turn = cluster_file_open(cluster->folder, CLUSTER_VERSION_FILE, O_RDONLY);
    if (cluster->turn < 0)
        return error_set(error, CLUSTER_VERSION_FILE ": %s", strerror(errno));
    cluster->users = cluster_file_open_folder(cluster->folder, "global");
    return cluster->users >= 0 || error_set(error, "global: %s", strerror(errno));
}

static void release(struct private_cluster *cluster)
{
    cluster_file_close(cluster->users);
    cluster_file_close(cluster->turn);
    cluster_file_close(cluster->folder);
    buffer_free(&cluster->state_dir);
    free(cluster);
}

static bool join(struct private_cluster *cluster, struct error *error)
{
    if (!take_turn(cluster, error))
        return false;
    const bool joined = flock(cluster->users, LOCK_SH | LOCK_NB) == 0
                            ? cluster_server_start(&cluster->server, error)
                            : error_set(error, "cannot lock it: %s", strerror(errno));
    end_turn(cluster);
    return joined;
}

static bool leave(struct private_cluster *cluster, struct error *error)
{
    if (!take_turn(cluster, error))
        return false;
    const bool last = flock(cluster->users, LOCK_EX | LOCK_NB) == 0;
    flock(cluster->users, LOCK_UN);
    const bool left = !last || cluster_server_stop(&cluster->server, error);
    end_turn(cluster);
    return left;
}

static bool name_cluster(const struct private_cluster *cluster, struct error *error)
{
    return error_wrap(error, CONTEXT, buffer_text(&cluster->state_dir));
}

struct private_cluster *private_cluster_open(const char *state_dir, const char *owner, struct error *error)
{
    struct private_cluster *cluster = memory_new(sizeof(*cluster));
    cluster->folder = cluster->turn = cluster->users = -1;
    forget_libpq_environment();
    if (cluster_folder_state_dir(state_dir, &cluster->state_dir, error)) {
        if (open_files(cluster, owner, error) && join(cluster, error))
            return cluster;
        name_cluster(cluster, error);
    }
    release(cluster);
    return NULL;
}

bool private_cluster_revive(struct private_cluster *cluster, struct error *error)
{
    return join(cluster, error) || name_cluster(cluster, error);
}

bool private_cluster_belongs_to(const struct private_cluster *cluster, uid_t user)
{
    return cluster->server.account.uid == user;
}

const char *private_cluster_conninfo(const struct private_cluster *cluster)
{
    return cluster->server.conninfo;
}

void private_cluster_close(struct private_cluster *cluster)
{
    if (!cluster)
        return;
    struct error error;
    if (!leave(cluster, &error))
        log_warning(CONTEXT ": %s", buffer_text(&cluster->state_dir), error.text);
    release(cluster);
}
