#include "dns/tsig/key_ring.h"

#include "base/limits.h"
#include "base/memory.h"
#include "base/parse.h"

#include <stdlib.h>
#include <string.h>

/* A list, since an array would leave copies of the secrets behind as it grows. */
struct entry {
    struct entry *next;
    struct tsig_key key;
};

struct key_ring {
    struct entry *first;
    size_t count;
};

static bool add_key(void *context, const struct tsig_key *key, struct error *error)
{
    struct key_ring *ring = context;
    const struct tsig_key *known = key_ring_find(ring, key->name);
    if (known)
        return (strcmp(known->algorithm, key->algorithm) == 0 && strcmp(known->secret, key->secret) == 0) ||
               error_set(error, "the key that ends here has the name of an earlier one, and differs from it");
    if (++ring->count > LIMIT_TSIG_KEYS)
        return error_set(error, "tsig-keys may have %d keys at most", LIMIT_TSIG_KEYS);
    struct entry *entry = memory_new(sizeof(*entry));
    entry->next = ring->first;
    entry->key = *key;
    ring->first = entry;
    return true;
}

struct key_ring *key_ring_load(const char *paths, struct error *error)
{
    struct key_ring *ring = memory_new(sizeof(*ring));
    char *copy = memory_copy_text(paths ? paths : "");
    bool ok = true;
    for (char *rest = copy, *path; ok && (path = parse_take_path(&rest));)
        ok = tsig_key_read_each(path, add_key, ring, error);
    free(copy);
    if (ok)
        return ring;
    key_ring_free(ring);
    return NULL;
}

void key_ring_free(struct key_ring *ring)
{
    while (ring && ring->first) {
        struct entry *entry = ring->first;
        ring->first = entry->next;
        tsig_key_wipe(&entry->key);
        free(entry);
    }
    free(ring);
}

const struct tsig_key *key_ring_find(const struct key_ring *ring, const uint8_t *name)
{
    for (const struct entry *entry = ring ? ring->first : NULL; entry; entry = entry->next)
        if (name_equal(entry->key.name, name))
            return &entry->key;
    return NULL;
}

const struct tsig_key *key_ring_find_typed(const struct key_ring *ring, const char *typed)
{
    uint8_t name[NAME_SIZE_MAX];
    struct error ignored;
    char *copy = memory_copy_text(typed ? typed : "");
    const bool is_name = name_parse(parse_trim(copy), NAME_ROOT, name, &ignored);
    free(copy);
    return is_name ? key_ring_find(ring, name) : NULL;
}
