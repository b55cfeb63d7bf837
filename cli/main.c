#include "base/log.h"
#include "base/memory.h"
#include "cli/commands.h"

#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <unistd.h>

struct request {
    const struct command *command; /* may be NULL with help or version */
    bool help, version;
};

struct reader {
    char **next, **end;
    struct call *call;
    struct request *request;
};

static bool take_value(struct reader *reader, const char *option, const char *attached, const char **value)
{
    if (!attached && reader->next == reader->end)
        return call_misuse(reader->call, "%s needs a value", option);
    *value = attached ? attached : *reader->next++;
    return true;
}

static bool lists_word(const char *list, const char *word, struct arena *arena)
{
    return strstr(arena_printf(arena, " %s ", list), arena_printf(arena, " %s ", word)) != NULL;
}

static bool read_long_option(struct reader *reader, const char *word)
{
    struct call *call = reader->call;
    const struct command *command = reader->request->command;
    const char *equals = strchr(word, '=');
    const char *name = arena_printf(&call->arena, "%.*s", (int)strcspn(word + 2, "="), word + 2);
    struct option_value *option = &call->options[call->option_count++];
    *option = (struct option_value){name, ""};
    if (command && lists_word(command->options, arena_printf(&call->arena, "%s=", name), &call->arena))
        return take_value(reader, word, equals ? equals + 1 : NULL, &option->value);
    if (command && lists_word(command->options, name, &call->arena))
        return !equals || call_misuse(call, "--%s takes no value", name);
    return call_misuse(call, "there is no option --%s%s%s", name, command ? " for " : "",
                       command ? command->name : "");
}

static bool read_option(struct reader *reader, const char *word)
{
    struct call *call = reader->call;
    const char *attached = word[2] ? word + 2 : NULL;
    if (strcmp(word, "--json") == 0)
        call->json = true;
    else if (strcmp(word, "--help") == 0 || strcmp(word, "-h") == 0)
        reader->request->help = true;
    else if (strcmp(word, "--version") == 0 || strcmp(word, "-V") == 0)
        reader->request->version = true;
    else if (word[1] == 'c')
        return take_value(reader, word, attached, &call->source.file);
    else if (word[1] == 'o')
        return take_value(reader, word, attached, &call->source.overrides[call->source.override_count++]);
    else
        return word[1] == '-' ? read_long_option(reader, word)
                              : call_misuse(call, "there is no option %s", word);
    return true;
}

static bool read_command(struct reader *reader, const char *word)
{
    struct arena *arena = &reader->call->arena;
    const char *pair = arena_printf(arena, "%s %s", word, reader->next < reader->end ? *reader->next : "");
    const char *relatives = "";
    for (const struct command *command = commands; command->name; command++) {
        if (strcmp(command->name, word) == 0 || strcmp(command->name, pair) == 0) {
            reader->next += strcmp(command->name, pair) == 0;
            reader->request->command = command;
            return true;
        }
        if (strncmp(command->name, pair, strlen(word) + 1) == 0)
            relatives = arena_printf(arena, "%s%s\"%s\"", relatives, *relatives ? ", " : "", command->name);
    }
    if (strcmp(word, "help") == 0) {
        reader->request->help = true;
        return true;
    }
    return *relatives ? call_misuse(reader->call, "the commands that start with %s are %s", word, relatives)
                      : call_misuse(reader->call, "there is no command \"%s\"", word);
}

static bool check_count(struct call *call, const struct command *command)
{
    if (!command)
        return call_misuse(call, "no command was given");
    if (call->argument_count > command->most)
        return call_misuse(call, "\"%s\" is one argument too many", call->arguments[command->most]);
    return call->argument_count >= command->least || call_misuse(call, "an argument is missing");
}

static bool arguments_parse(int count, char **words, struct call *call, struct request *request)
{
    struct reader reader = {words + (count > 0), words + count, call, request};
    call->arguments = ARENA_ARRAY(&call->arena, const char *, (size_t)count);
    call->source.overrides = ARENA_ARRAY(&call->arena, const char *, (size_t)count);
    call->options = ARENA_ARRAY(&call->arena, struct option_value, (size_t)count);
    bool options_over = false;
    bool ok = true;
    while (ok && reader.next < reader.end) {
        const char *word = *reader.next++;
        if (!options_over && strcmp(word, "--") == 0)
            options_over = true;
        else if (!options_over && word[0] == '-' && word[1])
            ok = read_option(&reader, word);
        else if (!request->command)
            ok = read_command(&reader, word);
        else
            call->arguments[call->argument_count++] = word;
    }
    return ok && (request->help || request->version || check_count(call, request->command));
}

/* All commands, or just the one. */
static void arguments_print_help(const struct command *command)
{
    if (command) {
        printf("Usage: cdsagent %s %s\n\n%s.\n", command->name, command->usage, command->summary);
        return;
    }
    puts("cdsagent keeps a parent zone's DS records in step with its children's CDS and CDNSKEY records.\n\n"
         "Usage: cdsagent [-c FILE] [-o KEY=VALUE]... COMMAND [ARGUMENT...] [--json]\n");
    for (command = commands; command->name; command++)
        printf("  %-18s %s\n", command->name, command->summary);
    puts("\n  -c FILE            Read settings from FILE, not " SYSCONFDIR "/cdsagent.conf\n"
         "  -o KEY=VALUE       Override a setting\n"
         "  --json             Print JSON, a value to a line\n"
         "  --version          Print the version\n\n"
         "\"cdsagent COMMAND --help\" shows a command's arguments. To begin: cdsagent scan example.com");
}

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
