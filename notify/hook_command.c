#include "notify/hook_command.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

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

bool hook_command_parse(const char *text, struct hook_command *command, struct arena *arena,
                        struct error *error)
{
    command->arguments = ARENA_ARRAY(arena, char *, strlen(text) / 2 + 2);
    if (is_file(text))
        command->arguments[0] = arena_copy_text(arena, text);
    else if (!split(text, command->arguments, arena, error))
        return false;
    const char *name = command->arguments[0];
    if (!name || !*name)
        return error_set(error, "the command names no program");
    command->program = strchr(name, '/') || is_file(name) ? name : find_on_path(name, arena);
    if (!command->program)
        return error_set(error, "cannot run %s: it is not on the PATH", name);
    if (!is_executable(command->program))
        return error_set(error, "cannot run %s: %s", name, strerror(errno));
    return is_file(command->program) || error_set(error, "cannot run %s: it is not a file", name);
}
