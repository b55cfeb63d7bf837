#include "notify/hook.h"

#include "base/arena.h"
#include "base/clock.h"
#include "base/memory.h"
#include "base/parse.h"

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <poll.h>
#include <pthread.h>
#include <signal.h>
#include <spawn.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

enum {
    KILL_WAIT_MS = 500,
    QUOTED_BYTES = 400,
    READ_BYTES = 16 << 10,
    LAST_READS = 64, /* empty the largest pipe, though a child that was left behind may keep filling it */
    LONGEST_PAUSE_MS = 50,
};

struct run {
    struct arena arena;
    const char *program; /* an executable file */
    char **arguments;    /* the program as it was written first, NULL last */

    pid_t id;         /* of its process group too */
    int output;       /* its standard output and error; does not block */
    int kill_pipe[2]; /* see kill_when_we_exit */

    bool output_ended;
    char tail[QUOTED_BYTES + 1];
    size_t tail_size, output_size;
};

#define BLANKS " \t"

static bool is_file(const char *path)
{
    struct stat status;
    return stat(path, &status) == 0 && S_ISREG(status.st_mode);
}

static bool is_executable(const char *path)
{
    return faccessat(AT_FDCWD, path, X_OK, AT_EACCESS) == 0;
}

/* Copies the word at `*text` without its quotes, and moves past it. False if a quote is left open. */
static bool read_word(const char **text, char *word)
{
    char quote = '\0';
    for (; **text && (quote || !strchr(BLANKS, **text)); (*text)++) {
        if (**text == quote)
            quote = '\0';
        else if (!quote && strchr("'\"", **text))
            quote = **text;
        else
            *word++ = **text;
    }
    return !quote;
}

static bool split(const char *text, char **words, struct arena *arena, struct error *error)
{
    char *space = arena_new(arena, strlen(text) + 1);
    for (const char *at = text; *(at += strspn(at, BLANKS)); space += strlen(space) + 1) {
        if (!read_word(&at, space))
            return error_set(error, "a quote is not closed in: %s", text);
        *words++ = space;
    }
    return true;
}

static const char *find_on_path(const char *name, struct arena *arena)
{
    const char *path = getenv("PATH");
    char *rest = arena_copy_text(arena, path ? path : "/usr/bin:/bin");
    for (const char *folder; (folder = strtok_r(NULL, ":", &rest));) {
        const char *program = arena_printf(arena, "%s/%s", folder, name);
        if (is_file(program) && is_executable(program))
            return program;
    }
    return NULL;
}

/*
 * The path of an existing file is taken whole. Any other text is split at blanks, except inside '...' or
 * "...", and no other character is special. A program without a slash is looked for here, then on the PATH.
 */
static bool parse_command(const char *text, struct run *run, struct error *error)
{
    run->arguments = ARENA_ARRAY(&run->arena, char *, strlen(text) / 2 + 2);
    if (is_file(text))
        run->arguments[0] = arena_copy_text(&run->arena, text);
    else if (!split(text, run->arguments, &run->arena, error))
        return false;
    const char *name = run->arguments[0];
    if (!name || !*name)
        return error_set(error, "the command names no program");
    run->program = strchr(name, '/') || is_file(name) ? name : find_on_path(name, &run->arena);
    if (!run->program)
        return error_set(error, "cannot run %s: it is not on the PATH", name);
    if (!is_executable(run->program))
        return error_set(error, "cannot run %s: %s", name, strerror(errno));
    return is_file(run->program) || error_set(error, "cannot run %s: it is not a file", name);
}

/* Unlike a pipe, a file in memory cannot block us or raise SIGPIPE, whatever the program does. */
static int open_input(const char *input)
{
    const int file = memfd_create("hook-input", MFD_CLOEXEC);
    if (file < 0 || (dprintf(file, "%s\n", input) > 0 && lseek(file, 0, SEEK_SET) == 0))
        return file;
    const int reason = errno;
    close(file);
    errno = reason;
    return -1;
}

/* libpq's variables may hold the database's password. */
static char **environment_without_postgres(struct arena *arena)
{
    size_t count = 0;
    while (environ && environ[count])
        count++;
    char **entries = ARENA_ARRAY(arena, char *, count + 1);
    for (size_t i = 0, kept = 0; i < count; i++)
        if (strncmp(environ[i], "PG", 2) != 0)
            entries[kept++] = environ[i];
    return entries;
}

static void set_attributes(posix_spawnattr_t *attributes)
{
    sigset_t signals;
    posix_spawnattr_init(attributes);
    posix_spawnattr_setflags(attributes,
                             POSIX_SPAWN_SETPGROUP | POSIX_SPAWN_SETSIGMASK | POSIX_SPAWN_SETSIGDEF);
    sigemptyset(&signals);
    posix_spawnattr_setsigmask(attributes, &signals);
    /* sigfillset leaves out glibc's own two signals, which the program would then start by ignoring. */
    memset(&signals, UINT8_MAX, sizeof(signals));
    posix_spawnattr_setsigdefault(attributes, &signals);
}

/* Returns 0 or an errno value. */
static int spawn(struct run *run, int input, int output)
{
    posix_spawnattr_t attributes;
    posix_spawn_file_actions_t actions;
    set_attributes(&attributes);
    posix_spawn_file_actions_init(&actions);
    const bool prepared = posix_spawn_file_actions_adddup2(&actions, input, STDIN_FILENO) == 0 &&
                          posix_spawn_file_actions_adddup2(&actions, output, STDOUT_FILENO) == 0 &&
                          posix_spawn_file_actions_adddup2(&actions, output, STDERR_FILENO) == 0 &&
                          posix_spawn_file_actions_addclosefrom_np(&actions, STDERR_FILENO + 1) == 0;
    const int failure = prepared ? posix_spawn(&run->id, run->program, &actions, &attributes, run->arguments,
                                               environment_without_postgres(&run->arena))
                                 : ENOMEM;
    posix_spawn_file_actions_destroy(&actions);
    posix_spawnattr_destroy(&attributes);
    return failure;
}

/*
 * A hook that outlived us could publish its set over a later one. So we hold both ends of a pipe, and when
 * the kernel closes either for us, it sends SIGKILL to the hook's group. PR_SET_PDEATHSIG would miss the
 * hook's children.
 */
static void kill_when_we_exit(const struct run *run)
{
    for (size_t i = 0; i < COUNT_OF(run->kill_pipe); i++) {
        fcntl(run->kill_pipe[i], F_SETOWN, -run->id);
        fcntl(run->kill_pipe[i], F_SETSIG, SIGKILL);
        fcntl(run->kill_pipe[i], F_SETFL, O_ASYNC);
    }
}

/* Call it once the hook has ended or been killed. What it has left running is left alone. */
static void close_pipes(const struct run *run)
{
    for (size_t i = 0; i < COUNT_OF(run->kill_pipe); i++)
        fcntl(run->kill_pipe[i], F_SETFL, 0);
    close(run->kill_pipe[0]);
    close(run->kill_pipe[1]);
    close(run->output);
}

static int spawn_with_pipe(struct run *run, int input)
{
    int ends[2];
    if (pipe2(ends, O_CLOEXEC) != 0)
        return errno;
    fcntl(ends[0], F_SETFL, O_NONBLOCK);
    run->output = ends[0];
    run->kill_pipe[0] = run->kill_pipe[1] = -1;
    const int failure = pipe2(run->kill_pipe, O_CLOEXEC) == 0 ? spawn(run, input, ends[1]) : errno;
    close(ends[1]);
    if (failure)
        close_pipes(run);
    else
        kill_when_we_exit(run);
    return failure;
}

/* It gets default signals, none of our descriptors, and our environment less the PG* variables. */
static bool start(struct run *run, const char *input, struct error *error)
{
    const int file = open_input(input);
    if (file < 0)
        return error_set(error, "cannot store the input for %s: %s", run->program, strerror(errno));
    const int failure = spawn_with_pipe(run, file);
    close(file);
    const bool lacks_interpreter = failure == ENOEXEC || failure == ENOENT;
    return !failure ||
           error_set(error, "cannot run %s: %s%s", run->program, strerror(failure),
                     lacks_interpreter ? "; a script must start with #! and its interpreter's path" : "");
}

static void *reap(void *id)
{
    while (waitpid(*(const pid_t *)id, NULL, 0) < 0 && errno == EINTR)
        continue;
    free(id);
    return NULL;
}

static void reap_in_background(pid_t id)
{
    pthread_t thread;
    pid_t *copy = memory_new(sizeof(*copy));
    *copy = id;
    if (pthread_create(&thread, NULL, reap, copy) == 0)
        pthread_detach(thread);
    else
        free(copy);
}

/* Kills the process and its group, and sees to it that the process is reaped. */
static void kill_group(const struct run *run)
{
    kill(-run->id, SIGKILL);
    kill(run->id, SIGKILL); /* it may have joined another group */
    for (const uint64_t began_ms = clock_steady_ms(); clock_steady_ms() - began_ms < KILL_WAIT_MS;) {
        if (waitpid(run->id, NULL, WNOHANG) != 0)
            return;
        clock_sleep_ms(1);
    }
    /* It has become another user, or hangs in the kernel. */
    reap_in_background(run->id);
}

static void keep_tail(struct run *run, const char *data, size_t size)
{
    const size_t fresh = size < QUOTED_BYTES ? size : QUOTED_BYTES;
    const size_t kept = run->tail_size < QUOTED_BYTES - fresh ? run->tail_size : QUOTED_BYTES - fresh;
    memmove(run->tail, run->tail + run->tail_size - kept, kept);
    memcpy(run->tail + kept, data + size - fresh, fresh);
    run->tail_size = kept + fresh;
    run->output_size += size;
}

static bool read_output(struct run *run)
{
    char data[READ_BYTES];
    const ssize_t size = read(run->output, data, sizeof(data));
    if (size > 0)
        keep_tail(run, data, (size_t)size);
    run->output_ended = size == 0;
    return size > 0;
}

/* The pause grows, so that a quick program's exit is seen at once and a slow program costs few wake-ups. */
static void pause_for_output(struct run *run, uint64_t spent_ms)
{
    const uint64_t pause_ms = 1 + spent_ms / 16;
    struct pollfd watch = {.fd = run->output_ended ? -1 : run->output, .events = POLLIN};
    if (poll(&watch, 1, pause_ms < LONGEST_PAUSE_MS ? (int)pause_ms : LONGEST_PAUSE_MS) > 0)
        read_output(run);
}

static enum delivery judge_exit(const struct run *run, int status, struct error *error)
{
    if (WIFSIGNALED(status))
        error_format(error, "%s was ended by signal %d (%s)", run->arguments[0], WTERMSIG(status),
                     strsignal(WTERMSIG(status)));
    else if (WEXITSTATUS(status) != 0)
        error_format(error, "%s exited with status %d", run->arguments[0], WEXITSTATUS(status));
    else
        return DELIVERY_DONE;
    return DELIVERY_REFUSED;
}

/* Waits for the program and not for the end of its output, which its children may hold open. */
static enum delivery await_exit(struct run *run, uint64_t timeout_ms, const atomic_bool *cancel,
                                struct error *error)
{
    const uint64_t began_ms = clock_boot_ms();
    int status = 0;
    pid_t ended = 0;
    while ((ended = waitpid(run->id, &status, WNOHANG)) == 0) {
        const uint64_t spent_ms = clock_boot_ms() - began_ms;
        if (spent_ms >= timeout_ms || (cancel && atomic_load(cancel))) {
            kill_group(run);
            if (spent_ms >= timeout_ms)
                error_format(error, "%s was killed at its time limit of %" PRIu64 " ms", run->arguments[0],
                             timeout_ms);
            else
                error_format(error, "%s was killed, as the delivery was cancelled", run->arguments[0]);
            return DELIVERY_UNREACHABLE;
        }
        pause_for_output(run, spent_ms);
    }
    if (ended > 0)
        return judge_exit(run, status, error);
    error_format(error, "cannot learn how %s ended: %s", run->arguments[0], strerror(errno));
    return DELIVERY_UNREACHABLE;
}

static void quote_output(struct run *run, struct error *error)
{
    for (int i = 0; i < LAST_READS && read_output(run); i++)
        continue;
    for (char *at = run->tail; at < run->tail + run->tail_size; at++)
        if (*at < ' ' || *at > '~')
            *at = *at == '\n' || *at == '\r' || *at == '\t' ? ' ' : '?';
    const char *text = parse_trim(run->tail);
    if (*text)
        error_format(error, "%s: %s%s", error->text, run->output_size > run->tail_size ? "..." : "", text);
}

enum delivery hook_run(const char *command, const char *input, uint64_t timeout_ms, const atomic_bool *cancel,
                       struct error *error)
{
    struct run run = {0};
    enum delivery result = DELIVERY_UNREACHABLE;
    if (parse_command(command, &run, error) && start(&run, input, error)) {
        result = await_exit(&run, timeout_ms, cancel, error);
        if (result != DELIVERY_DONE)
            quote_output(&run, error);
        close_pipes(&run);
    }
    arena_clear(&run.arena);
    return result;
}

bool hook_check(const char *command, struct error *error)
{
    struct run run = {0};
    const bool ok = parse_command(command, &run, error);
    arena_clear(&run.arena);
    return ok;
}
