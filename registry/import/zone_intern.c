#include "registry/import/zone_intern.h"

#include "base/memory.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum {
    WORD = sizeof(uint32_t),
    FIRST_ID = 1,
    FIRST_BUCKET_BITS = 8,
};

/* An id is an offset into `entries`, in words. At it are the value, this struct, and padding to a word. */
struct entry {
    uint32_t next_in_bucket;
    uint32_t head;
    uint8_t tail_size;
    uint8_t tail[];
};

static const uint8_t zeros[WORD];

bool intern_init(struct intern_table *table, size_t value_size, struct error *error)
{
    *table = (struct intern_table){.value_size = value_size, .bucket_bits = FIRST_BUCKET_BITS};
    table->buckets = memory_new(sizeof(*table->buckets) << table->bucket_bits);
    buffer_add(&table->entries, zeros, WORD);
    return getentropy(table->multipliers, sizeof(table->multipliers)) == 0 ||
           error_set(error, "cannot get random numbers: %s", strerror(errno));
}

void intern_free(struct intern_table *table)
{
    buffer_free(&table->entries);
    free(table->buckets);
}

void *intern_value(const struct intern_table *table, uint32_t id)
{
    return table->entries.data + (size_t)id * WORD;
}

static struct entry *entry_of(const struct intern_table *table, uint32_t id)
{
    return (void *)((char *)intern_value(table, id) + table->value_size);
}

static size_t entry_words(const struct intern_table *table, uint8_t tail_size)
{
    return (table->value_size + offsetof(struct entry, tail) + tail_size + WORD - 1) / WORD;
}

struct intern_key intern_key(const struct intern_table *table, uint32_t id)
{
    const struct entry *entry = entry_of(table, id);
    return (struct intern_key){entry->head, entry->tail, entry->tail_size};
}

uint32_t intern_next(const struct intern_table *table, uint32_t id)
{
    size_t next = id ? id + entry_words(table, entry_of(table, id)->tail_size) : FIRST_ID;
    return next * WORD < table->entries.size ? (uint32_t)next : 0;
}

/*
 * Registrants choose the names. Multiply-shift with secret multipliers is strongly universal, so whatever
 * they choose, two keys share a bucket only by chance.
 */
static uint32_t *bucket_of(const struct intern_table *table, struct intern_key key)
{
    uint32_t words[INTERN_TAIL_MAX / WORD] = {0};
    memcpy(words, key.tail, key.tail_size);
    const uint64_t *multiplier = table->multipliers;
    uint64_t sum = multiplier[0] + multiplier[1] * key.head + multiplier[2] * key.tail_size;
    for (size_t i = 0; i * WORD < key.tail_size; i++)
        sum += multiplier[3 + i] * words[i];
    return &table->buckets[sum >> (64 - table->bucket_bits)];
}

/* Where the bucket's chain refers to the key, or its end, which holds 0. */
static uint32_t *link_to(const struct intern_table *table, uint32_t *bucket, struct intern_key key)
{
    uint32_t *link = bucket;
    while (*link) {
        struct entry *entry = entry_of(table, *link);
        if (entry->head == key.head && entry->tail_size == key.tail_size &&
            memcmp(entry->tail, key.tail, key.tail_size) == 0)
            break;
        link = &entry->next_in_bucket;
    }
    return link;
}

uint32_t intern_find(const struct intern_table *table, struct intern_key key)
{
    return *link_to(table, bucket_of(table, key), key);
}

static void put_first(struct intern_table *table, uint32_t *bucket, uint32_t id)
{
    entry_of(table, id)->next_in_bucket = *bucket;
    *bucket = id;
}

static void double_buckets(struct intern_table *table)
{
    free(table->buckets);
    table->buckets = memory_new(sizeof(*table->buckets) << ++table->bucket_bits);
    for (uint32_t id = intern_next(table, 0); id; id = intern_next(table, id))
        put_first(table, bucket_of(table, intern_key(table, id)), id);
}

static uint32_t append_entry(struct intern_table *table, struct intern_key key)
{
    uint32_t id = (uint32_t)(table->entries.size / WORD);
    for (size_t left = entry_words(table, key.tail_size); left > 0; left--)
        buffer_add(&table->entries, zeros, WORD);
    struct entry *entry = entry_of(table, id);
    entry->head = key.head;
    entry->tail_size = key.tail_size;
    memcpy(entry->tail, key.tail, key.tail_size);
    table->count++;
    return id;
}

/* A key that is found moves to the front, so that frequent keys are reached without cache misses. */
uint32_t intern_add(struct intern_table *table, struct intern_key key)
{
    if (table->count >> table->bucket_bits)
        double_buckets(table);
    uint32_t *bucket = bucket_of(table, key);
    uint32_t *link = link_to(table, bucket, key);
    uint32_t id = *link;
    if (id)
        *link = entry_of(table, id)->next_in_bucket;
    else
        id = append_entry(table, key);
    put_first(table, bucket, id);
    return id;
}
