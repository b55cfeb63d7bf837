#include "registry/catalog/tree.h"

#include "base/limits.h"
#include "base/memory.h"
#include "registry/catalog/value.h"

#include <stdlib.h>
#include <string.h>

enum {
    OCTETS_PER_STEP = 16
};

/* Sorted by path, so that a name and all below it are one run of entries. */
struct tree_entry {
    const uint8_t *path; /* the owner's labels from the apex down, in wire form */
    const struct resource *record;
    bool used;
};

/* RFC 4034 §6.1. The empty label that ends a path comes first. */
static int compare_labels(const uint8_t *a, const uint8_t *b)
{
    int order = memcmp(a + 1, b + 1, *a < *b ? *a : *b);
    return order ? order : *a - *b;
}

static int compare_entries(const void *left, const void *right)
{
    const struct tree_entry *a = left;
    const struct tree_entry *b = right;
    for (size_t at = 0; a->path[at] || b->path[at]; at += a->path[at] + 1U) {
        int order = compare_labels(a->path + at, b->path + at);
        if (order)
            return order;
    }
    if (a->record->type != b->record->type)
        return a->record->type - b->record->type;
    return rdata_compare(a->record->data, b->record->data);
}

/* `name` is within the catalog. Returns the size of the path. */
static size_t make_path(const struct tree *tree, const uint8_t *name, uint8_t path[NAME_SIZE_MAX])
{
    size_t size = name_size(name) - name_size(tree->apex);
    path[size] = 0;
    for (size_t end = size; end; name = name_parent(name)) {
        end -= *name + 1U;
        memcpy(path + end, name, *name + 1U);
    }
    return size + 1;
}

static bool may_note(struct tree *tree)
{
    if (tree->note_count == LIMIT_CATALOG_NOTES) {
        tree->note_count++;
        json_array_append_new(tree->notes, json_string("more is ignored, and is not listed"));
    }
    return tree->note_count < LIMIT_CATALOG_NOTES;
}

static void add_note(struct tree *tree, const uint8_t *name, const char *text)
{
    json_t *note = memory_require(json_sprintf("%s: %s", name_text(name).text, text));
    tree->steps += json_string_length(note) / OCTETS_PER_STEP;
    if (!json_object_get(tree->noted, json_string_value(note))) {
        json_object_set(tree->noted, json_string_value(note), json_true());
        json_array_append(tree->notes, note);
        tree->note_count++;
    }
    json_decref(note);
}

void tree_note(struct tree *tree, struct tree_node node, const char *format, ...)
{
    if (tree->broken || !may_note(tree))
        return;
    struct error text;
    va_list values;
    va_start(values, format);
    vsnprintf(text.text, sizeof(text.text), format, values);
    va_end(values);
    add_note(tree, tree_name(tree, node), text.text);
}

void tree_break(struct tree *tree, struct tree_node node, const char *format, ...)
{
    if (tree->broken)
        return;
    struct error text;
    va_list values;
    va_start(values, format);
    vsnprintf(text.text, sizeof(text.text), format, values);
    va_end(values);
    error_format(tree->error, "%s: %s", name_text(tree_name(tree, node)).text, text.text);
    tree->broken = true;
}

static bool count_steps(struct tree *tree, size_t steps)
{
    tree->steps += steps;
    if (tree->steps > LIMIT_CATALOG_STEPS)
        tree_break(tree, (struct tree_node){0}, "it takes more than %d steps to follow the aliases",
                   LIMIT_CATALOG_STEPS);
    return !tree->broken;
}

bool tree_count_octets(struct tree *tree, size_t octets)
{
    return count_steps(tree, 1 + octets / OCTETS_PER_STEP);
}

bool tree_count_items(struct tree *tree, struct tree_node node, size_t items)
{
    tree->items += items;
    if (tree->items > LIMIT_CATALOG_PROPERTY_ITEMS)
        tree_break(tree, node, "the property has more than %d addresses, prefixes and names",
                   LIMIT_CATALOG_PROPERTY_ITEMS);
    return count_steps(tree, items);
}

static void add_entry(struct tree *tree, const struct resource *record)
{
    uint8_t path[NAME_SIZE_MAX];
    if (name_within(record->owner, tree->apex)) {
        size_t size = make_path(tree, record->owner, path);
        tree->entries[tree->count++] =
            (struct tree_entry){arena_copy(&tree->arena, path, size), record, false};
    } else if (may_note(tree)) {
        add_note(tree, record->owner, "the name is outside the catalog, and is ignored");
    }
}

struct tree_node tree_open(struct tree *tree, const uint8_t *apex, const struct resource *records,
                           size_t count, json_t *notes, struct error *error)
{
    *tree = (struct tree){.apex = apex, .notes = notes, .noted = json_object(), .error = error};
    if (count > LIMIT_CATALOG_RECORDS) {
        tree_break(tree, (struct tree_node){0}, "it has more than %d records", LIMIT_CATALOG_RECORDS);
        return (struct tree_node){0};
    }
    tree->entries = memory_resize(NULL, count + 1, sizeof(*tree->entries));
    for (size_t i = 0; i < count; i++)
        add_entry(tree, &records[i]);
    qsort(tree->entries, tree->count, sizeof(*tree->entries), compare_entries);
    size_t kept = 0;
    for (size_t i = 0; i < tree->count; i++)
        if (!kept || compare_entries(&tree->entries[kept - 1], &tree->entries[i]))
            tree->entries[kept++] = tree->entries[i];
    tree->count = kept;
    return (struct tree_node){.end = (uint32_t)kept};
}

static bool is_of_signing(uint16_t type)
{
    return type == LDNS_RR_TYPE_RRSIG || type == LDNS_RR_TYPE_NSEC || type == LDNS_RR_TYPE_NSEC3 ||
           type == LDNS_RR_TYPE_NSEC3PARAM || type == LDNS_RR_TYPE_DNSKEY || type == LDNS_RR_TYPE_ZONEMD;
}

void tree_close(struct tree *tree)
{
    for (size_t i = 0; i < tree->count && !tree->broken; i++) {
        const struct resource *record = tree->entries[i].record;
        if (tree->entries[i].used || is_of_signing(record->type) || !may_note(tree))
            continue;
        char *type = memory_require(ldns_rr_type2str(record->type));
        add_note(tree, record->owner,
                 arena_printf(&tree->arena, "%s has no meaning here, and is ignored",
                              record->type ? type : "a record"));
        free(type);
    }
    free(tree->entries);
    json_decref(tree->noted);
    arena_clear(&tree->arena);
}

bool tree_exists(struct tree_node node)
{
    return node.first < node.end;
}

bool tree_same(struct tree_node a, struct tree_node b)
{
    return a.first == b.first && a.depth == b.depth;
}

const uint8_t *tree_name(const struct tree *tree, struct tree_node node)
{
    if (!tree_exists(node))
        return tree->apex;
    const uint8_t *owner = tree->entries[node.first].record->owner;
    return owner + name_size(owner) - name_size(tree->apex) - node.depth;
}

/* The first entry not before `label` and `type`. The empty label stands for the node's own records. */
static uint32_t seek(const struct tree *tree, struct tree_node node, const uint8_t *label, unsigned type)
{
    while (node.first < node.end) {
        uint32_t middle = node.first + (node.end - node.first) / 2;
        const struct tree_entry *entry = &tree->entries[middle];
        int order = compare_labels(entry->path + node.depth, label);
        if (order < 0 || (order == 0 && entry->record->type < type))
            node.first = middle + 1;
        else
            node.end = middle;
    }
    return node.first;
}

static uint32_t seek_past(const struct tree *tree, struct tree_node node, const uint8_t *label)
{
    return seek(tree, node, label, UINT16_MAX + 1U);
}

static struct tree_node descend(struct tree *tree, struct tree_node parent, const uint8_t *label)
{
    if (!tree_exists(parent) || !count_steps(tree, 1))
        return (struct tree_node){0};
    struct tree_node child = {seek(tree, parent, label, 0), seek_past(tree, parent, label),
                              parent.depth + *label + 1U, parent.aliased};
    return tree_exists(child) ? child : (struct tree_node){0};
}

struct tree_node tree_child(struct tree *tree, struct tree_node parent, const char *label)
{
    uint8_t wire[NAME_LABEL_MAX + 1] = {(uint8_t)strlen(label)};
    memcpy(wire + 1, label, wire[0]);
    return descend(tree, parent, wire);
}

bool tree_next(struct tree *tree, struct tree_node parent, struct tree_node *child)
{
    uint32_t at = tree_exists(*child) ? child->end : seek_past(tree, parent, NAME_ROOT);
    if (at >= parent.end)
        return false;
    *child = descend(tree, parent, tree->entries[at].path + parent.depth);
    return tree_exists(*child);
}

struct tree_set tree_records(struct tree *tree, struct tree_node node, uint16_t type)
{
    uint32_t first = seek(tree, node, NAME_ROOT, type);
    uint32_t end = first;
    for (; end < node.end && !tree->broken; end++) {
        struct tree_entry *entry = &tree->entries[end];
        if (entry->path[node.depth] || entry->record->type != type)
            break;
        entry->used = true;
        const char *fault = value_fault(type, entry->record->data);
        if (fault)
            tree_break(tree, node, "%s (RFC 9432 §4.2)", fault);
        tree_count_octets(tree, entry->record->data.size);
    }
    return (struct tree_set){first, tree->broken ? 0 : end - first};
}

struct rdata tree_data(const struct tree *tree, struct tree_set set, size_t index)
{
    return tree->entries[set.first + index].record->data;
}

struct rdata tree_single(struct tree *tree, struct tree_node node, uint16_t type, const char *rule)
{
    struct tree_set set = tree_records(tree, node, type);
    if (set.count > 1)
        tree_break(tree, node, "there are %u %s records, and only one may be (%s)", set.count,
                   ldns_rr_descript(type)->_name, rule);
    return set.count == 1 ? tree_data(tree, set, 0) : (struct rdata){0};
}

bool tree_has_others(struct tree *tree, struct tree_node node, uint16_t type, uint16_t second_type)
{
    uint32_t end = seek_past(tree, node, NAME_ROOT);
    for (uint32_t at = node.first; at < end && count_steps(tree, 1); at++) {
        uint16_t found = tree->entries[at].record->type;
        if (found != type && found != second_type && found != LDNS_RR_TYPE_CNAME &&
            found != LDNS_RR_TYPE_DNAME && !is_of_signing(found))
            return true;
    }
    return false;
}

static const uint8_t *alias_target(struct tree *tree, struct tree_node node, uint16_t type)
{
    bool cname = type == LDNS_RR_TYPE_CNAME;
    const uint8_t *target = tree_single(tree, node, type, cname ? "RFC 2181 §10.1" : "RFC 6672 §2.4").data;
    if (target && !name_within(target, tree->apex)) {
        tree->outside_aliases++;
        tree_note(tree, node, "the %s to %s leaves the catalog, and is ignored", cname ? "CNAME" : "DNAME",
                  name_text(target).text);
        return NULL;
    }
    if (target && cname && tree_has_others(tree, node, type, type))
        tree_break(tree, node, "there is a CNAME beside other records (RFC 2181 §10.1)");
    return target;
}

static struct tree_node follow(struct tree *tree, struct tree_node node, uint16_t type, int *aliases_left);

/* A DNAME above the name redirects it, and hides what stands below its owner (RFC 6672 §2.4). */
// NOLINTNEXTLINE(misc-no-recursion): each level uses up one of `aliases_left`.
static struct tree_node find(struct tree *tree, const uint8_t *name, int *aliases_left)
{
    uint8_t path[NAME_SIZE_MAX];
    make_path(tree, name, path);
    struct tree_node node = {.end = (uint32_t)tree->count, .aliased = true};
    for (const uint8_t *label = path; *label && tree_exists(node); label = name_parent(label))
        node = descend(tree, follow(tree, node, LDNS_RR_TYPE_DNAME, aliases_left), label);
    return node;
}

// NOLINTNEXTLINE(misc-no-recursion)
static struct tree_node follow(struct tree *tree, struct tree_node node, uint16_t type, int *aliases_left)
{
    for (const uint8_t *target = NULL; (target = alias_target(tree, node, type));)
        node = --*aliases_left < 0 ? (struct tree_node){0} : find(tree, target, aliases_left);
    return node;
}

static struct tree_node follow_or_note(struct tree *tree, struct tree_node node, uint16_t type)
{
    int aliases_left = LIMIT_CATALOG_ALIASES;
    struct tree_node end = follow(tree, node, type, &aliases_left);
    if (tree_exists(node) && !tree_exists(end)) {
        tree->dangling_aliases++;
        tree_note(tree, node, "the %s %s, and is ignored", type == LDNS_RR_TYPE_CNAME ? "CNAME" : "DNAME",
                  aliases_left < 0 ? "loops or starts too long a chain" : "leads to no records");
    }
    return end;
}

struct tree_node tree_follow_cname(struct tree *tree, struct tree_node node)
{
    return follow_or_note(tree, node, LDNS_RR_TYPE_CNAME);
}

struct tree_node tree_follow_dname(struct tree *tree, struct tree_node node)
{
    return follow_or_note(tree, node, LDNS_RR_TYPE_DNAME);
}
