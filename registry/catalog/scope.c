#include "registry/catalog/scope.h"

#include "base/limits.h"

const struct property_kind property_kinds[PROPERTY_COUNT] = {
    {"primaries", "primaries", property_primaries, false},
    {"notify", "notify", property_notify, false},
    {"allow-query", "allow_query", property_allow_query, true},
    {"allow-transfer", "allow_transfer", property_allow_transfer, true},
};

struct pool pool_open(struct tree *tree)
{
    return (struct pool){.tree = tree, .by_text = json_object(), .by_node = json_object()};
}

void pool_close(struct pool *pool)
{
    json_decref(pool->by_text);
    json_decref(pool->by_node);
}

/* Gives up early, since shared parts can make the text far larger than the value is in memory. */
static int add_text(const char *text, size_t size, void *context)
{
    struct buffer *buffer = context;
    buffer_add(buffer, text, size);
    return buffer->size > LIMIT_CATALOG_PROPERTY_BYTES ? -1 : 0;
}

struct pooled pool_add(struct pool *pool, struct tree_node node, json_t *value)
{
    if (!value)
        return (struct pooled){0};
    struct buffer text = {0};
    if (json_dump_callback(value, add_text, &text, JSON_COMPACT | JSON_ENCODE_ANY) != 0)
        tree_break(pool->tree, node, "the property takes more than %d bytes", LIMIT_CATALOG_PROPERTY_BYTES);
    struct pooled pooled = {json_object_get(pool->by_text, buffer_text(&text)), text.size};
    if (!pooled.value) {
        json_object_set_nocheck(pool->by_text, buffer_text(&text), value);
        pooled.value = value;
        pool->bytes += text.size;
    }
    if (pool->bytes > LIMIT_CATALOG_DISTINCT_BYTES)
        tree_break(pool->tree, node, "the different properties take more than %d MiB in all",
                   LIMIT_CATALOG_DISTINCT_BYTES >> 20);
    tree_spend_octets(pool->tree, text.size);
    json_decref(value);
    buffer_free(&text);
    return pooled;
}

static struct pooled read_anew(struct pool *pool, enum property property, struct tree_node node)
{
    pool->tree->items = 0;
    return pool_add(pool, node, property_kinds[property].read(pool->tree, node));
}

/* What many members reach through aliases is read once. A property depends on these two nodes alone. */
static struct pooled read_property(struct pool *pool, enum property property, struct tree_node node)
{
    struct tree_node target = tree_follow_cname(pool->tree, node);
    struct tree_node below = tree_follow_dname(pool->tree, node);
    if (!tree_exists(target) || !tree_exists(below) || !(target.aliased || below.aliased))
        return read_anew(pool, property, node);
    struct tree_node child = {0};
    if (!tree_has_others(pool->tree, target, 0, 0) && !target.aliased)
        target = (struct tree_node){0};
    if (!tree_next(pool->tree, below, &child))
        below = (struct tree_node){0};
    char key[64];
    snprintf(key, sizeof(key), "%d %u %u %u %u", property, target.end, target.depth, below.end, below.depth);
    const json_t *known = json_object_get(pool->by_node, key);
    if (known)
        return (struct pooled){json_array_get(known, 1),
                               (size_t)json_integer_value(json_array_get(known, 0))};
    struct pooled pooled = read_anew(pool, property, node);
    json_object_set_new(pool->by_node, key, json_pack("[I O*]", (json_int_t)pooled.bytes, pooled.value));
    return pooled;
}

struct scope scope_read(struct pool *pool, struct tree_node below)
{
    struct scope scope = {0};
    for (enum property property = 0; property < PROPERTY_COUNT; property++) {
        struct tree_node node = tree_child(pool->tree, below, property_kinds[property].label);
        if (tree_exists(node))
            scope.properties[property] = read_property(pool, property, node);
    }
    return scope;
}
