#include "registry/catalog/property.h"

#include "base/limits.h"
#include "base/parse.h"
#include "registry/catalog/access.h"
#include "registry/catalog/value.h"

#include <string.h>

/* RFC 7218. */
enum {
    USAGE_PKIX_EE = 1,
    USAGE_DANE_EE = 3,
    SELECTOR_SPKI = 1,
    MATCHING_FULL = 0,
    MATCHING_SHA256 = 1,
    MATCHING_SHA512 = 2,
};

/* In rising order of preference. */
enum transport {
    TRANSPORT_TCP,
    TRANSPORT_UNKNOWN,
    TRANSPORT_QUIC,
    TRANSPORT_TLS,
};

/* The best of what one primary's TLSA records offer. */
struct offer {
    enum transport transport;
    uint16_t port;
    struct tree_set tlsa;
    const uint8_t *name;
    bool usable, pkix;
};

struct servers {
    struct tree *tree;
    json_t *list;
    bool primaries, set;
};

/* RFC 6698 §4.1. */
static bool is_usable(struct rdata tlsa)
{
    size_t size = tlsa.size - TLSA_FIXED_SIZE;
    uint8_t matching = tlsa.data[2];
    return tlsa.data[0] > USAGE_PKIX_EE && tlsa.data[0] <= USAGE_DANE_EE && tlsa.data[1] <= SELECTOR_SPKI &&
           ((matching == MATCHING_FULL && size) || (matching == MATCHING_SHA256 && size == 32) ||
            (matching == MATCHING_SHA512 && size == 64));
}

/* 0 unless the first label is _PORT. */
static uint16_t port_of(const uint8_t *name)
{
    char digits[NAME_LABEL_MAX] = {0};
    uint64_t port = 0;
    if (name[0] < 2 || name[1] != '_')
        return 0;
    memcpy(digits, name + 2, name[0] - 1U);
    return strlen(digits) + 1 == name[0] && parse_number(digits, UINT16_MAX, &port) ? (uint16_t)port : 0;
}

static enum transport transport_of(const uint8_t *name)
{
    if (name[0] == strlen("_tcp") && memcmp(name + 1, "_tcp", name[0]) == 0)
        return TRANSPORT_TLS;
    if (name[0] == strlen("_quic") && memcmp(name + 1, "_quic", name[0]) == 0)
        return TRANSPORT_QUIC;
    return TRANSPORT_UNKNOWN;
}

static bool is_better(const struct offer *offer, const struct offer *best)
{
    if (offer->transport != best->transport)
        return offer->transport > best->transport;
    return offer->usable != best->usable ? offer->usable : offer->port < best->port;
}

static void consider_tlsa(struct tree *tree, struct tree_node node, enum transport transport, uint16_t port,
                          struct offer *best)
{
    struct offer offer = {port ? transport : TRANSPORT_UNKNOWN, port,
                          .tlsa = tree_records(tree, node, LDNS_RR_TYPE_TLSA)};
    if (!offer.tlsa.count)
        return;
    offer.name = tree_single(tree, node, LDNS_RR_TYPE_PTR, PROPERTY_DRAFT).data;
    for (size_t i = 0; i < offer.tlsa.count; i++) {
        struct rdata tlsa = tree_data(tree, offer.tlsa, i);
        best->pkix |= tlsa.data[0] <= USAGE_PKIX_EE;
        offer.usable |= is_usable(tlsa);
        if (!is_usable(tlsa) && tlsa.data[0] > USAGE_PKIX_EE)
            tree_note(tree, node, "a TLSA record has unknown parameters or a wrong length, and is ignored");
    }
    offer.pkix = best->pkix;
    if (is_better(&offer, best))
        *best = offer;
}

/* Misplaced TLSA records, and aliases that may stand for some, still say that clear text is not meant. */
static void consider_tlsa_below(struct tree *tree, struct tree_node below, struct offer *best)
{
    size_t failed_aliases = tree->outside_aliases + tree->dangling_aliases;
    for (struct tree_node protocol = {0}; tree_next(tree, below, &protocol);) {
        const uint8_t *label = tree_name(tree, protocol);
        if (label[1] != '_')
            continue;
        consider_tlsa(tree, tree_follow_cname(tree, protocol), TRANSPORT_UNKNOWN, 0, best);
        struct tree_node ports = tree_follow_dname(tree, protocol);
        for (struct tree_node port = {0}; tree_next(tree, ports, &port);)
            consider_tlsa(tree, tree_follow_cname(tree, port), transport_of(label),
                          port_of(tree_name(tree, port)), best);
    }
    if (best->transport == TRANSPORT_TCP && failed_aliases != tree->outside_aliases + tree->dangling_aliases)
        best->transport = TRANSPORT_UNKNOWN;
}

/* As in RFC 7671 §7, TLSA records may stand below an alias or below its target. */
static struct offer find_offer(struct tree *tree, struct tree_node node, struct tree_node target)
{
    struct offer best = {0};
    size_t dangling_aliases = tree->dangling_aliases;
    consider_tlsa_below(tree, tree_follow_dname(tree, node), &best);
    if (best.transport == TRANSPORT_TCP && !tree_same(node, target))
        consider_tlsa_below(tree, tree_follow_dname(tree, target), &best);
    consider_tlsa(tree, target, TRANSPORT_UNKNOWN, 0, &best);
    if (best.transport == TRANSPORT_TCP && dangling_aliases != tree->dangling_aliases)
        best.transport = TRANSPORT_UNKNOWN;
    return best;
}

static const char *why_unusable(const struct offer *offer)
{
    if (offer->pkix)
        return "a TLSA record has a PKIX usage (0 or 1)";
    if (offer->transport == TRANSPORT_UNKNOWN)
        return "its TLSA records cannot be found below _PORT._tcp or _PORT._quic";
    if (offer->transport == TRANSPORT_QUIC)
        return "it offers only QUIC, which is unsupported";
    return offer->transport == TRANSPORT_TLS && !offer->usable ? "none of its TLSA records is usable" : NULL;
}

static json_t *describe_offer(struct tree *tree, const struct offer *offer)
{
    static const char *const transports[] = {"tcp", "tls", "quic", "tls"};
    json_t *tlsa = json_array();
    for (size_t i = 0; i < offer->tlsa.count; i++)
        if (is_usable(tree_data(tree, offer->tlsa, i)))
            json_array_append_new(tlsa, value_tlsa(tree_data(tree, offer->tlsa, i)));
    return json_pack("{ss so? so so? ss?}", "transport", transports[offer->transport], "port",
                     offer->port ? json_integer(offer->port) : NULL, "tlsa", tlsa, "tls_name",
                     offer->name ? json_string(name_text(offer->name).text) : NULL, "unusable",
                     why_unusable(offer));
}

/* A text that can name no key is kept, so that the address is not used without one. */
static json_t *read_key(struct tree *tree, struct tree_node node)
{
    struct rdata data = tree_single(tree, node, LDNS_RR_TYPE_TXT, PROPERTY_DRAFT);
    if (!data.data)
        return json_null();
    json_t *key = value_key(data);
    uint8_t name[NAME_SIZE_MAX];
    if (!access_key_name(json_string_value(key), name))
        tree_note(tree, node, "\"%.80s\" cannot name a key, so the addresses here are not used",
                  json_string_value(key));
    return key;
}

static size_t add_addresses(struct servers *servers, struct tree_node node, uint16_t type, json_t *attributes)
{
    struct tree_set set = tree_records(servers->tree, node, type);
    for (size_t i = 0; i < set.count && tree_count_items(servers->tree, node, 1); i++) {
        json_t *server = json_pack("{so}", "address", value_address(tree_data(servers->tree, set, i)));
        json_object_update(server, attributes);
        json_array_append_new(servers->list, server);
    }
    return set.count;
}

static void read_server_label(struct servers *servers, struct tree_node node)
{
    struct tree *tree = servers->tree;
    struct tree_node target = tree_follow_cname(tree, node);
    json_t *key = read_key(tree, target);
    json_t *attributes = json_pack("{so}", "key", key);
    struct offer offer = {0};
    if (servers->primaries) {
        offer = find_offer(tree, node, target);
        json_object_update_new(attributes, describe_offer(tree, &offer));
    }
    size_t count = add_addresses(servers, target, LDNS_RR_TYPE_A, attributes);
    count += add_addresses(servers, target, LDNS_RR_TYPE_AAAA, attributes);
    if (count && why_unusable(&offer))
        tree_note(tree, node, "the primary is not used: %s", why_unusable(&offer));
    if (!count && (json_is_string(key) || offer.tlsa.count))
        tree_note(tree, node, "there is no address for the TXT or TLSA records to apply to");
    servers->set |= count || json_is_string(key) || offer.tlsa.count;
    json_decref(attributes);
}

static json_t *read_servers(struct tree *tree, struct tree_node node, bool primaries)
{
    struct servers servers = {.tree = tree, .list = json_array(), .primaries = primaries};
    read_server_label(&servers, node);
    struct tree_node below = tree_follow_dname(tree, node);
    for (struct tree_node label = {0}; tree_next(tree, below, &label);)
        read_server_label(&servers, label);
    if (servers.set)
        return servers.list;
    json_decref(servers.list);
    return NULL;
}

static json_t *property_primaries(struct tree *tree, struct tree_node node)
{
    return read_servers(tree, node, true);
}

static json_t *property_notify(struct tree *tree, struct tree_node node)
{
    return read_servers(tree, node, false);
}

struct list {
    struct tree *tree;
    json_t *entries;
    bool has_other_types;    /* there are records that no access list has */
    bool has_dangling_alias; /* an alias leads to neither APL nor TXT */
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
    tree_count_items(tree, node, json_array_size(prefixes));
    return prefixes;
}

static json_t *read_keys(struct tree *tree, struct tree_node node)
{
    struct tree_set set = tree_records(tree, node, LDNS_RR_TYPE_TXT);
    json_t *keys = set.count ? json_array() : NULL;
    for (size_t i = 0; i < set.count && tree_count_items(tree, node, 1); i++)
        json_array_append_new(keys, value_key(tree_data(tree, set, i)));
    return keys;
}

static void read_list_label(struct list *list, struct tree_node node)
{
    struct tree_node target = tree_follow_cname(list->tree, node);
    json_t *prefixes = read_prefixes(list->tree, target);
    json_t *keys = read_keys(list->tree, target);
    list->has_other_types |= tree_has_others(list->tree, target, LDNS_RR_TYPE_APL, LDNS_RR_TYPE_TXT);
    if (prefixes || keys) {
        tree_count_items(list->tree, node, 1);
        json_array_append_new(list->entries, json_pack("{so? so?}", "prefixes", prefixes, "keys", keys));
    } else {
        list->has_dangling_alias |= !tree_same(node, target);
    }
}

static struct list read_list(struct tree *tree, struct tree_node node)
{
    struct list list = {.tree = tree, .entries = json_array()};
    size_t dangling_aliases = tree->dangling_aliases;
    read_list_label(&list, node);
    struct tree_node below = tree_follow_dname(tree, node);
    for (struct tree_node label = {0}; tree_next(tree, below, &label);)
        read_list_label(&list, label);
    list.has_dangling_alias |= dangling_aliases != tree->dangling_aliases;
    return list;
}

static json_t *deny_instead(struct list *list, struct tree_node node, const char *why)
{
    tree_note(list->tree, node, "%s, so nobody is allowed", why);
    json_decref(list->entries);
    return property_deny_all();
}

/* The missing entry may have been a denial, so the others must not apply without it. */
static const char dangling_alias_text[] = "an alias leads to no APL or TXT record";

static json_t *property_allow_query(struct tree *tree, struct tree_node node)
{
    struct list list = read_list(tree, node);
    if (list.has_dangling_alias)
        return deny_instead(&list, node, dangling_alias_text);
    if (json_array_size(list.entries))
        return list.entries;
    json_decref(list.entries);
    return NULL;
}

static json_t *property_allow_transfer(struct tree *tree, struct tree_node node)
{
    struct list list = read_list(tree, node);
    if (list.has_dangling_alias)
        return deny_instead(&list, node, dangling_alias_text);
    if (list.has_other_types)
        return deny_instead(&list, node, "there are records other than APL, TXT and aliases");
    return json_array_size(list.entries) ? list.entries
                                         : deny_instead(&list, node, "there is no APL or TXT record");
}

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
    tree_count_octets(pool->tree, text.size);
    json_decref(value);
    buffer_free(&text);
    return pooled;
}

static struct pooled read_uncached(struct pool *pool, enum property property, struct tree_node node)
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
        return read_uncached(pool, property, node);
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
    struct pooled pooled = read_uncached(pool, property, node);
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
