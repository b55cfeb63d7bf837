/* The draft's four properties: primaries, notify, allow-query and allow-transfer. */
#pragma once

#include "registry/catalog/tree.h"

#define PROPERTY_DRAFT "draft-axu-dnsop-catalog-zone-xfr-properties"

/* Reads a property from the node that bears its label. NULL if it is not set there. */
typedef json_t *property_reader(struct tree *tree, struct tree_node node);

/* The most restrictive access list. */
json_t *property_deny_all(void);

enum property {
    PROPERTY_PRIMARIES,
    PROPERTY_NOTIFY,
    PROPERTY_ALLOW_QUERY,
    PROPERTY_ALLOW_TRANSFER,
    PROPERTY_COUNT,
};

struct property_kind {
    const char *label, *member;
    property_reader *read;
    bool access_list;
};

extern const struct property_kind property_kinds[PROPERTY_COUNT];

/* A value in a pool, where equal values are the same pointer. NULL for none. */
struct pooled {
    json_t *value;
    size_t bytes; /* as JSON */
};

/* The properties that are set in one place: at the apex, on a group or on a member. */
struct scope {
    struct pooled properties[PROPERTY_COUNT];
};

/* Holds each value once, however many members have it. */
struct pool {
    struct tree *tree;
    json_t *by_text, *by_node;
    size_t bytes;
};

struct pool pool_open(struct tree *tree);
void pool_close(struct pool *pool);

/* Takes `value`, which was read at `node`. */
struct pooled pool_add(struct pool *pool, struct tree_node node, json_t *value);

/* `below` has the labels of the properties as its children. */
struct scope scope_read(struct pool *pool, struct tree_node below);
