/* Short keys stored once each, under 32-bit ids, each with a value of a fixed size. No id is 0. */
#pragma once

#include "base/buffer.h"
#include "base/error.h"

enum {
    INTERN_TAIL_MAX = 64,
};

/* `head` is the id of another key, or 0, so keys form chains that share their ends. */
struct intern_key {
    uint32_t head;
    const uint8_t *tail;
    uint8_t tail_size;
};

struct intern_table {
    struct buffer entries;
    size_t value_size, count;
    uint32_t *buckets;
    unsigned bucket_bits;
    uint64_t multipliers[3 + INTERN_TAIL_MAX / sizeof(uint32_t)];
};

/* A value consists of uint32_t members, and starts as zeros. */
bool intern_init(struct intern_table *table, size_t value_size, struct error *error);
void intern_free(struct intern_table *table);

/* 0 if the key is absent. */
uint32_t intern_find(const struct intern_table *table, struct intern_key key);

/* Finds or adds. Adding moves all keys and values. The caller stops before the ids run out. */
uint32_t intern_add(struct intern_table *table, struct intern_key key);

struct intern_key intern_key(const struct intern_table *table, uint32_t id);
void *intern_value(const struct intern_table *table, uint32_t id);

/* The ids in the order of adding: the first for 0, and 0 after the last. */
uint32_t intern_next(const struct intern_table *table, uint32_t id);
