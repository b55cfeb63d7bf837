#include "sql/cluster/process.h"

#include "base/buffer.h"
#include "base/log.h"
#include "base/memory.h"
#include "base/parse.h"
#include "sql/cluster/file.h"

#include <errno.h>
#include <fcntl.h>
#include <glob.h>
#include <grp.h>
#include <pwd.h>
#include <sched.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <sys/wait.h>
#include <unistd.h>

enum {
    LOG_MOST_BYTES = 1 << 20,
    LOG_KEPT_BYTES = 16 << 10,
    LOG_QUOTED_BYTES = 1 << 10,
};

struct user_entry {
    struct passwd fields;
    struct passwd *found;
    char storage[4096];
};

/* Each line of the map is: first ID inside, first ID outside, count. */
static bool root_is_the_only_user(void)
{
    char map[256];
    if (!cluster_file_read(AT_FDCWD, "/proc/self/uid_map", map, sizeof(map)))
        return false;
    char *rest = map;
    unsigned long count = 0;
    for (int field = 0; field < 3; field++)
        count = strtoul(rest, &rest, 10);
    return count == 1 && strcmp(rest, "\n") == 0;
}

static bool find_user(const char *name, struct cluster_account *account)
{
    struct user_entry user;
    getpwnam_r(name, &user.fields, user.storage, sizeof(user.storage), &user.found);
    if (!user.found || user.found->pw_uid == 0)
        return false;
    *account = (struct cluster_account){
        .identity = CLUSTER_SWITCH_USER, .uid = user.found->pw_uid, .gid = user.found->pw_gid};
    return true;
}

static bool find_service_user(const char *owner, struct cluster_account *account, struct error *error)
{
    static const char *const names[] = {"cdsagent", "postgres", "nobody"};
    if (owner && strcmp(owner, "root") != 0)
        return find_user(owner, account) || error_set(error, "there is no user named \"%s\"", owner);
    for (size_t i = 0; i < COUNT_OF(names); i++)
        if (find_user(names[i], account))
            return true;
    return error_set(error,
                     "PostgreSQL does not run as root, and there is no user cdsagent, postgres or nobody");
}

static gid_t group_of_owner(const struct stat *status)
{
    struct user_entry user;
    getpwuid_r(status->st_uid, &user.fields, user.storage, sizeof(user.storage), &user.found);
    return user.found ? user.found->pw_gid : status->st_gid;
}

bool cluster_account_for_new(const char *owner, struct cluster_account *account, struct error *error)
{
    if (geteuid() != 0) {
        *account = (struct cluster_account){.identity = CLUSTER_AS_WE_ARE};
        return true;
    }
    /* Even a nested namespace uses a real user's ID, because initdb looks up its name. */
    if (!find_service_user(owner, account, error))
        return false;
    if (root_is_the_only_user()) {
        account->identity = CLUSTER_NESTED_NAMESPACE;
        snprintf(account->uid_map, sizeof(account->uid_map), "%u 0 1", account->uid);
        snprintf(account->gid_map, sizeof(account->gid_map), "%u %u 1", account->gid, getegid());
    }
    return true;
}

bool cluster_account_for_existing(int folder, struct cluster_account *account, struct error *error)
{
    if (geteuid() != 0 || root_is_the_only_user())
        return cluster_account_for_new(NULL, account, error);
    struct stat status;
    if (fstat(folder, &status) != 0)
        return error_set(error, "%s", strerror(errno));
    if (status.st_uid == 0)
        return error_set(error, "it belongs to root, as whom PostgreSQL does not run; "
                                "give it to another user with chown -R");
    *account = (struct cluster_account){
        .identity = CLUSTER_SWITCH_USER, .uid = status.st_uid, .gid = group_of_owner(&status)};
    return true;
}

bool cluster_account_give(const struct cluster_account *account, int file)
{
    return account->identity != CLUSTER_SWITCH_USER || fchown(file, account->uid, account->gid) == 0;
}

static bool write_control(const char *path, const char *text)
{
    const int file = open(path, O_WRONLY | O_CLOEXEC);
    if (file < 0)
        return false;
    const bool written = write(file, text, strlen(text)) >= 0;
    close(file);
    return written;
}

/* Turns this process into one of the account's. Async-signal-safe; sets errno when false. */
static bool cluster_account_assume(const struct cluster_account *account)
{
    /* A capability granted to the agent, such as that for port 53, is not meant for the server. */
    prctl(PR_CAP_AMBIENT, PR_CAP_AMBIENT_CLEAR_ALL, 0, 0, 0);
    /* An agent that has dropped its privileges is that user already. */
    if (account->identity == CLUSTER_SWITCH_USER && geteuid() != account->uid)
        return setgroups(0, NULL) == 0 && setgid(account->gid) == 0 && setuid(account->uid) == 0;
    if (account->identity == CLUSTER_NESTED_NAMESPACE)
        return unshare(CLONE_NEWUSER) == 0 && write_control("/proc/self/setgroups", "deny") &&
               write_control("/proc/self/uid_map", account->uid_map) &&
               write_control("/proc/self/gid_map", account->gid_map);
    return true;
}

/* Each is followed by a version and "/bin". */
static const char *const prefixes[] = {"/usr/lib/postgresql/", "/usr/pgsql-"};

static bool take_from(const char *folder, size_t length, const char *name, struct cluster_program *program)
{
    struct cluster_program found;
    const int size = snprintf(found.path, sizeof(found.path), "%.*s/%s", (int)length, folder, name);
    if (size < 0 || (size_t)size >= sizeof(found.path) || access(found.path, X_OK) != 0)
        return false;
    *program = found;
    return true;
}

static bool find_under(const char *prefix, const char *name, unsigned long wanted,
                       struct cluster_program *program)
{
    char pattern[64];
    snprintf(pattern, sizeof(pattern), "%s[0-9]*/bin", prefix);
    glob_t folders = {0};
    glob(pattern, 0, NULL, &folders);
    unsigned long best = 0;
    for (size_t i = 0; i < folders.gl_pathc; i++) {
        const char *folder = folders.gl_pathv[i];
        const unsigned long version = strtoul(folder + strlen(prefix), NULL, 10);
        const bool better = wanted == CLUSTER_NEWEST_VERSION ? version > best : version == wanted;
        if (better && take_from(folder, strlen(folder), name, program))
            best = version;
    }
    globfree(&folders);
    return best != 0;
}

/* Relative entries are passed over, since the program starts in another folder. */
static bool find_on_path(const char *name, struct cluster_program *program)
{
    const char *entry = getenv("PATH");
    while (entry && *entry) {
        const size_t length = strcspn(entry, ":");
        if (*entry == '/' && take_from(entry, length, name, program))
            return true;
        entry += length + strspn(entry + length, ":");
    }
    return false;
}

bool cluster_program_find(const char *name, unsigned long version, struct cluster_program *program,
                          struct error *error)
{
    for (size_t i = 0; i < COUNT_OF(prefixes); i++)
        if (find_under(prefixes[i], name, version, program))
            return true;
    if (find_on_path(name, program))
        return true;
    if (version == CLUSTER_NEWEST_VERSION)
        return error_set(error,
                         "PostgreSQL's %s is not in %s*/bin, in %s*/bin or on the PATH; install the server "
                         "(on Debian, the package postgresql), or set `database`",
                         name, prefixes[0], prefixes[1]);
    return error_set(error,
                     "it was made by PostgreSQL %lu, whose %s is not in %s%lu/bin, in %s%lu/bin or on the "
                     "PATH; install that version",
                     version, name, prefixes[0], version, prefixes[1], version);
}

/*
 * We fork an intermediate process, which forks the program. We then need not reap the program, and its exit
 * status reaches us through a pipe even if SIGCHLD is ignored. Both children make async-signal-safe calls
 * only.
 */

enum descriptor {
    DESCRIPTOR_FOLDER = 3, /* as in CLUSTER_FOLDER_PATH */
    DESCRIPTOR_REPORT,
    DESCRIPTOR_COUNT,
};

enum outcome {
    OUTCOME_NONE,
    OUTCOME_CANNOT_RUN,
    OUTCOME_CANNOT_ASSUME,
    OUTCOME_ENDED,
};

struct report {
    enum outcome outcome;
    int detail; /* errno, or the wait status for OUTCOME_ENDED */
};

struct launch {
    const struct cluster_process *process;
    const char *environment[5];
    bool wait;
};

static _Noreturn void report_and_exit(int channel, enum outcome outcome, int detail)
{
    const struct report report = {outcome, detail};
    _exit(write(channel, &report, sizeof(report)) < 0);
}

static void reset_signals(void)
{
    for (int number = 1; number < NSIG; number++) {
        /* Ignoring it first discards one that is pending, such as a Ctrl-C meant for the agent. */
        sigaction(number, &(struct sigaction){.sa_handler = SIG_IGN}, NULL);
        sigaction(number, &(struct sigaction){.sa_handler = SIG_DFL}, NULL);
    }
    sigset_t none;
    sigemptyset(&none);
    sigprocmask(SIG_SETMASK, &none, NULL);
}

static void close_from(int first)
{
#ifdef SYS_close_range
    if (syscall(SYS_close_range, first, ~0U, 0) == 0)
        return;
#endif
    struct rlimit limit = {0};
    getrlimit(RLIMIT_NOFILE, &limit);
    for (int file = first; (rlim_t)file < limit.rlim_cur; file++)
        close(file);
}

static bool arrange_descriptors(const struct cluster_process *process, int channel)
{
    int sources[DESCRIPTOR_COUNT] = {
        [STDIN_FILENO] = open("/dev/null", O_RDONLY | O_CLOEXEC),
        [STDOUT_FILENO] = process->output,
        [STDERR_FILENO] = process->output,
        [DESCRIPTOR_FOLDER] = process->folder,
        [DESCRIPTOR_REPORT] = channel,
    };
    /* A source may sit where another is to go. */
    for (int i = 0; i < DESCRIPTOR_COUNT; i++) {
        sources[i] = fcntl(sources[i], F_DUPFD_CLOEXEC, DESCRIPTOR_COUNT);
        if (sources[i] < 0)
            return false;
    }
    for (int i = 0; i < DESCRIPTOR_COUNT; i++)
        if (dup3(sources[i], i, i == DESCRIPTOR_REPORT ? O_CLOEXEC : 0) < 0)
            return false;
    close_from(DESCRIPTOR_COUNT);
    return true;
}

static _Noreturn void become_program(const struct launch *launch)
{
    const struct cluster_process *process = launch->process;
    setsid();
    umask(S_IRWXG | S_IRWXO);
    if (!cluster_account_assume(process->account))
        report_and_exit(DESCRIPTOR_REPORT, OUTCOME_CANNOT_ASSUME, errno);
    if (chdir("/") == 0)
        execve(process->arguments[0], (char *const *)process->arguments, (char *const *)launch->environment);
    report_and_exit(DESCRIPTOR_REPORT, OUTCOME_CANNOT_RUN, errno);
}

static _Noreturn void become_intermediate(const struct launch *launch, int channel)
{
    setsid();
    reset_signals();
    if (!arrange_descriptors(launch->process, channel))
        report_and_exit(channel, OUTCOME_CANNOT_RUN, errno);
    const pid_t program = fork();
    if (program == 0)
        become_program(launch);
    int status = 0;
    if (program < 0 || (launch->wait && waitpid(program, &status, 0) < 0))
        report_and_exit(DESCRIPTOR_REPORT, OUTCOME_CANNOT_RUN, errno);
    report_and_exit(DESCRIPTOR_REPORT, OUTCOME_ENDED, status);
}

/* Signals are blocked across the fork, so that none of our handlers runs in the child. */
static pid_t fork_intermediate(const struct launch *launch, int channel)
{
    sigset_t all, before;
    sigfillset(&all);
    pthread_sigmask(SIG_SETMASK, &all, &before);
    const pid_t child = fork();
    if (child == 0)
        become_intermediate(launch, channel);
    pthread_sigmask(SIG_SETMASK, &before, NULL);
    return child;
}

/* The two children report in either order; a failure takes precedence over a report of the end. */
static struct report collect_reports(int channel)
{
    struct report result = {OUTCOME_NONE, 0}, next;
    while (TEMP_FAILURE_RETRY(read(channel, &next, sizeof(next))) == sizeof(next))
        if (result.outcome == OUTCOME_NONE || result.outcome == OUTCOME_ENDED)
            result = next;
    return result;
}

static struct report perform(const struct launch *launch)
{
    int channel[2];
    if (pipe2(channel, O_CLOEXEC) != 0)
        return (struct report){OUTCOME_CANNOT_RUN, errno};
    const pid_t child = fork_intermediate(launch, channel[1]);
    struct report report = {OUTCOME_CANNOT_RUN, errno};
    close(channel[1]);
    if (child > 0) {
        report = collect_reports(channel[0]);
        TEMP_FAILURE_RETRY(waitpid(child, NULL, 0));
    }
    close(channel[0]);
    return report;
}

static bool explain(const struct cluster_process *process, struct report report, struct error *error)
{
    const char *path = process->arguments[0];
    const bool nested = process->account->identity == CLUSTER_NESTED_NAMESPACE;
    switch (report.outcome) {
    case OUTCOME_CANNOT_RUN:
        return error_set(error, "cannot run %s: %s", path, strerror(report.detail));
    case OUTCOME_CANNOT_ASSUME:
        return error_set(error, "cannot run %s as user %u%s: %s", path, process->account->uid,
                         nested ? " of a nested user namespace" : "", strerror(report.detail));
    case OUTCOME_ENDED:
        if (WIFSIGNALED(report.detail))
            return error_set(error, "%s was ended by signal %d", path, WTERMSIG(report.detail));
        return report.detail == 0 || error_set(error, "%s failed", path);
    default:
        return error_set(error, "the process that was to run %s was killed", path);
    }
}

/* Our own "NAME=value" for a "NAME=", or NULL. */
static const char *inherited(const char *prefix)
{
    for (char **entry = environ; entry && *entry; entry++)
        if (strncmp(*entry, prefix, strlen(prefix)) == 0)
            return *entry;
    return NULL;
}

static bool start(const struct cluster_process *process, bool wait, struct error *error)
{
    /* A server installed from source may need the library path. */
    struct launch launch = {
        .process = process,
        .environment = {"PATH=/usr/bin:/bin", "LC_ALL=C", "TZ=UTC", inherited("LD_LIBRARY_PATH=")},
        .wait = wait,
    };
    return explain(process, perform(&launch), error);
}

bool cluster_process_run(const struct cluster_process *process, struct error *error)
{
    return start(process, true, error);
}

bool cluster_process_detach(const struct cluster_process *process, struct error *error)
{
    return start(process, false, error);
}

static const char log_name[] = "server.log";

int cluster_log_open(int folder, const struct cluster_account *account, struct error *error)
{
    const int log = cluster_file_open(folder, log_name, O_RDWR | O_APPEND | O_CREAT);
    if (log >= 0 && cluster_account_give(account, log))
        return log;
    error_format(error, "%s: %s", log_name, strerror(errno));
    cluster_file_close(log);
    return -1;
}

/* The last lines past `start` that fit in `text`. */
static char *read_tail(int log, off_t start, char *text, size_t size)
{
    const off_t earliest = lseek(log, 0, SEEK_END) - (off_t)(size - 1);
    const bool cut = earliest > start;
    const ssize_t length = pread(log, text, size - 1, cut ? earliest : start);
    text[length < 0 ? 0 : length] = '\0';
    char *first_end = strchr(text, '\n');
    return cut && first_end && first_end[1] ? first_end + 1 : text;
}

void cluster_log_trim(int folder)
{
    const int log = cluster_file_open(folder, log_name, O_RDWR | O_APPEND);
    if (log >= 0 && lseek(log, 0, SEEK_END) > LOG_MOST_BYTES) {
        char text[LOG_KEPT_BYTES];
        const char *tail = read_tail(log, 0, text, sizeof(text));
        if (ftruncate(log, 0) != 0 || write(log, tail, strlen(tail)) < 0)
            log_warning("cannot shorten the private database's %s: %s", log_name, strerror(errno));
    }
    cluster_file_close(log);
}

void cluster_log_quote(int log, off_t start, struct error *error)
{
    char text[LOG_QUOTED_BYTES];
    char *rest = read_tail(log, start, text, sizeof(text));
    struct buffer quote = {0};
    while (rest) {
        const char *line = parse_trim(strsep(&rest, "\n"));
        if (*line)
            buffer_printf(&quote, "%s%s", quote.size ? " | " : ": ", line);
    }
    error_format(error, "%s%s", error->text, buffer_text(&quote));
    buffer_free(&quote);
}
