/* The fuzzing targets, and what they share. See README.md in this folder. */
#pragma once

#include "base/settings.h"
#include "dns/message.h"
#include "dns/tsig/key.h"

/* Whether the product took the input as good. `arena` is cleared afterwards. */
typedef bool fuzz_reader(struct rdata input, struct arena *arena);

fuzz_reader fuzz_reply, fuzz_notify, fuzz_query, fuzz_transfer, fuzz_epp, fuzz_session, fuzz_http,
    fuzz_catalog, fuzz_zone, fuzz_csv, fuzz_rules, fuzz_assessments, fuzz_settings;

struct fuzz_target {
    const char *name;
    fuzz_reader *read;
};

extern const struct fuzz_target fuzz_targets[];
extern const size_t fuzz_target_count;

bool fuzz_run(const struct fuzz_target *target, struct rdata input);

#define FUZZ_PARENT ((const uint8_t *)"\7example")
#define FUZZ_CHILD ((const uint8_t *)"\5child\7example")

enum {
    FUZZ_NOW = 1800000000
};

/* Aborts if a promise of the product's does not hold. */
#define REQUIRE(condition) ((condition) ? (void)0 : fuzz_fail(__FILE__, __LINE__, #condition))
_Noreturn void fuzz_fail(const char *file, int line, const char *condition);

/* Takes all up to the next line of "--" off `rest`, as a copy whose ends the sanitizer guards. */
struct rdata fuzz_part(struct rdata *rest, struct arena *arena);
char *fuzz_text_part(struct rdata *rest, struct arena *arena);

/* The path of a file in memory, which lasts until the target returns. */
const char *fuzz_file(struct rdata content, struct arena *arena);

/* A file of the first part. Any $INCLUDE reads the second. */
const char *fuzz_including_file(struct rdata input, struct arena *arena);

/* It has one key, named "key", and lasts until the process ends. */
const struct key_ring *fuzz_keys(struct arena *arena);

struct settings *fuzz_settings_with(const char *assignment);
