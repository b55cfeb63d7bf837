/* Sets of record data. They are sorted and free of repeats, so order and duplicates never matter. */
#pragma once

#include "base/arena.h"
#include "base/buffer.h"

#include <stdbool.h>
#include <stdint.h>

/* In canonical form (RFC 4034 §6.2), and never shorter than the fixed fields of its type. */
struct rdata {
    const uint8_t *data;
    size_t size;
};

/* In canonical order (RFC 4034 §6.3). A zeroed set is empty. */
struct rrset {
    const struct rdata *records;
    size_t count;
};

/* One record of a zone, of class IN and of any type. Names in the data are uncompressed, and in lower case
 * where the canonical form has them so. */
struct resource {
    const uint8_t *owner;
    uint16_t type;
    uint32_t ttl;
    struct rdata data;
};

int rdata_compare(struct rdata a, struct rdata b);
bool rdata_equal(struct rdata a, struct rdata b);
struct rdata rdata_copy(struct arena *arena, const void *data, size_t size);
struct rrset rrset_copy(struct arena *arena, struct rrset set);

/* The presentation form; upper-case hex for DS and CDS, RFC 3597 form for what ldns cannot print. */
const char *rdata_text(struct arena *arena, uint16_t type, struct rdata rdata);

/* Like rdata_text, but in RFC 3597 form wherever rdata_parse would not give the same octets back. */
const char *rdata_exact_text(struct arena *arena, uint16_t type, struct rdata rdata);

/* Reads either form. The octets are not checked against the type: see message_check_rdata. */
bool rdata_parse(struct arena *arena, uint16_t type, const char *text, struct rdata *rdata);

/* Sorts `records` in place and drops repeats. The set points into the array. */
struct rrset rrset_from(struct rdata *records, size_t count);
struct rrset rrset_union(struct arena *arena, struct rrset a, struct rrset b);
struct rrset rrset_difference(struct arena *arena, struct rrset a, struct rrset b);
bool rrset_equal(struct rrset a, struct rrset b);
bool rrset_contains(struct rrset set, struct rdata rdata);
