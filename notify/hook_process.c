#include "notify/hook_process.h"

#include "base/clock.h"
#include "base/memory.h"

#include <errno.h>
#include <fcntl.h>
#include <pthread.h>
#include <signal.h>
#include <spawn.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

enum {
    DYING_MS = 500
};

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
static int spawn(const struct hook_command *command, int input, int output, pid_t *id, struct arena *arena)
{
    posix_spawnattr_t attributes;
    posix_spawn_file_actions_t actions;
    set_attributes(&attributes);
    posix_spawn_file_actions_init(&actions);
    const bool prepared = posix_spawn_file_actions_adddup2(&actions, input, STDIN_FILENO) == 0 &&
                          posix_spawn_file_actions_adddup2(&actions, output, STDOUT_FILENO) == 0 &&
                          posix_spawn_file_actions_adddup2(&actions, output, STDERR_FILENO) == 0 &&
                          posix_spawn_file_actions_addclosefrom_np(&actions, STDERR_FILENO + 1) == 0;
    const int failure = prepared ? posix_spawn(id, command->program, &actions, &attributes,
                                               command->arguments, environment_without_postgres(arena))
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
static void tie_to_us(const struct hook_process *process)
{
    for (size_t i = 0; i < COUNT_OF(process->lifeline); i++) {
        fcntl(process->lifeline[i], F_SETOWN, -process->id);
        fcntl(process->lifeline[i], F_SETSIG, SIGKILL);
        fcntl(process->lifeline[i], F_SETFL, O_ASYNC);
    }
}

void hook_process_close(const struct hook_process *process)
{
    for (size_t i = 0; i < COUNT_OF(process->lifeline); i++)
        fcntl(process->lifeline[i], F_SETFL, 0);
    close(process->lifeline[0]);
    close(process->lifeline[1]);
    close(process->output);
}

static int spawn_with_pipe(const struct hook_command *command, int input, struct hook_process *process,
                           struct arena *arena)
{
    int ends[2];
    if (pipe2(ends, O_CLOEXEC) != 0)
        return errno;
    fcntl(ends[0], F_SETFL, O_NONBLOCK);
    *process = (struct hook_process){.output = ends[0], .lifeline = {-1, -1}};
    const int failure = pipe2(process->lifeline, O_CLOEXEC) == 0
                            ? spawn(command, input, ends[1], &process->id, arena)
                            : errno;
    close(ends[1]);
    if (failure)
        hook_process_close(process);
    else
        tie_to_us(process);
    return failure;
}

bool hook_process_start(const struct hook_command *command, const char *input, struct hook_process *process,
                        struct arena *arena, struct error *error)
{
    const int file = open_input(input);
    if (file < 0)
        return error_set(error, "cannot store the input for %s: %s", command->program, strerror(errno));
    const int failure = spawn_with_pipe(command, file, process, arena);
    close(file);
    const bool lacks_interpreter = failure == ENOEXEC || failure == ENOENT;
    return !failure ||
           error_set(error, "cannot run %s: %s%s", command->program, strerror(failure),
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

void hook_process_kill(const struct hook_process *process)
{
    kill(-process->id, SIGKILL);
    kill(process->id, SIGKILL); /* it may have joined another group */
    for (const uint64_t began_ms = clock_steady_ms(); clock_steady_ms() - began_ms < DYING_MS;) {
        if (waitpid(process->id, NULL, WNOHANG) != 0)
            return;
        clock_sleep_ms(1);
    }
    /* It has become another user, or hangs in the kernel. */
    reap_in_background(process->id);
}
