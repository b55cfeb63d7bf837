/* Shorthand for test values, and random numbers that a seed repeats. */
#pragma once

#include "base/memory.h"
#include "dns/name.h"
#include "dns/rrset.h"
#include "dns/wire.h"
#include "tests/unit/suite.h"

#include <string.h>

/* Runs `test` once for each row of `table`, with the row's index in `_i`. */
#define ADD_TABLE(tests, test, table) tcase_add_loop_test(tests, test, 0, (int)COUNT_OF(table))

#define ASSERT_CONTAINS(text, part) ck_assert_msg(strstr(text, part), "\"%s\" lacks \"%s\"", text, part)

/* Holds all that the helpers return, until the process ends. */
extern struct arena test_arena;

const uint8_t *test_name(const char *text);

/* Blanks are ignored. */
struct rdata test_hex(const char *hex);
const char *test_hex_text(struct rdata octets);

/* Empties the buffer. */
struct rdata test_take(struct buffer *buffer);

/* A copy that is cut short, or padded with zeros. */
struct rdata test_resized(struct rdata octets, size_t size);

/* A copy with one bit changed. */
struct rdata test_flipped(struct rdata octets, size_t at);

struct rrset test_set_of(struct rdata record);

void test_seed(int seed);

/* From 0 to `bound` - 1. */
size_t test_random(size_t bound);
void test_shuffle(void *items, size_t count, size_t size);

#define TEST_PICK(array) ((array)[test_random(COUNT_OF(array))])
