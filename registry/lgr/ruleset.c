#include "registry/lgr/ruleset.h"

#include "base/memory.h"
#include "registry/lgr/reader.h"

#include <errno.h>
#include <regex.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define DATE "^[0-9]{4}-(0[1-9]|1[0-2])-(0[1-9]|[12][0-9]|3[01])$"

static const struct field {
    const char *name, *attributes, *form;
    bool repeats;
} fields[] = {
    {"version", "comment", NULL, false},
    {"date", "", DATE, false},
    {"language", "", NULL, true},
    {"scope", "type", NULL, true},
    {"description", "type", NULL, false},
    {"validity-start", "", DATE, false},
    {"validity-end", "", DATE, false},
    {"unicode-version", "", "^[0-9]{1,2}\\.[0-9]{1,2}\\.[0-9]{1,2}$", false},
    {"references", "", NULL, false},
};

static bool has_form(const char *text, const char *form)
{
    regex_t expression;
    if (regcomp(&expression, form, REG_EXTENDED | REG_NOSUB) != 0)
        return false;
    const bool matches = regexec(&expression, text, 0, NULL, 0) == 0;
    regfree(&expression);
    return matches;
}

static bool read_reference(struct lgr_reader *reader, const xmlNode *node)
{
    if (!lgr_is(node, "reference"))
        return lgr_refuse_element(reader, node);
    const char *id = lgr_required(reader, node, "id");
    if (!id || !lgr_expect(reader, node, "id comment", CONTENT_TEXT))
        return false;
    return lgr_symbol(reader, SYMBOL_REFERENCE, id, node)->first_use == node ||
           lgr_refuse(reader, node, "the reference '%s' is defined twice", id);
}

static bool read_field(struct lgr_reader *reader, const xmlNode *node, const struct field *field)
{
    if (!field->repeats && xml_sibling(node))
        return lgr_refuse(reader, xml_sibling(node), "<%s> is given twice", field->name);
    if (!lgr_expect(reader, node, field->attributes,
                    lgr_is(node, "references") ? CONTENT_ELEMENTS : CONTENT_TEXT))
        return false;
    for (const xmlNode *child = xml_first(node); child; child = xml_next(child))
        if (!read_reference(reader, child))
            return false;
    const char *text = xml_text(node, reader->scratch);
    return !field->form || has_form(text, field->form) ||
           lgr_refuse(reader, node, "'%.40s' is not a valid <%s>", text, field->name);
}

/* The `meta` section (RFC 7940 §4.3). Only its references and Unicode version bear on the rest. */
static bool read_meta(struct lgr_reader *reader, const xmlNode *meta)
{
    for (const xmlNode *node = xml_first(meta); node; node = xml_next(node)) {
        size_t i = 0;
        while (i < COUNT_OF(fields) && !lgr_is(node, fields[i].name))
            i++;
        if (i == COUNT_OF(fields))
            return lgr_refuse_element(reader, node);
        if (!read_field(reader, node, &fields[i]))
            return false;
    }
    reader->unicode_version = xml_text(xml_child(meta, "unicode-version"), reader->scratch);
    return lgr_expect(reader, meta, "", CONTENT_ELEMENTS);
}

static bool read_context(struct lgr_reader *reader, const xmlNode *node, struct lgr_condition *condition)
{
    const char *when = lgr_attribute(reader, node, "when");
    const char *not_when = lgr_attribute(reader, node, "not-when");
    if (when && not_when)
        return lgr_refuse(reader, node, "'when' and 'not-when' exclude each other");
    if (when || not_when)
        *condition = (struct lgr_condition){lgr_rule_named(reader, when ? when : not_when, node), !when};
    return true;
}

static bool read_type(struct lgr_reader *reader, const xmlNode *node, uint64_t *type)
{
    const char *name = lgr_attribute(reader, node, "type");
    *type = TYPE_UNNAMED;
    if (!name)
        return true;
    if (!*name || *name == '_' || strchr(name, ' '))
        return lgr_refuse(reader, node, "'%s' is not a valid variant type", name);
    struct lgr_symbol *symbol = lgr_symbol(reader, SYMBOL_TYPE, name, node);
    if (!symbol->type && reader->type_count == LIMIT_LGR_TYPES)
        return lgr_refuse(reader, node, "there are more than %d variant types", LIMIT_LGR_TYPES);
    if (!symbol->type)
        symbol->type = UINT64_C(1) << reader->type_count++;
    *type = symbol->type;
    return true;
}

static bool is_same_variant(const struct lgr_variant *a, const struct lgr_variant *b)
{
    return a->condition.rule == b->condition.rule && a->condition.negated == b->condition.negated &&
           points_compare(a->target, b->target) == 0;
}

static bool read_variant(struct lgr_reader *reader, const xmlNode *node, struct lgr_entry *entry)
{
    struct lgr_variant variant = {.line = xmlGetLineNo(node)};
    if (!lgr_is(node, "var"))
        return lgr_refuse_element(reader, node);
    if (!lgr_expect(reader, node, "cp type when not-when ref comment", CONTENT_NONE) ||
        !lgr_read_points(reader, node, LIMIT_LGR_SEQUENCE, &variant.target) ||
        !read_context(reader, node, &variant.condition) || !read_type(reader, node, &variant.type))
        return false;
    if (!entry->source.count && !variant.target.count)
        return lgr_refuse(reader, node, "a variant maps nothing to nothing");
    for (size_t i = 0; i < entry->variant_count; i++)
        if (is_same_variant(&entry->variants[i], &variant))
            return lgr_refuse(reader, node, "the variant %s is defined twice",
                              points_name(reader->scratch, variant.target));
    struct lgr_variant *place = &entry->variants[entry->variant_count++];
    if (points_compare(entry->source, variant.target) == 0) {
        *place = entry->variants[entry->reflexive_count];
        place = &entry->variants[entry->reflexive_count++];
    }
    *place = variant;
    return true;
}

static bool read_variants(struct lgr_reader *reader, const xmlNode *node, struct lgr_entry *entry)
{
    const size_t count = xmlChildElementCount((xmlNode *)node);
    if (!count)
        return entry->source.count || lgr_refuse(reader, node, "a <char> with an empty 'cp' needs a variant");
    if (count > LIMIT_LGR_VARIANTS)
        return lgr_refuse(reader, node, "a <char> has more than %d variants", LIMIT_LGR_VARIANTS);
    entry->variants = ARENA_ARRAY(&reader->set->arena, struct lgr_variant, count);
    entry->next_with_variants = reader->set->with_variants;
    reader->set->with_variants = entry;
    for (const xmlNode *child = xml_first(node); child; child = xml_next(child))
        if (!read_variant(reader, child, entry))
            return false;
    return true;
}

static bool read_tags(struct lgr_reader *reader, const xmlNode *node, uint32_t first, uint32_t last)
{
    const char *list = lgr_attribute(reader, node, "tag");
    for (const char *tag; (tag = lgr_next_word(reader, &list));) {
        struct lgr_symbol *symbol = lgr_symbol(reader, SYMBOL_TAG, tag, node);
        if (!symbol->set)
            symbol->set = lgr_new_class(reader, node);
        if (!symbol->set)
            return false;
        if (uset_contains(symbol->set, (UChar32)first))
            return lgr_refuse(reader, node, "the tag '%s' is given twice", tag);
        if (!lgr_add_range(reader, node, symbol->set, first, last))
            return false;
    }
    return true;
}

static bool refuse_duplicate(struct lgr_reader *reader, const xmlNode *node, struct points source)
{
    return lgr_refuse(reader, node, "%s is defined twice", points_name(reader->scratch, source));
}

/* A single code point is always last in its list, so all of a range can share one entry. */
static bool enter(struct lgr_reader *reader, const xmlNode *node, struct lgr_entry *entry,
                  struct points source)
{
    void **slot = point_table_slot(&reader->set->entries, source.at[0], &reader->set->arena);
    struct lgr_entry *longer = NULL;
    size_t sequences = source.count > 1;
    for (struct lgr_entry *other = *slot; other; other = other->shorter) {
        if (other->source.count == source.count &&
            (source.count == 1 || points_compare(other->source, source) == 0))
            return refuse_duplicate(reader, node, source);
        if (other->source.count > source.count)
            longer = other;
        sequences += other->source.count > 1;
    }
    if (sequences > LIMIT_LGR_SEQUENCES_PER_START)
        return lgr_refuse(reader, node, "more than %d sequences start with U+%04X",
                          LIMIT_LGR_SEQUENCES_PER_START, source.at[0]);
    entry->shorter = longer ? longer->shorter : *slot;
    if (longer)
        longer->shorter = entry;
    else
        *slot = entry;
    return true;
}

static bool read_char(struct lgr_reader *reader, const xmlNode *node, struct lgr_entry *entry)
{
    if (!lgr_expect(reader, node, "cp when not-when tag ref comment", CONTENT_ELEMENTS) ||
        !lgr_read_points(reader, node, LIMIT_LGR_SEQUENCE, &entry->source) ||
        !read_variants(reader, node, entry))
        return false;
    const struct points source = entry->source;
    if (source.count != 1 && lgr_attribute(reader, node, "tag"))
        return lgr_refuse(reader, node, "only a single code point may have a 'tag'");
    if (source.count)
        return enter(reader, node, entry, source) && read_tags(reader, node, source.at[0], source.at[0]);
    if (reader->set->empty)
        return refuse_duplicate(reader, node, source);
    reader->set->empty = entry;
    return true;
}

static bool read_range(struct lgr_reader *reader, const xmlNode *node, struct lgr_entry *entry)
{
    uint32_t range[2];
    if (!lgr_expect(reader, node, "first-cp last-cp when not-when tag ref comment", CONTENT_NONE))
        return false;
    const char *const ends[] = {lgr_required(reader, node, "first-cp"),
                                lgr_required(reader, node, "last-cp")};
    if (!ends[0] || !ends[1] || !lgr_read_range(reader, node, ends, range))
        return false;
    entry->source = points_copy(&reader->set->arena, (struct points){range, 1});
    for (uint32_t point = range[0]; point <= range[1]; point++)
        if (!enter(reader, node, entry, (struct points){&point, 1}))
            return false;
    return read_tags(reader, node, range[0], range[1]);
}

static bool read_entry(struct lgr_reader *reader, const xmlNode *node)
{
    struct lgr_entry *entry = arena_new(&reader->set->arena, sizeof(*entry));
    if (!read_context(reader, node, &entry->condition))
        return false;
    if (lgr_is(node, "char"))
        return read_char(reader, node, entry);
    return lgr_is(node, "range") ? read_range(reader, node, entry) : lgr_refuse_element(reader, node);
}

/* The `data` section: the repertoire and its variant mappings (RFC 7940 §5). */
static bool read_data(struct lgr_reader *reader, const xmlNode *data)
{
    if (!lgr_expect(reader, data, "", CONTENT_ELEMENTS))
        return false;
    for (const xmlNode *node = xml_first(data); node; node = xml_next(node))
        if (!read_entry(reader, node))
            return false;
    return xml_first(data) || lgr_refuse(reader, data, "<data> has no code points");
}

static const xmlNode *take_section(const xmlNode **next, const char *name)
{
    const xmlNode *section = lgr_is(*next, name) ? *next : NULL;
    if (section)
        *next = xml_next(section);
    return section;
}

static bool read_root(struct lgr_reader *reader, const xmlNode *root)
{
    if (!lgr_is(root, "lgr"))
        return lgr_refuse(reader, root, "<%s> is not an <lgr> in the namespace " LGR_NAMESPACE,
                          xml_name(root));
    const xmlNode *next = xml_first(root);
    const xmlNode *meta = take_section(&next, "meta");
    const xmlNode *data = take_section(&next, "data");
    const xmlNode *rules = data ? take_section(&next, "rules") : NULL;
    if (next)
        return lgr_refuse_element(reader, next);
    if (!data)
        return lgr_refuse(reader, root, "<lgr> lacks <data>");
    if (!lgr_expect(reader, root, "", CONTENT_ELEMENTS) || (meta && !read_meta(reader, meta)) ||
        !read_data(reader, data) || (rules && !lgr_read_rules(reader, rules)))
        return false;
    lgr_add_default_actions(reader);
    return lgr_check_rules_are_defined(reader);
}

static bool read_file(const char *path, struct buffer *content, struct error *error)
{
    FILE *file = fopen(path, "re");
    if (!file)
        return error_set(error, "%s", strerror(errno));
    char block[8192];
    while (content->size <= LIMIT_LGR_FILE_BYTES && !feof(file) && !ferror(file))
        buffer_add(content, block, fread(block, 1, sizeof(block), file));
    const int failure = ferror(file) ? errno : 0;
    fclose(file);
    if (failure)
        return error_set(error, "%s", strerror(failure));
    return content->size <= LIMIT_LGR_FILE_BYTES ||
           error_set(error, "the file is larger than %d MiB", LIMIT_LGR_FILE_BYTES >> 20);
}

static bool fill(struct ruleset *set, struct error *error)
{
    struct buffer content = {0};
    xmlDoc *document =
        read_file(set->path, &content, error) ? xml_parse(content.data, content.size, error) : NULL;
    buffer_free(&content);
    if (!document)
        return false;
    struct arena scratch = {0};
    struct lgr_reader reader = {.set = set, .scratch = &scratch, .error = error};
    const bool read = read_root(&reader, xmlDocGetRootElement(document));
    lgr_free_symbols(&reader);
    arena_clear(&scratch);
    xmlFreeDoc(document);
    return read;
}

struct ruleset *ruleset_load(const char *path, struct error *error)
{
    struct ruleset *set = memory_new(sizeof(*set));
    set->path = arena_copy_text(&set->arena, path);
    xml_prepare();
    if (fill(set, error))
        return set;
    (void)error_wrap(error, "%s", path);
    ruleset_free(set);
    return NULL;
}

void ruleset_free(struct ruleset *set)
{
    for (size_t i = 0; i < set->class_count; i++)
        uset_close(set->classes[i]);
    arena_clear(&set->arena);
    free(set);
}
