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
struct shelf {
    const char *parent, *parent_index;
    const char **paths;
    size_t path_count;
    struct rulebook *book;
};

struct groups {
    struct arena arena;
    struct shelf *shelves;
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
static bool add_index(const struct rulebook *book, const char *name, struct buffer *index)
{
    bool has_variants = false;
    for (; *name; name = name_above(name)) {
        has_variants |= rulebook_index(book, first_label(name).text, index);
        buffer_add_char(index, '.');
    }
    return has_variants;
}

static bool covers(const struct shelf *shelf, const char *parent)
{
    struct buffer index = {0};
    add_index(shelf->book, parent, &index);
    bool same = strcmp(buffer_text(&index), shelf->parent_index) == 0;
    buffer_free(&index);
    return same;
}

/* A parent's rules are those of its variants too. */
static const struct rulebook *book_for(const struct groups *groups, const char *name)
{
    const struct rulebook *general = NULL;
    for (size_t i = 0; groups && i < groups->count; i++) {
        const struct shelf *shelf = &groups->shelves[i];
        if (!shelf->parent)
            general = shelf->book;
        else if (covers(shelf, name_above(name)))
            return shelf->book;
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
    const struct rulebook *book = book_for(groups, name);
    struct placement placement = {0};
    if (!book)
        return placement;
    struct buffer index = {0};
    placement.has_variants = rulebook_index(book, first_label(name).text, &index);
    buffer_add_char(&index, '.');
    placement.parent_has_variants = add_index(book, name_above(name), &index);
    set_key(&placement, &index);
    return placement;
}

/* The rules are for internationalized labels: those for Greek do not forbid plain ASCII. */
bool groups_admit(const struct groups *groups, const char *name, struct error *why)
{
    const struct rulebook *book = strncmp(name, "xn--", strlen("xn--")) == 0 ? book_for(groups, name) : NULL;
    return !book || rulebook_judge(book, first_label(name).text, why) == DISPOSITION_ALLOCATABLE;
}

/* The same label under a variant of the parent is the primary's to have. */
bool groups_allow(const struct groups *groups, const char *primary, const char *name)
{
    const struct rulebook *book = book_for(groups, name);
    const struct label first = first_label(primary);
    const struct label second = first_label(name);
    return book && (strcmp(first.text, second.text) == 0 ||
                    rulebook_judge_variant(book, first.text, second.text) == DISPOSITION_ALLOCATABLE);
}

static struct shelf *shelf_of(struct groups *groups, const char *parent, size_t room)
{
    for (struct shelf *shelf = groups->shelves; shelf < groups->shelves + groups->count; shelf++)
        if (parent && shelf->parent ? strcmp(parent, shelf->parent) == 0 : parent == shelf->parent)
            return shelf;
    groups->shelves[groups->count] =
        (struct shelf){.parent = parent, .paths = ARENA_ARRAY(&groups->arena, const char *, room)};
    return &groups->shelves[groups->count++];
}

/* Each item is FILE or PARENT=FILE. */
static bool read_setting(struct groups *groups, const char *text, struct error *error)
{
    char *rest = arena_copy_text(&groups->arena, text);
    size_t room = strlen(rest) / 2 + 1;
    groups->shelves = ARENA_ARRAY(&groups->arena, struct shelf, room);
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
        struct shelf *shelf = shelf_of(groups, parent, room);
        shelf->paths[shelf->path_count++] = item;
    }
    return groups->count || error_set(error, "it names no file");
}

static bool load_shelf(struct groups *groups, struct shelf *shelf, struct error *error)
{
    if (!(shelf->book = rulebook_load(shelf->paths, shelf->path_count, error)))
        return false;
    struct buffer index = {0};
    add_index(shelf->book, shelf->parent ? shelf->parent : "", &index);
    shelf->parent_index = arena_copy_text(&groups->arena, buffer_text(&index));
    buffer_free(&index);
    for (const struct shelf *other = groups->shelves; shelf->parent && other < shelf; other++)
        if (other->parent && (covers(other, shelf->parent) || covers(shelf, other->parent)) &&
            strcmp(rulebook_digest(other->book), rulebook_digest(shelf->book)) != 0)
            return error_set(error, "%s and %s are variants of each other, so they need the same rule sets",
                             other->parent, shelf->parent);
    return true;
}

/* So that the order in which the setting has them makes no difference to the digest. */
static int compare_shelves(const void *a, const void *b)
{
    const char *first = ((const struct shelf *)a)->parent;
    const char *second = ((const struct shelf *)b)->parent;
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
    qsort(groups->shelves, groups->count, sizeof(*groups->shelves), compare_shelves);
    for (struct shelf *shelf = groups->shelves; ok && shelf < groups->shelves + groups->count; shelf++)
        if ((ok = load_shelf(groups, shelf, error)))
            buffer_printf(&digests, "%s=%s,", shelf->parent ? shelf->parent : "*",
                          rulebook_digest(shelf->book));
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
        rulebook_free(groups->shelves[i].book);
    arena_clear(&groups->arena);
    free(groups);
}

const char *groups_digest(const struct groups *groups)
{
    return groups->digest.key;
}
