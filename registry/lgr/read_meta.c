/* The `meta` section (RFC 7940 §4.3). Only its references and Unicode version bear on the rest. */
#include "base/memory.h"
#include "registry/lgr/reader.h"

#include <regex.h>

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

bool lgr_read_meta(struct lgr_reader *reader, const xmlNode *meta)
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
