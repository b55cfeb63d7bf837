#include "tests/unit/support.h"

#include "base/parse.h"

#include <stdlib.h>

struct arena test_arena;

static unsigned short random_state[3];

const uint8_t *test_name(const char *text)
{
    uint8_t name[NAME_SIZE_MAX];
    struct error error;
    if (!name_parse(text, NAME_ROOT, name, &error))
        ck_abort_msg("%s", error.text);
    return name_copy(&test_arena, name);
}

struct rdata test_hex(const char *hex)
{
    struct buffer octets = {0};
    char *rest = arena_copy_text(&test_arena, hex);
    for (const char *word; (word = strtok_r(NULL, " ", &rest));)
        if (!parse_hex(word, &octets))
            ck_abort_msg("\"%s\" is not hex", word);
    return test_take(&octets);
}

const char *test_hex_text(struct rdata octets)
{
    struct buffer hex = {0};
    buffer_add_hex(&hex, octets.data, octets.size);
    const char *text = arena_copy_text(&test_arena, buffer_text(&hex));
    buffer_free(&hex);
    return text;
}

struct rdata test_take(struct buffer *buffer)
{
    struct rdata octets = rdata_copy(&test_arena, buffer->data, buffer->size);
    buffer_free(buffer);
    return octets;
}

struct rdata test_resized(struct rdata octets, size_t size)
{
    uint8_t *copy = arena_new(&test_arena, size);
    memcpy(copy, octets.data, size < octets.size ? size : octets.size);
    return (struct rdata){copy, size};
}

struct rdata test_flipped(struct rdata octets, size_t at)
{
    uint8_t *copy = arena_copy(&test_arena, octets.data, octets.size);
    copy[at] ^= 1;
    return (struct rdata){copy, octets.size};
}

struct rrset test_set_of(struct rdata record)
{
    return (struct rrset){arena_copy(&test_arena, &record, sizeof(record)), 1};
}

/* POSIX fixes the sequence of nrand48, so a seed means the same everywhere. */
void test_seed(int seed)
{
    random_state[0] = 0x330E;
    random_state[1] = (unsigned short)seed;
    random_state[2] = 0;
}

size_t test_random(size_t bound)
{
    return (size_t)(nrand48(random_state) >> 8) % bound;
}

void test_shuffle(void *items, size_t count, size_t size)
{
    for (; count > 1; count--) {
        char *last = (char *)items + (count - 1) * size;
        char *chosen = (char *)items + test_random(count) * size;
        for (size_t i = 0; i < size; i++) {
            char kept = last[i];
            last[i] = chosen[i];
            chosen[i] = kept;
        }
    }
}
