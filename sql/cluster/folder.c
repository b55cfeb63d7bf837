#include "sql/cluster/folder.h"

#include "base/clock.h"
#include "base/memory.h"
#include "sql/cluster/file.h"
#include "sql/cluster/process.h"

#include <errno.h>
#include <fcntl.h>
#include <pwd.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

enum {
    LONGEST_PAUSE_MS = 100
};

/* A cluster is made under this name, so that an interrupted initdb never looks like a finished one. */
static const char staging_name[] = CLUSTER_FOLDER_NAME ".new";

/* The first two keep a server that is started by hand, with no options, closed to other users as well. */
static const char configuration[] = "\n# Set by cdsagent.\n"
                                    "listen_addresses = ''\n"
                                    "unix_socket_permissions = 0700\n"
                                    "log_checkpoints = off\n"
                                    "log_min_messages = log\n"
                                    "log_min_error_statement = panic\n";

bool cluster_wait_more(uint64_t began_ms)
{
    const uint64_t waited_ms = clock_steady_ms() - began_ms;
    const uint64_t pause_ms = 1 + waited_ms / 32;
    if (waited_ms / 1000 >= CLUSTER_WAIT_SECONDS)
        return false;
    clock_sleep_ms(pause_ms < LONGEST_PAUSE_MS ? (unsigned)pause_ms : LONGEST_PAUSE_MS);
    return true;
}

static const char *absolute_from_environment(const char *name)
{
    const char *path = getenv(name);
    return path && *path == '/' ? path : NULL;
}

static bool add_home(struct buffer *path, struct error *error)
{
    struct passwd fields, *user = NULL;
    char storage[4096];
    const char *home = absolute_from_environment("HOME");
    if (!home && getpwuid_r(geteuid(), &fields, storage, sizeof(storage), &user) == 0 && user)
        home = user->pw_dir;
    if (!home)
        return error_set(error, "this user has no home folder for the private database; set `state-dir`");
    buffer_add_text(path, home);
    return true;
}

bool cluster_folder_state_dir(const char *configured, struct buffer *path, struct error *error)
{
    const char *state_home = absolute_from_environment("XDG_STATE_HOME");
    if (configured)
        buffer_add_text(path, configured);
    else if (geteuid() == 0)
        buffer_add_text(path, LOCALSTATEDIR "/lib/cdsagent");
    else if (state_home)
        buffer_printf(path, "%s/cdsagent", state_home);
    else if (add_home(path, error))
        buffer_add_text(path, "/.local/state/cdsagent");
    else
        return false;
    return true;
}

static const char *cause_and_remedy(void)
{
    return errno == EACCES ? "Permission denied; run this as root, or as the folder's owner. If the setting "
                             "user names someone else, hand the folder to them with chown -R"
                           : strerror(errno);
}

static bool make_folders(const char *path, struct error *error)
{
    char *partial = memory_copy_text(path);
    bool made = true;
    for (size_t end = 0; made && path[end];) {
        end += strspn(path + end, "/");
        end += strcspn(path + end, "/");
        partial[end] = '\0';
        if (mkdir(partial, 0755) != 0 && errno != EEXIST)
            made = error_set(error, "cannot create %s: %s", partial, cause_and_remedy());
        partial[end] = path[end];
    }
    free(partial);
    return made;
}

static int open_state_dir(const char *path, struct error *error)
{
    if (access(path, F_OK) != 0 && !make_folders(path, error))
        return -1;
    const int state = open(path, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    if (state < 0)
        error_format(error, "cannot open %s: %s", path, cause_and_remedy());
    return state;
}

static bool run_initdb(const char *path, int staging, const struct cluster_account *account,
                       struct error *error)
{
    const char *const arguments[] = {
        path,         "--pgdata",           CLUSTER_FOLDER_PATH,
        "--username", CLUSTER_SUPERUSER,    "--encoding=UTF8",
        "--locale=C", "--auth-local=trust", "--auth-host=reject",
        NULL,
    };
    const int output = memfd_create("initdb", MFD_CLOEXEC);
    if (output < 0)
        return error_set(error, "cannot run %s: %s", path, strerror(errno));
    const bool done =
        cluster_process_run(&(struct cluster_process){arguments, account, staging, output}, error);
    if (!done)
        cluster_log_quote(output, 0, error);
    close(output);
    return done;
}

static bool configure(int staging, struct error *error)
{
    const int file = cluster_file_open(staging, "postgresql.conf", O_WRONLY | O_APPEND);
    const bool written = file >= 0 && dprintf(file, "%s", configuration) >= 0 && fsync(file) == 0;
    cluster_file_close(file);
    return written || error_set(error, "cannot write postgresql.conf: %s", strerror(errno));
}

static bool publish(int state, struct error *error)
{
    if (renameat(state, staging_name, state, CLUSTER_FOLDER_NAME) == 0)
        return fsync(state) == 0 || error_set(error, "cannot write it to disk: %s", strerror(errno));
    if (errno == ENOTEMPTY || errno == EEXIST)
        return error_set(error, "it is not empty, yet has no " CLUSTER_VERSION_FILE " as a cluster does");
    return error_set(error, "cannot rename %s to it: %s", staging_name, strerror(errno));
}

static bool build(int state, int staging, const char *owner, struct error *error)
{
    struct cluster_program initdb;
    struct cluster_account account;
    if (!cluster_program_find("initdb", CLUSTER_NEWEST_VERSION, &initdb, error) ||
        !cluster_account_for_new(owner, &account, error))
        return false;
    if (!cluster_file_empty_folder(staging) || !cluster_account_give(&account, staging))
        return error_set(error, "cannot prepare %s: %s", staging_name, strerror(errno));
    return run_initdb(initdb.path, staging, &account, error) && configure(staging, error) &&
           publish(state, error);
}

/* Any other failure is left for opening the cluster to report. */
static bool is_missing(int state)
{
    return faccessat(state, CLUSTER_FOLDER_NAME "/" CLUSTER_VERSION_FILE, F_OK, 0) != 0 && errno == ENOENT;
}

/* The locked staging folder, or -1 with errno EAGAIN while another process or an orphaned initdb has it. */
static int lock_staging(int state)
{
    if (mkdirat(state, staging_name, 0700) != 0 && errno != EEXIST)
        return -1;
    const int staging = cluster_file_open_folder(state, staging_name);
    if (staging >= 0 && flock(staging, LOCK_EX | LOCK_NB) == 0 &&
        cluster_file_is_at(staging, state, staging_name))
        return staging;
    cluster_file_close(staging);
    if (errno == 0 || errno == ENOENT)
        errno = EAGAIN;
    return -1;
}

static void release_staging(int state, int staging)
{
    if (cluster_file_is_at(staging, state, staging_name) && cluster_file_empty_folder(staging))
        unlinkat(state, staging_name, AT_REMOVEDIR);
    close(staging);
}

static bool create_if_missing(int state, const char *owner, struct error *error)
{
    const uint64_t began_ms = clock_steady_ms();
    while (is_missing(state)) {
        const int staging = lock_staging(state);
        if (staging >= 0) {
            const bool exists = !is_missing(state) || build(state, staging, owner, error);
            release_staging(state, staging);
            return exists;
        }
        if (errno != EAGAIN)
            return error_set(error, "cannot create it: %s", cause_and_remedy());
        if (!cluster_wait_more(began_ms))
            return error_set(error, "another process is still creating it after %d s", CLUSTER_WAIT_SECONDS);
    }
    return true;
}

int cluster_folder_open(const char *state_dir, const char *owner, struct error *error)
{
    const int state = open_state_dir(state_dir, error);
    int folder = -1;
    if (state >= 0 && create_if_missing(state, owner, error)) {
        folder = openat(state, CLUSTER_FOLDER_NAME, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
        if (folder < 0)
            error_format(error, "cannot open it: %s", cause_and_remedy());
    }
    cluster_file_close(state);
    return folder;
}
