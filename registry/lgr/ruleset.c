#include "registry/lgr/ruleset.h"

#include "base/memory.h"
#include "registry/lgr/reader.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static bool read_named_class(struct lgr_reader *reader, const xmlNode *node)
{
    const char *name = lgr_new_name(reader, node);
    USet *set = name ? lgr_read_class(reader, node, "name") : NULL;
    if (set)
        lgr_symbol(reader, SYMBOL_CLASS, name, node)->set = set;
    return set;
}

static bool read_definition(struct lgr_reader *reader, const xmlNode *node)
{
    if (lgr_is(node, "rule"))
        return lgr_read_rule(reader, node);
    if (lgr_is(node, "action"))
        return lgr_read_action(reader, node);
    return lgr_is_class(node) ? read_named_class(reader, node) : lgr_refuse_element(reader, node);
}

static bool read_rules(struct lgr_reader *reader, const xmlNode *rules)
{
    for (const xmlNode *node = xml_first(rules); node; node = xml_next(node))
        if (!read_definition(reader, node))
            return false;
    return lgr_expect(reader, rules, "", CONTENT_ELEMENTS);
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
    if (!lgr_expect(reader, root, "", CONTENT_ELEMENTS) || (meta && !lgr_read_meta(reader, meta)) ||
        !lgr_read_data(reader, data) || (rules && !read_rules(reader, rules)))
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
    lgr_forget_symbols(&reader);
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
