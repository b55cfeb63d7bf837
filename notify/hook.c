#include "notify/hook.h"

#include "base/clock.h"
#include "base/parse.h"
#include "notify/hook_process.h"

#include <errno.h>
#include <inttypes.h>
#include <poll.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

enum {
    QUOTED_BYTES = 400,
    READ_BYTES = 16 << 10,
    LAST_READS = 64, /* empty the largest pipe, though a child that was left behind may keep filling it */
    LONGEST_PAUSE_MS = 50,
};

struct run {
    const char *name;
    struct hook_process process;
    bool output_ended;
    char tail[QUOTED_BYTES + 1];
    size_t tail_size;
    size_t output_size;
};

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
    const ssize_t size = read(run->process.output, data, sizeof(data));
    if (size > 0)
        keep_tail(run, data, (size_t)size);
    run->output_ended = size == 0;
    return size > 0;
}

/* Short at first, so that a quick program is not kept waiting for, and a slow one costs little. */
static void pause_for_output(struct run *run, uint64_t spent_ms)
{
    const uint64_t pause_ms = 1 + spent_ms / 16;
    struct pollfd watch = {.fd = run->output_ended ? -1 : run->process.output, .events = POLLIN};
    if (poll(&watch, 1, pause_ms < LONGEST_PAUSE_MS ? (int)pause_ms : LONGEST_PAUSE_MS) > 0)
        read_output(run);
}

static enum delivery judge_exit(const struct run *run, int status, struct error *error)
{
    if (WIFSIGNALED(status))
        error_format(error, "%s was ended by signal %d (%s)", run->name, WTERMSIG(status),
                     strsignal(WTERMSIG(status)));
    else if (WEXITSTATUS(status) != 0)
        error_format(error, "%s exited with status %d", run->name, WEXITSTATUS(status));
    else
        return DELIVERY_DONE;
    return DELIVERY_REFUSED;
}

/* Waits for the program and not for the end of its output, which its children may hold open. */
static enum delivery supervise(struct run *run, uint64_t timeout_ms, const atomic_bool *cancel,
                               struct error *error)
{
    const uint64_t began_ms = clock_boot_ms();
    int status = 0;
    pid_t ended = 0;
    while ((ended = waitpid(run->process.id, &status, WNOHANG)) == 0) {
        const uint64_t spent_ms = clock_boot_ms() - began_ms;
        if (spent_ms >= timeout_ms || (cancel && atomic_load(cancel))) {
            hook_process_kill(&run->process);
            if (spent_ms >= timeout_ms)
                error_format(error, "%s was killed at its time limit of %" PRIu64 " ms", run->name,
                             timeout_ms);
            else
                error_format(error, "%s was killed, as the delivery was cancelled", run->name);
            return DELIVERY_UNREACHABLE;
        }
        pause_for_output(run, spent_ms);
    }
    if (ended > 0)
        return judge_exit(run, status, error);
    error_format(error, "cannot learn how %s ended: %s", run->name, strerror(errno));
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
    struct arena arena = {0};
    struct hook_command parsed;
    struct run run = {0};
    enum delivery result = DELIVERY_UNREACHABLE;
    if (hook_command_parse(command, &parsed, &arena, error) &&
        hook_process_start(&parsed, input, &run.process, &arena, error)) {
        run.name = parsed.arguments[0];
        result = supervise(&run, timeout_ms, cancel, error);
        if (result != DELIVERY_DONE)
            quote_output(&run, error);
        hook_process_close(&run.process);
    }
    arena_clear(&arena);
    return result;
}

bool hook_check(const char *command, struct error *error)
{
    struct arena arena = {0};
    struct hook_command parsed;
    const bool ok = hook_command_parse(command, &parsed, &arena, error);
    arena_clear(&arena);
    return ok;
}
