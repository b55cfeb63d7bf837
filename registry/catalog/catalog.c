#include "registry/catalog/catalog.h"

#include "base/limits.h"
#include "base/memory.h"
#include "registry/catalog/property.h"
#include "registry/catalog/value.h"

#include <stdlib.h>
#include <string.h>

/* What a member may take properties from. */
struct property_source {
    struct scope scope;
    const char *name; /* as `from` has it */
};

struct reading {
    struct tree tree;
    struct pool pool;
    struct property_source catalog;
    struct buffer groups; /* of struct property_source */
    json_t *group_places; /* indexes into `groups`, by name */
    struct pooled deny_all, nothing;
    size_t expanded_bytes;
};

struct member {
    const char *zone;
    struct tree_node node;
    json_t *value;
};

static struct tree_node records_at(struct tree *tree, struct tree_node below, const char *label)
{
    return tree_follow_cname(tree, tree_child(tree, below, label));
}

static void check_required_records(struct tree *tree, struct tree_node apex, struct tree_node below)
{
    if (!tree_records(tree, apex, LDNS_RR_TYPE_SOA).count)
        tree_break(tree, apex, "there is no SOA record (RFC 9432 §4)");
    if (!tree_records(tree, apex, LDNS_RR_TYPE_NS).count)
        tree_break(tree, apex, "there is no NS record (RFC 9432 §4)");
    struct tree_node node = records_at(tree, below, "version");
    struct rdata data = tree_single(tree, node, LDNS_RR_TYPE_TXT, "RFC 9432 §4.2.1");
    if (!data.data) {
        tree_break(tree, apex, "there is no TXT record at \"version\" (RFC 9432 §4.2.1)");
        return;
    }
    json_t *version = value_group(data);
    if (strcmp(json_string_value(version), "2") != 0)
        tree_break(tree, node, "the version is \"%.80s\", and only 2 is known (RFC 9432 §4.2.1)",
                   json_string_value(version));
    json_decref(version);
}

static void read_group(struct reading *reading, struct tree_node node)
{
    struct tree *tree = &reading->tree;
    struct rdata data = tree_single(tree, tree_follow_cname(tree, node), LDNS_RR_TYPE_TXT, PROPERTY_DRAFT);
    if (!data.data)
        return;
    json_t *value = value_group(data);
    const char *name = json_string_value(value);
    if (json_object_get(reading->group_places, name))
        tree_break(tree, node, "the group \"%.80s\" is listed under another label too (%s)", name,
                   PROPERTY_DRAFT);
    struct property_source group = {scope_read(&reading->pool, tree_follow_dname(tree, node)),
                                    arena_printf(&tree->arena, "group %s", name)};
    json_object_set_new(reading->group_places, name,
                        json_integer((json_int_t)(reading->groups.size / sizeof(group))));
    buffer_add(&reading->groups, &group, sizeof(group));
    json_decref(value);
}

static const struct property_source *find_group(const struct reading *reading, const json_t *name)
{
    const json_t *place = json_object_get(reading->group_places, json_string_value(name));
    return place ? (const struct property_source *)(const void *)reading->groups.data +
                       json_integer_value(place)
                 : NULL;
}

static int compare_strings(const void *a, const void *b)
{
    return strcmp(json_string_value(*(json_t *const *)a), json_string_value(*(json_t *const *)b));
}

static struct pooled read_group_names(struct reading *reading, struct tree_node below)
{
    struct tree *tree = &reading->tree;
    struct tree_node node = records_at(tree, below, "group");
    struct tree_set set = tree_records(tree, node, LDNS_RR_TYPE_TXT);
    tree->items = 0;
    if (!set.count || !tree_count_items(tree, node, set.count))
        return reading->nothing;
    json_t **names = memory_resize(NULL, set.count, sizeof(json_t *));
    for (size_t i = 0; i < set.count; i++)
        names[i] = value_group(tree_data(tree, set, i));
    qsort(names, set.count, sizeof(json_t *), compare_strings);
    json_t *list = json_array();
    for (size_t i = 0; i < set.count; i++)
        json_array_append_new(list, names[i]);
    free(names);
    return pool_add(&reading->pool, node, list);
}

/* If groups disagree about servers, the first applies. If they disagree about an access list, nobody is
 * allowed, since the order of groups must not widen access. */
static struct pooled inherit(struct reading *reading, struct tree_node node, const json_t *groups,
                             enum property property, const char **from)
{
    const struct property_kind *kind = &property_kinds[property];
    const struct property_source *first = NULL;
    for (size_t i = 0; i < json_array_size(groups); i++) {
        const struct property_source *group = find_group(reading, json_array_get(groups, i));
        if (!group || !group->scope.properties[property].value)
            continue;
        first = first ? first : group;
        if (group->scope.properties[property].value == first->scope.properties[property].value)
            continue;
        tree_note(&reading->tree, node, "%.80s and %.80s set %s differently, so %s", first->name, group->name,
                  kind->label, kind->access_list ? "nobody is allowed" : "the first applies");
        *from = first->name;
        return kind->access_list ? reading->deny_all : first->scope.properties[property];
    }
    first = first ? first : &reading->catalog;
    *from = first->name;
    return first->scope.properties[property];
}

static void set_pooled(struct reading *reading, json_t *member, const char *key, struct pooled pooled)
{
    json_object_set(member, key, pooled.value ? pooled.value : json_null());
    reading->expanded_bytes += pooled.bytes;
    if (reading->expanded_bytes > LIMIT_CATALOG_EXPANDED_BYTES)
        tree_break(&reading->tree, (struct tree_node){0},
                   "the members' properties take more than %d MiB in all",
                   LIMIT_CATALOG_EXPANDED_BYTES >> 20);
}

static void add_properties(struct reading *reading, const struct member *member, struct tree_node below)
{
    const json_t *groups = json_object_get(member->value, "groups");
    struct scope own = scope_read(&reading->pool, below);
    json_t *origins = json_object();
    for (enum property property = 0; property < PROPERTY_COUNT; property++) {
        const struct property_kind *kind = &property_kinds[property];
        const char *from = "member";
        struct pooled pooled = own.properties[property];
        if (!pooled.value)
            pooled = inherit(reading, member->node, groups, property, &from);
        if (pooled.value)
            json_object_set_new(origins, kind->member, json_string(from));
        set_pooled(reading, member->value, kind->member,
                   pooled.value || kind->access_list ? pooled : reading->nothing);
    }
    set_pooled(reading, member->value, "from", pool_add(&reading->pool, member->node, origins));
}

static json_t *label_of(const uint8_t *name)
{
    struct name_text text = name_text(name);
    return json_stringn(text.text, strcspn(text.text, "."));
}

static void read_member(struct reading *reading, struct tree_node node, struct buffer *members)
{
    struct tree *tree = &reading->tree;
    const uint8_t *zone =
        tree_single(tree, tree_follow_cname(tree, node), LDNS_RR_TYPE_PTR, "RFC 9432 §4.1").data;
    if (!zone)
        return;
    struct tree_node below = tree_follow_dname(tree, node);
    const uint8_t *coo =
        tree_single(tree, records_at(tree, below, "coo"), LDNS_RR_TYPE_PTR, "RFC 9432 §4.3.1").data;
    json_t *name = memory_require(json_string(name_text(zone).text));
    struct member member = {json_string_value(name), node, memory_require(json_object())};
    json_object_set_new(member.value, "zone", name);
    json_object_set_new(member.value, "label", label_of(tree_name(tree, node)));
    set_pooled(reading, member.value, "groups", read_group_names(reading, below));
    json_object_set_new(member.value, "coo", coo ? json_string(name_text(coo).text) : json_null());
    add_properties(reading, &member, below);
    buffer_add(members, &member, sizeof(member));
}

static int compare_members(const void *a, const void *b)
{
    return strcmp(((const struct member *)a)->zone, ((const struct member *)b)->zone);
}

static json_t *read_members(struct reading *reading, struct tree_node zones)
{
    struct tree *tree = &reading->tree;
    struct buffer found = {0};
    for (struct tree_node node = {0}; tree_next(tree, zones, &node);)
        read_member(reading, node, &found);
    struct member *members = (void *)found.data;
    size_t count = found.size / sizeof(*members);
    if (count)
        qsort(members, count, sizeof(*members), compare_members);
    json_t *list = json_array();
    for (size_t i = 0; i < count; i++) {
        if (i && compare_members(&members[i - 1], &members[i]) == 0)
            tree_break(tree, members[i].node, "%s is a member at %s too (RFC 9432 §4.1)", members[i].zone,
                       name_text(tree_name(tree, members[i - 1].node)).text);
        json_array_append_new(list, members[i].value);
    }
    buffer_free(&found);
    return list;
}

static json_t *read_catalog(struct reading *reading, struct tree_node apex)
{
    struct tree *tree = &reading->tree;
    struct tree_node below = tree_follow_dname(tree, apex);
    check_required_records(tree, apex, below);
    reading->deny_all = pool_add(&reading->pool, apex, property_deny_all());
    reading->nothing = pool_add(&reading->pool, apex, json_array());
    reading->catalog = (struct property_source){scope_read(&reading->pool, below), "catalog"};
    struct tree_node groups = tree_follow_dname(tree, tree_child(tree, below, "groups"));
    for (struct tree_node node = {0}; tree_next(tree, groups, &node);)
        read_group(reading, node);
    return read_members(reading, tree_follow_dname(tree, tree_child(tree, below, "zones")));
}

json_t *catalog_read(const uint8_t *apex, const struct resource *records, size_t count, json_t *notes,
                     struct error *error)
{
    struct reading reading = {.group_places = json_object()};
    struct tree_node top = tree_open(&reading.tree, apex, records, count, notes, error);
    reading.pool = pool_open(&reading.tree);
    json_t *members = read_catalog(&reading, top);
    pool_close(&reading.pool);
    tree_close(&reading.tree);
    json_decref(reading.group_places);
    buffer_free(&reading.groups);
    if (!reading.tree.broken)
        return members;
    json_decref(members);
    return NULL;
}
