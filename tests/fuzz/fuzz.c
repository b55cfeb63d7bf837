#include "tests/fuzz/fuzz.h"

#include "base/memory.h"
#include "tests/fuzz/stand_ins.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

const struct fuzz_target fuzz_targets[] = {
    {"reply", fuzz_reply},
    {"notify", fuzz_notify},
    {"query", fuzz_query},
    {"transfer", fuzz_transfer},
    {"epp", fuzz_epp},
    {"http", fuzz_http},
    {"catalog", fuzz_catalog},
    {"zone", fuzz_zone},
    {"csv", fuzz_csv},
    {"rules", fuzz_rules},
    {"settings", fuzz_settings},
    {"session", fuzz_session},
    {"assessments", fuzz_assessments},
};
const size_t fuzz_target_count = COUNT_OF(fuzz_targets);

static int files[2];
static size_t file_count;

bool fuzz_run(const struct fuzz_target *target, struct rdata input)
{
    struct arena arena = {0};
    stand_ins.active = true;
    const bool accepted = target->read(input, &arena);
    stand_ins = (struct stand_ins){0};
    while (file_count)
        close(files[--file_count]);
    arena_clear(&arena);
    return accepted;
}

void fuzz_fail(const char *file, int line, const char *condition)
{
    printf("%s:%d: not so: %s\n", file, line, condition);
    fflush(stdout);
    abort();
}

struct rdata fuzz_part(struct rdata *rest, struct arena *arena)
{
    static const char divider[] = "\n--\n";
    const uint8_t *end = memmem(rest->data, rest->size, divider, strlen(divider));
    const struct rdata part = rdata_copy(arena, rest->data, end ? (size_t)(end - rest->data) : rest->size);
    const size_t taken = part.size + (end ? strlen(divider) : 0);
    *rest = (struct rdata){rest->data + taken, rest->size - taken};
    return part;
}

char *fuzz_text_part(struct rdata *rest, struct arena *arena)
{
    const struct rdata part = fuzz_part(rest, arena);
    return arena_copy_text(arena, memcpy(arena_new(arena, part.size + 1), part.data, part.size));
}

const char *fuzz_file(struct rdata content, struct arena *arena)
{
    const int file = memfd_create("input", MFD_CLOEXEC);
    REQUIRE(file_count < COUNT_OF(files) && write(file, content.data, content.size) == (ssize_t)content.size);
    files[file_count++] = file;
    return stand_ins.readable = arena_printf(arena, "/proc/self/fd/%d", file);
}

const char *fuzz_including_file(struct rdata input, struct arena *arena)
{
    const struct rdata first = fuzz_part(&input, arena);
    stand_ins.included = fuzz_file(input, arena);
    return fuzz_file(first, arena);
}

const struct key_ring *fuzz_keys(struct arena *arena)
{
    static const uint8_t text[] = "hmac-sha256:key:MDEyMzQ1Njc4OWFiY2RlZjAxMjM0NTY3ODlhYmNkZWY=\n";
    static struct key_ring *keys;
    struct error error;
    if (!keys)
        keys = key_ring_load(fuzz_file((struct rdata){text, sizeof(text) - 1}, arena), &error);
    REQUIRE(keys);
    return keys;
}

struct settings *fuzz_settings_with(const char *assignment)
{
    struct error error;
    struct settings *settings = settings_new();
    REQUIRE(settings_assign(settings, assignment, &error));
    return settings;
}
