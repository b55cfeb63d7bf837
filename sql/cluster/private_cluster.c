#include "sql/cluster/private_cluster.h"

#include "base/clock.h"
#include "base/log.h"
#include "base/memory.h"
#include "sql/cluster/file.h"
#include "sql/cluster/folder.h"
#include "sql/cluster/process.h"

#include <errno.h>
#include <fcntl.h>
#include <libpq-fe.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/un.h>
#include <sys/wait.h>
#include <unistd.h>

#define PORT "5432"
#define SOCKET_NAME ".s.PGSQL." PORT
#define OPEN_FILE_PATH "/proc/self/fd/%d"
#define CONTEXT "the private database in %s/" CLUSTER_FOLDER_NAME

/*
 * Processes agree through locks, which the kernel releases however their holder ends. The locks are on files
 * that every cluster has, so whoever may use the cluster can take them, and nobody else.
 *
 * Every process of a server inherits a lock on the folder. Unlike a process ID in a file, that cannot be
 * stale: it is free exactly when they have all gone.
 */
struct private_cluster {
    struct buffer state_dir;
    int folder;
    int control_lock; /* exclusive, to join, leave, start or stop */
    int users_lock;   /* shared by all who have the cluster open */
    struct cluster_account account;
    char conninfo[128];
    pid_t last_seen;
};

static const char pid_file[] = "postmaster.pid";

/* A new descriptor that holds the lock, or -1 while a server does. */
static int lock_folder(const struct private_cluster *cluster)
{
    const int folder = cluster_file_open_folder(cluster->folder, ".");
    if (folder < 0 || flock(folder, LOCK_EX | LOCK_NB) == 0)
        return folder;
    cluster_file_close(folder);
    return -1;
}

static bool has_processes(const struct private_cluster *cluster)
{
    const int folder = lock_folder(cluster);
    cluster_file_close(folder);
    return folder < 0;
}

/* Asks the kernel which process of the folder's owner listens on the socket; 0 if we can see none. */
static pid_t listening_process(const struct private_cluster *cluster)
{
    struct sockaddr_un address = {.sun_family = AF_UNIX};
    snprintf(address.sun_path, sizeof(address.sun_path), OPEN_FILE_PATH "/" SOCKET_NAME, cluster->folder);
    struct ucred peer = {0};
    socklen_t size = sizeof(peer);
    struct stat folder;
    const int probe = socket(AF_UNIX, SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);
    const bool proven = probe >= 0 &&
                        connect(probe, (const struct sockaddr *)&address, sizeof(address)) == 0 &&
                        getsockopt(probe, SOL_SOCKET, SO_PEERCRED, &peer, &size) == 0 &&
                        fstat(cluster->folder, &folder) == 0 && peer.uid == folder.st_uid;
    cluster_file_close(probe);
    return proven ? peer.pid : 0;
}

/* The file is asked first, since the server logs each connection that comes too early. */
static bool is_ready(const struct private_cluster *cluster)
{
    char text[PATH_MAX];
    if (!cluster_file_read(cluster->folder, pid_file, text, sizeof(text)) || !strstr(text, "\nready"))
        return false;
    snprintf(text, sizeof(text), "%s connect_timeout=10", cluster->conninfo);
    return PQping(text) == PQPING_OK;
}

/* The server is our child only when we adopt orphans, as the first process of a container does. */
static void reap(struct private_cluster *cluster)
{
    if (cluster->last_seen > 0 && getpid() == 1)
        waitpid(cluster->last_seen, NULL, WNOHANG);
    cluster->last_seen = 0;
}

static bool may_work_in_folder(const struct private_cluster *cluster, long pid)
{
    char path[64], command[PATH_MAX];
    snprintf(path, sizeof(path), "/proc/%ld/cwd", pid);
    if (cluster_file_is_at(cluster->folder, AT_FDCWD, path))
        return true;
    if (errno == 0 || errno == ENOENT)
        return false;
    snprintf(path, sizeof(path), "/proc/%ld/cmdline", pid);
    return !cluster_file_read(AT_FDCWD, path, command, sizeof(command)) || strstr(command, "postgres") ||
           strstr(command, "postmaster");
}

/*
 * PostgreSQL trusts its lock files for as long as any process of its user has the ID in them, even a zombie
 * or an unrelated one after a reboot. Those of a server that was started by hand must stay.
 */
static void remove_stale_lock_files(const struct private_cluster *cluster)
{
    char text[32];
    if (cluster_file_read(cluster->folder, pid_file, text, sizeof(text)) &&
        may_work_in_folder(cluster, labs(strtol(text, NULL, 10)))) /* negative in single-user mode */
        return;
    unlinkat(cluster->folder, pid_file, 0);
    unlinkat(cluster->folder, SOCKET_NAME ".lock", 0);
}

static bool find_postgres(const struct private_cluster *cluster, struct cluster_program *postgres,
                          struct error *error)
{
    char text[32];
    if (!cluster_file_read(cluster->folder, CLUSTER_VERSION_FILE, text, sizeof(text)))
        return error_set(error, CLUSTER_VERSION_FILE ": %s", strerror(errno));
    return cluster_program_find("postgres", strtoul(text, NULL, 10), postgres, error);
}

static bool launch(struct private_cluster *cluster, int locked_folder, int log, struct error *error)
{
    struct cluster_program postgres;
    if (!find_postgres(cluster, &postgres, error))
        return false;
    reap(cluster);
    remove_stale_lock_files(cluster);
    const char *const arguments[] = {
        postgres.path, "-D", CLUSTER_FOLDER_PATH, "-k", CLUSTER_FOLDER_PATH, "-p", PORT, "-h", "", NULL,
    };
    const struct cluster_process process = {arguments, &cluster->account, locked_folder, log};
    return cluster_process_detach(&process, error);
}

/* A server that is there but not ready may be starting, or stopping so that we must start the next. */
static bool bring_up(struct private_cluster *cluster, int log, struct error *error)
{
    const uint64_t began_ms = clock_steady_ms();
    bool launched = false;
    do {
        const int folder = lock_folder(cluster);
        if (folder >= 0) {
            launched =
                launched ? error_set(error, "PostgreSQL did not start") : launch(cluster, folder, log, error);
            close(folder);
            if (!launched)
                return false;
        }
        if (is_ready(cluster))
            return true;
    } while (cluster_wait_more(began_ms));
    return error_set(error, "PostgreSQL accepts no connections after %d s", CLUSTER_WAIT_SECONDS);
}

static bool bring_up_or_quote_log(struct private_cluster *cluster, struct error *error)
{
    const int log = cluster_log_open(cluster->folder, &cluster->account, error);
    if (log < 0)
        return false;
    const off_t start = lseek(log, 0, SEEK_END);
    const bool ready = bring_up(cluster, log, error);
    if (!ready)
        cluster_log_quote(log, start, error);
    close(log);
    return ready;
}

/* Returns once a server accepts connections, whoever started it. */
static bool start_server(struct private_cluster *cluster, struct error *error)
{
    cluster_log_trim(cluster->folder);
    if (!is_ready(cluster) && !bring_up_or_quote_log(cluster, error))
        return false;
    cluster->last_seen = listening_process(cluster);
    return true;
}

/* Returns once all its processes have gone. A server that no agent started is left running. */
static bool stop_server(struct private_cluster *cluster, struct error *error)
{
    const int fast_shutdown = SIGINT;
    const uint64_t began_ms = clock_steady_ms();
    pid_t signalled = 0;
    while (has_processes(cluster)) {
        if (!signalled) {
            signalled = listening_process(cluster);
            if (signalled && kill(signalled, fast_shutdown) != 0 && errno != ESRCH)
                return error_set(error, "cannot stop PostgreSQL: %s", strerror(errno));
            if (!signalled && is_ready(cluster) && !listening_process(cluster))
                return error_set(error, "PostgreSQL runs in another process namespace, and is left running");
        }
        if (!cluster_wait_more(began_ms))
            return error_set(error, "PostgreSQL has not stopped after %d s", CLUSTER_WAIT_SECONDS);
    }
    reap(cluster);
    cluster_log_trim(cluster->folder);
    return true;
}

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

static bool take_control_lock(const struct private_cluster *cluster, struct error *error)
{
    const uint64_t began_ms = clock_steady_ms();
    while (flock(cluster->control_lock, LOCK_EX | LOCK_NB) != 0) {
        if (errno != EWOULDBLOCK)
            return error_set(error, "cannot lock it: %s", strerror(errno));
        if (!cluster_wait_more(began_ms))
            return error_set(error, "another process is still starting or stopping it after %d s",
                             CLUSTER_WAIT_SECONDS);
    }
    return true;
}

static bool open_files(struct private_cluster *cluster, const char *owner, struct error *error)
{
    cluster->folder = cluster_folder_open(buffer_text(&cluster->state_dir), owner, error);
    if (cluster->folder < 0)
        return false;
    char path[32];
    snprintf(path, sizeof(path), OPEN_FILE_PATH, cluster->folder);
    if (!cluster_file_is_at(cluster->folder, AT_FDCWD, path))
        return error_set(error, "it is reached through /proc, which is not mounted");
    snprintf(cluster->conninfo, sizeof(cluster->conninfo),
             "host=%s port=" PORT " user=" CLUSTER_SUPERUSER " dbname=postgres", path);
    if (!cluster_account_for_existing(cluster->folder, &cluster->account, error))
        return false;
    cluster->control_lock = cluster_file_open(cluster->folder, CLUSTER_VERSION_FILE, O_RDONLY);
    if (cluster->control_lock < 0)
        return error_set(error, CLUSTER_VERSION_FILE ": %s", strerror(errno));
    cluster->users_lock = cluster_file_open_folder(cluster->folder, "global");
    return cluster->users_lock >= 0 || error_set(error, "global: %s", strerror(errno));
}

static void release(struct private_cluster *cluster)
{
    cluster_file_close(cluster->users_lock);
    cluster_file_close(cluster->control_lock);
    cluster_file_close(cluster->folder);
    buffer_free(&cluster->state_dir);
    free(cluster);
}

static bool join(struct private_cluster *cluster, struct error *error)
{
    if (!take_control_lock(cluster, error))
        return false;
    const bool joined = flock(cluster->users_lock, LOCK_SH | LOCK_NB) == 0
                            ? start_server(cluster, error)
                            : error_set(error, "cannot lock it: %s", strerror(errno));
    flock(cluster->control_lock, LOCK_UN);
    return joined;
}

static bool leave(struct private_cluster *cluster, struct error *error)
{
    if (!take_control_lock(cluster, error))
        return false;
    const bool last = flock(cluster->users_lock, LOCK_EX | LOCK_NB) == 0;
    flock(cluster->users_lock, LOCK_UN);
    const bool left = !last || stop_server(cluster, error);
    flock(cluster->control_lock, LOCK_UN);
    return left;
}

static bool name_cluster(const struct private_cluster *cluster, struct error *error)
{
    return error_wrap(error, CONTEXT, buffer_text(&cluster->state_dir));
}

struct private_cluster *private_cluster_open(const char *state_dir, const char *owner, struct error *error)
{
    struct private_cluster *cluster = memory_new(sizeof(*cluster));
    cluster->folder = cluster->control_lock = cluster->users_lock = -1;
    forget_libpq_environment();
    if (cluster_folder_state_dir(state_dir, &cluster->state_dir, error)) {
        if (open_files(cluster, owner, error) && join(cluster, error))
            return cluster;
        name_cluster(cluster, error);
    }
    release(cluster);
    return NULL;
}

bool private_cluster_restart(struct private_cluster *cluster, struct error *error)
{
    return join(cluster, error) || name_cluster(cluster, error);
}

bool private_cluster_belongs_to(const struct private_cluster *cluster, uid_t user)
{
    return cluster->account.uid == user;
}

const char *private_cluster_conninfo(const struct private_cluster *cluster)
{
    return cluster->conninfo;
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
