/* Character classes (RFC 7940 §6.2), as ICU's sets. */
#include "base/limits.h"
#include "base/memory.h"
#include "base/parse.h"
#include "registry/lgr/reader.h"

#include <string.h>
#include <sys/param.h>
#include <unicode/uchar.h>

static const struct property {
    const char *name;
    UProperty code;
} properties[] = {
    {"gc", UCHAR_GENERAL_CATEGORY_MASK},
    {"sc", UCHAR_SCRIPT},
    {"ccc", UCHAR_CANONICAL_COMBINING_CLASS},
    {"bc", UCHAR_BIDI_CLASS},
    {"jt", UCHAR_JOINING_TYPE},
    {"InSC", UCHAR_INDIC_SYLLABIC_CATEGORY},
    {"Dep", UCHAR_DEPRECATED},
};

static const struct set_operator {
    const char *name;
    size_t least, most;
    const char *operands;
    void (*combine)(USet *set, const USet *other);
} operators[] = {
    {"complement", 1, 1, "one class", NULL},
    {"union", 2, SIZE_MAX, "two classes or more", uset_addAll},
    {"intersection", 2, 2, "two classes", uset_retainAll},
    {"difference", 2, 2, "two classes", uset_removeAll},
    {"symmetric-difference", 2, 2, "two classes", uset_complementAll},
};

USet *lgr_new_class(struct lgr_reader *reader, const xmlNode *node)
{
    struct ruleset *set = reader->set;
    if (set->class_count < LIMIT_LGR_CLASSES)
        return set->classes[set->class_count++] = memory_require(uset_openEmpty());
    lgr_complain(reader, node, "there are more than %d classes and tags", LIMIT_LGR_CLASSES);
    return NULL;
}

/* A class that is made from another is a copy, so a small file could fill the memory. ICU would not tell. */
static bool count_ranges(struct lgr_reader *reader, const xmlNode *node, int32_t more)
{
    reader->ranges += (uint64_t)more;
    return reader->ranges <= LIMIT_LGR_RANGES ||
           lgr_refuse(reader, node, "the classes and tags take more than %d ranges of code points",
                      LIMIT_LGR_RANGES);
}

bool lgr_add_range(struct lgr_reader *reader, const xmlNode *node, USet *set, uint32_t first, uint32_t last)
{
    uset_addRange(set, (UChar32)first, (UChar32)last);
    return count_ranges(reader, node, 1);
}

static const struct set_operator *operator_of(const xmlNode *node)
{
    for (size_t i = 0; i < COUNT_OF(operators); i++)
        if (lgr_is(node, operators[i].name))
            return &operators[i];
    return NULL;
}

bool lgr_is_class(const xmlNode *node)
{
    return lgr_is(node, "class") || operator_of(node);
}

static bool check_unicode_version(struct lgr_reader *reader, const xmlNode *node, const char *property)
{
    if (!reader->unicode_version)
        return lgr_refuse(reader, node, "the property '%s' needs a <unicode-version> in <meta>", property);
    UVersionInfo wanted;
    UVersionInfo known;
    u_versionFromString(wanted, reader->unicode_version);
    u_getUnicodeVersion(known);
    return memcmp(wanted, known, sizeof(known)) <= 0 ||
           lgr_refuse(reader, node, "the property '%s' needs Unicode %s, and this system's ICU has %d.%d",
                      property, reader->unicode_version, known[0], known[1]);
}

/* ICU matches names loosely, which §6.2.3 forbids. */
static bool find_value(UProperty property, const char *name, int32_t *value)
{
    uint64_t number = 0;
    if (property == UCHAR_CANONICAL_COMBINING_CLASS && parse_number(name, 254, &number)) {
        *value = (int32_t)number;
        return true;
    }
    *value = u_getPropertyValueEnum(property, name);
    const char *brief = u_getPropertyValueName(property, *value, U_SHORT_PROPERTY_NAME);
    const char *full = u_getPropertyValueName(property, *value, U_LONG_PROPERTY_NAME);
    return (brief && strcmp(name, brief) == 0) || (full && strcmp(name, full) == 0);
}

static bool add_property(struct lgr_reader *reader, const xmlNode *node, const char *text, USet *set)
{
    const size_t size = strcspn(text, ":");
    for (size_t i = 0; i < COUNT_OF(properties); i++) {
        if (strlen(properties[i].name) != size || strncmp(text, properties[i].name, size) != 0)
            continue;
        int32_t value = 0;
        if (!check_unicode_version(reader, node, text))
            return false;
        if (!text[size] || !find_value(properties[i].code, text + size + 1, &value))
            return lgr_refuse(reader, node, "the property '%s' has no known value", text);
        UErrorCode status = U_ZERO_ERROR;
        uset_applyIntPropertyValue(set, properties[i].code, value, &status);
        if (U_FAILURE(status))
            return lgr_refuse(reader, node, "the property '%s': %s", text, u_errorName(status));
        return count_ranges(reader, node, uset_getItemCount(set));
    }
    return lgr_refuse(reader, node, "the property '%s' is not supported", text);
}

/* A tag that nothing has gives the empty class (§6.2.2). */
static bool add_tagged(struct lgr_reader *reader, const xmlNode *node, const char *tag, USet *set)
{
    if (!*tag || strchr(tag, ' '))
        return lgr_refuse(reader, node, "'from-tag' takes one tag, not '%s'", tag);
    const struct lgr_symbol *symbol = lgr_find(reader, SYMBOL_TAG, tag);
    if (symbol)
        uset_addAll(set, symbol->set);
    return count_ranges(reader, node, uset_getItemCount(set));
}

static bool add_listed(struct lgr_reader *reader, const xmlNode *node, const char *list, USet *set)
{
    for (const char *word; (word = lgr_next_word(reader, &list));) {
        char *first = arena_copy_text(reader->scratch, word);
        char *hyphen = strchr(first, '-');
        if (hyphen)
            *hyphen = '\0';
        uint32_t range[2];
        if (!lgr_read_range(reader, node, (const char *const[]){first, hyphen ? hyphen + 1 : first}, range) ||
            !lgr_add_range(reader, node, set, range[0], range[1]))
            return false;
    }
    return true;
}

static bool add_declared(struct lgr_reader *reader, const xmlNode *node, USet *set)
{
    const char *property = lgr_attribute(reader, node, "property");
    const char *tag = lgr_attribute(reader, node, "from-tag");
    const char *list = xml_text(node, reader->scratch);
    if ((property != NULL) + (tag != NULL) + (*list != '\0') != 1)
        return lgr_refuse(
            reader, node,
            "a <class> takes one of 'by-ref', 'property', 'from-tag' and a list of code points");
    if (property)
        return add_property(reader, node, property, set);
    return tag ? add_tagged(reader, node, tag, set) : add_listed(reader, node, list, set);
}

static bool add_combined(struct lgr_reader *reader, const xmlNode *node, const struct set_operator *operation,
                         USet *set)
{
    const size_t count = lgr_child_count(node);
    if (count < operation->least || count > operation->most)
        return lgr_refuse(reader, node, "<%s> takes %s", operation->name, operation->operands);
    for (const xmlNode *child = xml_first(node); child; child = xml_next(child)) {
        if (!lgr_is_class(child))
            return lgr_refuse_element(reader, child);
        const USet *operand = lgr_read_class(reader, child, "");
        if (!operand)
            return false;
        (child == xml_first(node) ? uset_addAll : operation->combine)(set, operand);
        if (!count_ranges(reader, child, MAX(uset_getItemCount(set), uset_getItemCount(operand))))
            return false;
    }
    if (!operation->combine)
        uset_complement(set);
    return true;
}

static USet *read_reference(struct lgr_reader *reader, const xmlNode *node, const char *name,
                            const char *extra)
{
    if (!lgr_expect(reader, node, strcmp(extra, "count") == 0 ? "by-ref comment count" : "by-ref comment",
                    CONTENT_NONE))
        return NULL;
    const struct lgr_symbol *symbol = lgr_find(reader, SYMBOL_CLASS, name);
    if (!symbol)
        lgr_complain(reader, node, "the class '%s' is not defined before this use", name);
    return symbol ? symbol->set : NULL;
}

USet *lgr_read_class(struct lgr_reader *reader, const xmlNode *node, const char *extra)
{
    const struct set_operator *operation = operator_of(node);
    const char *reference = lgr_attribute(reader, node, "by-ref");
    if (reference && !operation)
        return read_reference(reader, node, reference, extra);
    const char *attributes =
        arena_printf(reader->scratch, "ref comment %s %s", extra, operation ? "" : "property from-tag");
    if (!lgr_expect(reader, node, attributes, operation ? CONTENT_ELEMENTS : CONTENT_TEXT))
        return NULL;
    USet *set = lgr_new_class(reader, node);
    if (!set || !(operation ? add_combined(reader, node, operation, set) : add_declared(reader, node, set)))
        return NULL;
    uset_freeze(set);
    return set;
}
