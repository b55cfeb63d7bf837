/* A rate limit for each of any number of keys, in fixed memory. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

struct rate_table;

/* `burst` events may come at once, and one more after each `interval_us`. */
struct rate_table *rate_table_new(uint64_t interval_us, uint64_t burst);
void rate_table_free(struct rate_table *table);

#define RATE_REFUSED UINT64_MAX

/*
 * Books an event, and returns how long it has to wait: 0 while the burst lasts. One that would wait for
 * longer than `longest_wait_us` is RATE_REFUSED, and not booked.
 */
uint64_t rate_book(struct rate_table *table, const void *key, size_t size, uint64_t now_us,
                   uint64_t longest_wait_us);

/* Whether an event could be booked without a wait. */
bool rate_has_room(struct rate_table *table, const void *key, size_t size, uint64_t now_us);
