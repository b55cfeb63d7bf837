/* A catalog's records as a tree of names, in which CNAME and DNAME records are followed. */
#pragma once

#include "dns/name.h"
#include "dns/rrset.h"

#include <jansson.h>
#include <ldns/ldns.h>

struct tree {
    const uint8_t *apex;
    struct tree_entry *entries;
    size_t count;
    size_t steps;
    size_t items;                             /* in the property that is being read */
    size_t outside_aliases, dangling_aliases; /* met so far; a dangling one loops, or leads to no records */
    size_t note_count;
    json_t *notes, *noted;
    struct error *error;
    bool broken; /* from then on nothing is found, so callers need not check after each call */
    struct arena arena;
};

/* A name and all below it. A zeroed node is a name that does not exist. */
struct tree_node {
    uint32_t first, end;
    uint32_t depth; /* octets of the labels between it and the apex */
    bool aliased;   /* other names may lead here too */
};

struct tree_set {
    uint32_t first, count;
};

/* Points into `records`. Returns the apex. */
struct tree_node tree_open(struct tree *tree, const uint8_t *apex, const struct resource *records,
                           size_t count, json_t *notes, struct error *error);

/* Notes each record that was never asked for. */
void tree_close(struct tree *tree);

bool tree_exists(struct tree_node node);
bool tree_same(struct tree_node a, struct tree_node b);
const uint8_t *tree_name(const struct tree *tree, struct tree_node node);

/* Where the records of a name are: at the end of its CNAME records. */
struct tree_node tree_follow_cname(struct tree *tree, struct tree_node node);

/* Where the names below a name are: at the end of its DNAME records. */
struct tree_node tree_follow_dname(struct tree *tree, struct tree_node node);

/* These follow no alias. tree_next starts from a zeroed `child`, and goes in canonical order. */
struct tree_node tree_child(struct tree *tree, struct tree_node parent, const char *label);
bool tree_next(struct tree *tree, struct tree_node parent, struct tree_node *child);

/* The data in a set is sorted, free of repeats, and well formed for its type. */
struct tree_set tree_records(struct tree *tree, struct tree_node node, uint16_t type);
struct rdata tree_data(const struct tree *tree, struct tree_set set, size_t index);

/* The one record of a type, or NULL data. Several break the catalog, by the `rule` that is cited. */
struct rdata tree_single(struct tree *tree, struct tree_node node, uint16_t type, const char *rule);

/* Whether there are records of any type but these two, aliases, and those that signing adds. */
bool tree_has_others(struct tree *tree, struct tree_node node, uint16_t type, uint16_t second_type);

/* These count work against the limits, and are false once the catalog is broken. */
bool tree_count_octets(struct tree *tree, size_t octets);
bool tree_count_items(struct tree *tree, struct tree_node node, size_t items);

/* Both put the node's name before the text. The first reason for breaking is kept. */
void tree_note(struct tree *tree, struct tree_node node, const char *format, ...)
    __attribute__((format(printf, 3, 4)));
void tree_break(struct tree *tree, struct tree_node node, const char *format, ...)
    __attribute__((format(printf, 3, 4)));
