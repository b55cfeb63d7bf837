#include "sql/cluster/program.h"

#include "base/memory.h"

#include <glob.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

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
