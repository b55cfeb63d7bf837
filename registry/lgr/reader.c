#include "registry/lgr/reader.h"

#include <stdlib.h>
#include <string.h>
#include <uthash.h>

struct symbol_entry {
    struct lgr_symbol symbol;
    UT_hash_handle hh;
};

void lgr_set_error(struct lgr_reader *reader, const xmlNode *node, const char *format, ...)
{
    va_list values;
    va_start(values, format);
    const char *why = arena_vprintf(reader->scratch, format, values);
    va_end(values);
    error_format(reader->error, "line %ld: %s", xmlGetLineNo(node), why);
}

void lgr_set_element_error(struct lgr_reader *reader, const xmlNode *node)
{
    if (strcmp(xml_namespace(node), LGR_NAMESPACE) != 0)
        lgr_set_error(reader, node, "<%s> is not in the namespace " LGR_NAMESPACE, xml_name(node));
    else
        lgr_set_error(reader, node, "<%s> is not supported at this place in <%s>", xml_name(node),
                      xml_name(node->parent));
}

bool lgr_is(const xmlNode *node, const char *name)
{
    return xml_is(node, LGR_NAMESPACE, name);
}

const char *lgr_attribute(struct lgr_reader *reader, const xmlNode *node, const char *name)
{
    return xml_attribute(node, name, reader->scratch);
}

const char *lgr_required(struct lgr_reader *reader, const xmlNode *node, const char *name)
{
    const char *value = lgr_attribute(reader, node, name);
    if (!value)
        lgr_set_error(reader, node, "<%s> lacks the attribute '%s'", xml_name(node), name);
    return value;
}

const char *lgr_next_word(struct lgr_reader *reader, const char **list)
{
    if (!*list || !**list)
        return NULL;
    const size_t size = strcspn(*list, " ");
    const char *word = memcpy(arena_new(reader->scratch, size + 1), *list, size);
    *list += size + ((*list)[size] == ' ');
    return word;
}

bool lgr_has_word(const char *list, const char *word)
{
    const size_t wanted = strlen(word);
    while (*list) {
        const size_t size = strcspn(list, " ");
        if (size == wanted && strncmp(list, word, size) == 0)
            return true;
        list += size + (list[size] == ' ');
    }
    return false;
}

static bool expect_content(struct lgr_reader *reader, const xmlNode *node, enum content content)
{
    for (const xmlNode *child = node->children; child; child = child->next) {
        if (child->type == XML_ELEMENT_NODE && content != CONTENT_ELEMENTS)
            return lgr_refuse_element(reader, child);
        if (child->type == XML_TEXT_NODE && content != CONTENT_TEXT && !xmlIsBlankNode(child))
            return lgr_refuse(reader, node, "<%s> may not hold the text '%.40s'", xml_name(node),
                              xml_text(child, reader->scratch));
    }
    return true;
}

bool lgr_expect(struct lgr_reader *reader, const xmlNode *node, const char *attributes, enum content content)
{
    for (const xmlAttr *attribute = node->properties; attribute; attribute = attribute->next)
        if (attribute->ns || !lgr_has_word(attributes, (const char *)attribute->name))
            return lgr_refuse(reader, node, "the attribute '%s' is not supported on this <%s>",
                              (const char *)attribute->name, xml_name(node));
    const char *list = lgr_attribute(reader, node, "ref");
    for (const char *id; (id = lgr_next_word(reader, &list));)
        if (!lgr_find(reader, SYMBOL_REFERENCE, id))
            return lgr_refuse(reader, node, "the reference '%s' is not defined", id);
    return expect_content(reader, node, content);
}

static bool read_point(struct lgr_reader *reader, const xmlNode *node, const char *text, uint32_t *point)
{
    const size_t digits = strspn(text, "0123456789ABCDEF");
    if (text[digits] || digits < 4 || digits > 6)
        return lgr_refuse(reader, node,
                          "'%.40s' is not a code point: write 4 to 6 upper-case hexadecimal digits", text);
    *point = (uint32_t)strtoul(text, NULL, 16);
    return (*point && point_is_scalar(*point)) || lgr_refuse(reader, node, "'%s' is not a character", text);
}

bool lgr_read_range(struct lgr_reader *reader, const xmlNode *node, const char *const ends[2],
                    uint32_t range[2])
{
    if (!read_point(reader, node, ends[0], &range[0]) || !read_point(reader, node, ends[1], &range[1]))
        return false;
    return range[0] <= range[1] ||
           lgr_refuse(reader, node, "the range %s-%s runs backwards", ends[0], ends[1]);
}

bool lgr_read_points(struct lgr_reader *reader, const xmlNode *node, size_t most, struct points *points)
{
    uint32_t storage[LABEL_MOST_POINTS];
    size_t count = 0;
    const char *list = lgr_required(reader, node, "cp");
    if (!list)
        return false;
    for (const char *word; (word = lgr_next_word(reader, &list)); count++) {
        if (count == most)
            return lgr_refuse(reader, node, "a sequence has more than %zu code points", most);
        if (!read_point(reader, node, word, &storage[count]))
            return false;
    }
    *points = points_copy(&reader->set->arena, (struct points){storage, count});
    return true;
}

struct lgr_symbol *lgr_find(const struct lgr_reader *reader, enum symbol_kind kind, const char *name)
{
    struct symbol_entry *entry = NULL;
    HASH_FIND(hh, reader->symbols[kind], name, (unsigned)strlen(name), entry);
    return entry ? &entry->symbol : NULL;
}

/* NOLINTNEXTLINE(readability-function-size): uthash's macros are long. */
struct lgr_symbol *lgr_symbol(struct lgr_reader *reader, enum symbol_kind kind, const char *name,
                              const xmlNode *node)
{
    struct lgr_symbol *known = lgr_find(reader, kind, name);
    if (known)
        return known;
    struct symbol_entry *entry = arena_new(reader->scratch, sizeof(*entry));
    entry->symbol.first_use = node;
    HASH_ADD_KEYPTR(hh, reader->symbols[kind], name, (unsigned)strlen(name), entry);
    return &entry->symbol;
}

struct lgr_rule *lgr_rule_named(struct lgr_reader *reader, const char *name, const xmlNode *node)
{
    struct lgr_symbol *symbol = lgr_symbol(reader, SYMBOL_RULE, name, node);
    if (!symbol->rule) {
        symbol->rule = arena_new(&reader->set->arena, sizeof(*symbol->rule));
        symbol->rule->name = arena_copy_text(&reader->set->arena, name);
    }
    return symbol->rule;
}

/* Rules and classes share their names, which are XML IDs in the schema. */
const char *lgr_new_name(struct lgr_reader *reader, const xmlNode *node)
{
    const char *name = lgr_required(reader, node, "name");
    if (!name)
        return NULL;
    const struct lgr_symbol *rule = lgr_find(reader, SYMBOL_RULE, name);
    if (!*name || strchr(name, ' '))
        lgr_set_error(reader, node, "the name '%s' is not one word", name);
    else if (lgr_find(reader, SYMBOL_CLASS, name) || (rule && rule->rule->pattern))
        lgr_set_error(reader, node, "the name '%s' is defined twice", name);
    else
        return name;
    return NULL;
}

bool lgr_check_rules_are_defined(struct lgr_reader *reader)
{
    for (const struct symbol_entry *entry = reader->symbols[SYMBOL_RULE]; entry; entry = entry->hh.next)
        if (!entry->symbol.rule->pattern)
            return lgr_refuse(reader, entry->symbol.first_use, "the rule '%s' is not defined",
                              entry->symbol.rule->name);
    return true;
}

void lgr_free_symbols(struct lgr_reader *reader)
{
    for (size_t kind = 0; kind < SYMBOL_KINDS; kind++)
        HASH_CLEAR(hh, reader->symbols[kind]);
}
