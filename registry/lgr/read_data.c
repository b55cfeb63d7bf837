/* The `data` section: the repertoire and its variant mappings (RFC 7940 §5). */
#include "registry/lgr/reader.h"

#include <string.h>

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
    const size_t count = lgr_child_count(node);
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

bool lgr_read_data(struct lgr_reader *reader, const xmlNode *data)
{
    if (!lgr_expect(reader, data, "", CONTENT_ELEMENTS))
        return false;
    for (const xmlNode *node = xml_first(data); node; node = xml_next(node))
        if (!read_entry(reader, node))
            return false;
    return xml_first(data) || lgr_refuse(reader, data, "<data> has no code points");
}
