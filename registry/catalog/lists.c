/* The properties that are access lists: allow-query and allow-transfer. */
#include "registry/catalog/property.h"
#include "registry/catalog/value.h"

struct list {
    struct tree *tree;
    json_t *entries;
    bool foreign; /* there are records that no access list has */
    bool hollow;  /* an alias leads to neither APL nor TXT */
};

static json_t *no_address(void)
{
    return json_pack("[ss]", "!0.0.0.0/0", "!::/0");
}

json_t *property_deny_all(void)
{
    return json_pack("[{so sn}]", "prefixes", no_address(), "keys");
}

static json_t *read_prefixes(struct tree *tree, struct tree_node node)
{
    struct tree_set set = tree_records(tree, node, LDNS_RR_TYPE_APL);
    if (!set.count)
        return NULL;
    if (set.count > 1) {
        tree_note(tree, node, "there are %u APL records, which counts as one that denies all", set.count);
        return no_address();
    }
    bool skipped = false;
    json_t *prefixes = value_prefixes(tree_data(tree, set, 0), &skipped);
    if (skipped)
        tree_note(tree, node, "a prefix is neither IPv4 nor IPv6, and is ignored");
    tree_claim(tree, node, json_array_size(prefixes));
    return prefixes;
}

static json_t *read_keys(struct tree *tree, struct tree_node node)
{
    struct tree_set set = tree_records(tree, node, LDNS_RR_TYPE_TXT);
    json_t *keys = set.count ? json_array() : NULL;
    for (size_t i = 0; i < set.count && tree_claim(tree, node, 1); i++)
        json_array_append_new(keys, value_key(tree_data(tree, set, i)));
    return keys;
}

static void read_label(struct list *list, struct tree_node node)
{
    struct tree_node target = tree_follow_cname(list->tree, node);
    json_t *prefixes = read_prefixes(list->tree, target);
    json_t *keys = read_keys(list->tree, target);
    list->foreign |= tree_has_others(list->tree, target, LDNS_RR_TYPE_APL, LDNS_RR_TYPE_TXT);
    if (prefixes || keys) {
        tree_claim(list->tree, node, 1);
        json_array_append_new(list->entries, json_pack("{so? so?}", "prefixes", prefixes, "keys", keys));
    } else {
        list->hollow |= !tree_same(node, target);
    }
}

static struct list read_list(struct tree *tree, struct tree_node node)
{
    struct list list = {.tree = tree, .entries = json_array()};
    size_t dead_aliases = tree->dead_aliases;
    read_label(&list, node);
    struct tree_node below = tree_follow_dname(tree, node);
    for (struct tree_node label = {0}; tree_next(tree, below, &label);)
        read_label(&list, label);
    list.hollow |= dead_aliases != tree->dead_aliases;
    return list;
}

static json_t *deny_instead(struct list *list, struct tree_node node, const char *why)
{
    tree_note(list->tree, node, "%s, so nobody is allowed", why);
    json_decref(list->entries);
    return property_deny_all();
}

/* The entry that an alias has lost may have been a denial, so the others cannot stand without it. */
static const char hollow[] = "an alias leads to no APL or TXT record";

json_t *property_allow_query(struct tree *tree, struct tree_node node)
{
    struct list list = read_list(tree, node);
    if (list.hollow)
        return deny_instead(&list, node, hollow);
    if (json_array_size(list.entries))
        return list.entries;
    json_decref(list.entries);
    return NULL;
}

json_t *property_allow_transfer(struct tree *tree, struct tree_node node)
{
    struct list list = read_list(tree, node);
    if (list.hollow)
        return deny_instead(&list, node, hollow);
    if (list.foreign)
        return deny_instead(&list, node, "there are records other than APL, TXT and aliases");
    return json_array_size(list.entries) ? list.entries
                                         : deny_instead(&list, node, "there is no APL or TXT record");
}
