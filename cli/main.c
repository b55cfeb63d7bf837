#include "base/log.h"
#include "base/memory.h"
#include "cli/arguments.h"

#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <unistd.h>

enum {
    EXIT_MISUSE = 2
};

/* A scan may hold some thousands of sockets. */
static void raise_descriptor_limit(void)
{
    enum {
        WANTED = 65536
    };
    struct rlimit limit;
    if (getrlimit(RLIMIT_NOFILE, &limit) != 0 || limit.rlim_cur >= WANTED)
        return;
    limit.rlim_cur = limit.rlim_max < WANTED ? limit.rlim_max : WANTED;
    setrlimit(RLIMIT_NOFILE, &limit);
}

/* Otherwise a socket could take the number of a closed one, and get our output. Writing to these fails. */
static void fill_standard_descriptors(void)
{
    for (int number = STDIN_FILENO; number <= STDERR_FILENO; number++)
        if (fcntl(number, F_GETFD) < 0 && open("/dev/null", number == STDIN_FILENO ? O_WRONLY : O_RDONLY) < 0)
            _Exit(EXIT_FAILURE);
}

/* Without memory Jansson leaves out a member or an item, which may be a DS record, and goes on. */
static void *allocate_json(size_t size)
{
    return memory_require(malloc(size));
}

static bool perform(const struct request *request, struct call *call)
{
    if (request->help || request->version) {
        if (request->help)
            arguments_print_help(request->command);
        else
            puts("cdsagent " VERSION);
        return true;
    }
    call->settings = settings_load(&call->source, &call->error);
    if (!call->settings)
        return false;
    log_set_level(call->settings->log_level);
    return request->command->run(call);
}

static void report_failure(const struct request *request, const struct call *call)
{
    if (*call->error.text)
        log_error("%s", call->error.text);
    if (call->error.kind == ERROR_USAGE && request->command)
        fprintf(stderr, "Usage: cdsagent %s %s\n", request->command->name, request->command->usage);
    else if (call->error.kind == ERROR_USAGE)
        fputs("\"cdsagent --help\" lists the commands.\n", stderr);
}

/* A reader that has gone, as `head` does, needs no message. */
static bool flush_output(void)
{
    errno = 0;
    if (fflush(stdout) == 0 && !ferror(stdout))
        return true;
    if (errno != EPIPE)
        log_error("cannot write the output%s%s", errno ? ": " : "", errno ? strerror(errno) : "");
    return false;
}

int main(int count, char **words)
{
    fill_standard_descriptors();
    signal(SIGPIPE, SIG_IGN);
    signal(SIGCHLD, SIG_DFL); /* if it were inherited as ignored, no hook's exit status could be had */
    json_set_alloc_funcs(allocate_json, free);
    raise_descriptor_limit();
    struct call call = {0};
    struct request request = {0};
    bool ok = arguments_parse(count, words, &call, &request) && perform(&request, &call);
    bool written = flush_output();
    if (!ok)
        report_failure(&request, &call);
    int status = ok && written                                               ? EXIT_SUCCESS
                 : !ok && (call.error.kind == ERROR_USAGE || !call.settings) ? EXIT_MISUSE
                                                                             : EXIT_FAILURE;
    call_clear(&call);
    return status;
}
