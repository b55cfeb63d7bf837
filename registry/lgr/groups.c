#include "registry/lgr/groups.h"

#include "base/memory.h"
#include "base/parse.h"
#include "dns/name.h"
#include "registry/lgr/label_rules.h"

#include <openssl/sha.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* The rule sets of one parent, or with no parent those of all others. */
struct zone_rules {
    const char *parent, *parent_index;
    const char **paths;
    size_t path_count;
    struct label_rules *lgr;
};

struct groups {
    struct arena arena;
    struct zone_rules *zones;
    size_t count;
    struct placement digest;
};

struct label {
    char text[4 * NAME_LABEL_MAX + 1];
};

static struct label first_label(const char *name)
{
    struct label label;
    snprintf(label.text, sizeof(label.text), "%.*s", (int)strcspn(name, "."), name);
    return label;
}

static const char *name_above(const char *name)
{
    const char *dot = strchr(name, '.');
    return dot ? dot + 1 : "";
}

/* True if any label has a variant. */
static bool add_index(const struct label_rules *lgr, const char *name, struct buffer *index)
{
    bool has_variants = false;
    for (; *name; name = name_above(name)) {
        has_variants |= label_rules_index(lgr, first_label(name).text, index);
        buffer_add_char(index, '.');
    }
    return has_variants;
}

static bool covers(const struct zone_rules *zone, const char *parent)
{
    struct buffer index = {0};
    add_index(zone->lgr, parent, &index);
    bool same = strcmp(buffer_text(&index), zone->parent_index) == 0;
    buffer_free(&index);
    return same;
}

/* A parent's rules are those of its variants too. */
static const struct label_rules *rules_for(const struct groups *groups, const char *name)
{
    const struct label_rules *general = NULL;
    for (size_t i = 0; groups && i < groups->count; i++) {
        const struct zone_rules *zone = &groups->zones[i];
        if (!zone->parent)
            general = zone->lgr;
        else if (covers(zone, name_above(name)))
            return zone->lgr;
    }
    return general;
}

/* Frees the text. */
static void set_key(struct placement *placement, struct buffer *text)
{
    uint8_t digest[SHA256_DIGEST_LENGTH];
    SHA256((const uint8_t *)text->data, text->size, digest);
    buffer_truncate(text, 0);
    buffer_add_hex(text, digest, (sizeof(placement->key) - 1) / 2);
    memcpy(placement->key, text->data, sizeof(placement->key));
    buffer_free(text);
}

struct placement groups_place(const struct groups *groups, const char *name)
{
    const struct label_rules *lgr = rules_for(groups, name);
    struct placement placement = {0};
    if (!lgr)
        return placement;
    struct buffer index = {0};
    placement.has_variants = label_rules_index(lgr, first_label(name).text, &index);
    buffer_add_char(&index, '.');
    placement.parent_has_variants = add_index(lgr, name_above(name), &index);
    set_key(&placement, &index);
    return placement;
}

/* The rules are for internationalized labels: those for Greek do not forbid plain ASCII. */
bool groups_admit(const struct groups *groups, const char *name, struct error *why)
{
    const struct label_rules *lgr =
        strncmp(name, "xn--", strlen("xn--")) == 0 ? rules_for(groups, name) : NULL;
    return !lgr || label_rules_judge(lgr, first_label(name).text, why) == DISPOSITION_ALLOCATABLE;
}

/* The primary's own label is always allocatable under a variant of the parent. */
bool groups_allow(const struct groups *groups, const char *primary, const char *name)
{
    const struct label_rules *lgr = rules_for(groups, name);
    const struct label first = first_label(primary);
    const struct label second = first_label(name);
    return lgr && (strcmp(first.text, second.text) == 0 ||
                   label_rules_judge_variant(lgr, first.text, second.text) == DISPOSITION_ALLOCATABLE);
}

static struct zone_rules *zone_rules_of(struct groups *groups, const char *parent, size_t capacity)
{
    for (struct zone_rules *zone = groups->zones; zone < groups->zones + groups->count; zone++)
        if (parent && zone->parent ? strcmp(parent, zone->parent) == 0 : parent == zone->parent)
            return zone;
    groups->zones[groups->count] =
        (struct zone_rules){.parent = parent, .paths = ARENA_ARRAY(&groups->arena, const char *, capacity)};
    return &groups->zones[groups->count++];
}

/* Each item is FILE or PARENT=FILE. */
static bool read_setting(struct groups *groups, const char *text, struct error *error)
{
    char *rest = arena_copy_text(&groups->arena, text);
    size_t capacity = strlen(rest) / 2 + 1;
    groups->zones = ARENA_ARRAY(&groups->arena, struct zone_rules, capacity);
    for (char *item; (item = parse_take_path(&rest));) {
        const char *parent = NULL;
        if (item[strcspn(item, "=/")] == '=') {
            uint8_t name[NAME_SIZE_MAX];
            if (!name_parse_typed(strsep(&item, "="), name, error))
                return false;
            if (!*item)
                return error_set(error, "no file follows %s=", name_text(name).text);
            parent = arena_copy_text(&groups->arena, *name ? name_text(name).text : "");
        }
        struct zone_rules *zone = zone_rules_of(groups, parent, capacity);
        zone->paths[zone->path_count++] = item;
    }
    return groups->count || error_set(error, "it names no file");
}

static bool load_zone_rules(struct groups *groups, struct zone_rules *zone, struct error *error)
{
    if (!(zone->lgr = label_rules_load(zone->paths, zone->path_count, error)))
        return false;
    struct buffer index = {0};
    add_index(zone->lgr, zone->parent ? zone->parent : "", &index);
    zone->parent_index = arena_copy_text(&groups->arena, buffer_text(&index));
    buffer_free(&index);
    for (const struct zone_rules *other = groups->zones; zone->parent && other < zone; other++)
        if (other->parent && (covers(other, zone->parent) || covers(zone, other->parent)) &&
            strcmp(label_rules_digest(other->lgr), label_rules_digest(zone->lgr)) != 0)
            return error_set(error, "%s and %s are variants of each other, so they need the same rule sets",
                             other->parent, zone->parent);
    return true;
}

/* So that the order in which the setting has them makes no difference to the digest. */
static int compare_zones(const void *a, const void *b)
{
    const char *first = ((const struct zone_rules *)a)->parent;
    const char *second = ((const struct zone_rules *)b)->parent;
    return strcmp(first ? first : "*", second ? second : "*");
}

bool groups_load(const struct settings *settings, struct groups **loaded, struct error *error)
{
    *loaded = NULL;
    if (!settings->label_rules)
        return true;
    struct groups *groups = memory_new(sizeof(*groups));
    struct buffer digests = {0};
    bool ok = read_setting(groups, settings->label_rules, error);
    qsort(groups->zones, groups->count, sizeof(*groups->zones), compare_zones);
    for (struct zone_rules *zone = groups->zones; ok && zone < groups->zones + groups->count; zone++)
        if ((ok = load_zone_rules(groups, zone, error)))
            buffer_printf(&digests, "%s=%s,", zone->parent ? zone->parent : "*",
                          label_rules_digest(zone->lgr));
    set_key(&groups->digest, &digests);
    if (ok)
        *loaded = groups;
    else
        groups_free(groups);
    return ok || error_wrap(error, "%s", "label-rules");
}

void groups_free(struct groups *groups)
{
    if (!groups)
        return;
    for (size_t i = 0; i < groups->count; i++)
        label_rules_free(groups->zones[i].lgr);
    arena_clear(&groups->arena);
    free(groups);
}

const char *groups_digest(const struct groups *groups)
{
    return groups->digest.key;
}
