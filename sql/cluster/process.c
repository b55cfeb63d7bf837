#include "sql/cluster/process.h"

#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <string.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <sys/wait.h>
#include <unistd.h>

/*
 * We fork a go-between, which forks the program. The program is then nobody's zombie, and its exit status
 * reaches us through a pipe even if SIGCHLD is ignored. Both children make async-signal-safe calls only.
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

static _Noreturn void become_go_between(const struct launch *launch, int channel)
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
static pid_t fork_go_between(const struct launch *launch, int channel)
{
    sigset_t all, before;
    sigfillset(&all);
    pthread_sigmask(SIG_SETMASK, &all, &before);
    const pid_t child = fork();
    if (child == 0)
        become_go_between(launch, channel);
    pthread_sigmask(SIG_SETMASK, &before, NULL);
    return child;
}

/* The two children report in either order; a failure counts over the go-between's word that all ended. */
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
    const pid_t child = fork_go_between(launch, channel[1]);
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
