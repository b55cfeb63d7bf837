#include "registry/xml.h"

#include "base/limits.h"
#include "base/memory.h"
#include "base/text_file.h"

#include <libxml/SAX2.h>
#include <libxml/chvalid.h>
#include <libxml/parserInternals.h>
#include <string.h>
#include <sys/param.h>

enum {
    /* No document within the limits makes the parser's tables this long. */
    ATTRIBUTE_SLOTS = 4 * 5 * LIMIT_XML_ATTRIBUTES, /* 5 for each, and they grow by doubling */
    NAMESPACE_SLOTS = 2 * LIMIT_XML_ATTRIBUTES * (LIMIT_XML_DEPTH + 1),
};

#define TOO_MANY_ATTRIBUTES "an element has too many attributes"

struct parsing {
    xmlParserCtxt *parser;
    const char *rest;
    size_t left, nodes;
    struct error *error;
    bool failed;
};

static const xmlChar *xml(const char *text)
{
    return (const xmlChar *)text;
}

void xml_prepare(void)
{
    xmlInitParser();
}

static void note_failure(xmlParserCtxt *parser, const char *why)
{
    struct parsing *parsing = parser->_private;
    if (!parsing->failed)
        error_format(parsing->error, "line %d: %.*s", xmlSAX2GetLineNumber(parser), (int)strcspn(why, "\n"),
                     why);
    parsing->failed = true;
}

bool xml_is_secret(const xmlNode *node)
{
    for (; node && node->type == XML_ELEMENT_NODE; node = node->parent)
        if (strcasestr(xml_name(node), "pw"))
            return true;
    return false;
}

/* libxml2's messages quote the input. Stopping it here would free a buffer that it is still reading. */
static void on_error(void *context, xmlError *failure) /* NOLINT(readability-non-const-parameter) */
{
    xmlParserCtxt *parser = context;
    if (failure->level < XML_ERR_ERROR)
        return;
    if (xml_is_secret(parser->node))
        note_failure(parser, "the XML is malformed in a password, where & and < must be escaped too");
    else
        note_failure(parser, failure->message ? failure->message : "the XML is malformed");
}

static void on_dtd(void *parser, const xmlChar *name, const xmlChar *public_id, const xmlChar *system_id)
{
    (void)name;
    (void)public_id;
    (void)system_id;
    note_failure(parser, "a DTD is not allowed");
    xmlStopParser(parser);
}

/* NOLINTNEXTLINE(readability-function-size): the parameters are libxml2's. */
static void on_element(void *context, const xmlChar *name, const xmlChar *prefix, const xmlChar *uri,
                       int namespace_count, const xmlChar **namespaces, int attribute_count, int defaulted,
                       const xmlChar **attributes)
{
    xmlParserCtxt *parser = context;
    struct parsing *parsing = parser->_private;
    const int all_attributes = attribute_count + namespace_count;
    parsing->nodes += 1 + (size_t)all_attributes;
    if (parser->nodeNr >= LIMIT_XML_DEPTH)
        note_failure(parser, "elements are nested too deeply");
    else if (all_attributes > LIMIT_XML_ATTRIBUTES)
        note_failure(parser, TOO_MANY_ATTRIBUTES);
    else if (parsing->nodes > LIMIT_XML_NODES)
        note_failure(parser, "there are too many elements and attributes");
    if (parsing->failed)
        xmlStopParser(parser);
    else
        xmlSAX2StartElementNs(parser, name, prefix, uri, namespace_count, namespaces, attribute_count,
                              defaulted, attributes);
}

/* libxml2 compares each attribute of a tag with every other before it calls on_element. So it gets the
 * input in pieces, and none after a tag has grown too long. */
static int supply_input(void *context, char *room, int size)
{
    struct parsing *parsing = context;
    if (parsing->parser->maxatts > ATTRIBUTE_SLOTS || parsing->parser->nsNr > NAMESPACE_SLOTS)
        note_failure(parsing->parser, TOO_MANY_ATTRIBUTES);
    const size_t step = parsing->failed ? 0 : MIN(parsing->left, (size_t)size);
    memcpy(room, parsing->rest, step);
    parsing->rest += step;
    parsing->left -= step;
    return (int)step;
}

/* Failures to convert an encoding go to the thread's handler, which would print the input. */
static void ignore_error(void *context, xmlError *failure) /* NOLINT(readability-non-const-parameter) */
{
    (void)context;
    (void)failure;
}

xmlDoc *xml_parse(const char *data, size_t size, struct error *error)
{
    /* Without RECOVER, libxml2 reads on after an error but calls no hook, and so would take in a DTD. */
    const int options = XML_PARSE_RECOVER | XML_PARSE_NONET | XML_PARSE_NOCDATA | XML_PARSE_BIG_LINES;
    xmlSetStructuredErrorFunc(NULL, (xmlStructuredErrorFunc)ignore_error);
    xmlParserCtxt *parser = memory_require(xmlNewParserCtxt());
    struct parsing parsing = {.parser = parser, .rest = data, .left = size, .error = error};
    parser->_private = &parsing;
    parser->sax->serror = (xmlStructuredErrorFunc)on_error;
    parser->sax->internalSubset = on_dtd;
    parser->sax->startElementNs = on_element;
    parser->sax->comment = NULL;
    parser->sax->processingInstruction = NULL;
    xmlDoc *document = size ? xmlCtxtReadIO(parser, supply_input, NULL, &parsing, NULL, NULL, options) : NULL;
    if (document && !parser->wellFormed)
        note_failure(parser, "the XML is malformed");
    /* libxml2 takes a NUL after the root for the end of the input. */
    if (document && parser->input && parser->input->cur < parser->input->end)
        note_failure(parser, "a NUL character follows the document");
    xmlFreeParserCtxt(parser);
    xmlResetLastError();
    if (document && !parsing.failed)
        return document;
    if (!parsing.failed)
        error_format(error, "there is no XML document");
    xmlFreeDoc(document);
    return NULL;
}

const char *xml_name(const xmlNode *node)
{
    return node ? (const char *)node->name : "";
}

const char *xml_namespace(const xmlNode *node)
{
    return node && node->ns && node->ns->href ? (const char *)node->ns->href : "";
}

bool xml_is(const xmlNode *node, const char *uri, const char *name)
{
    return node && strcmp(xml_name(node), name) == 0 && strcmp(xml_namespace(node), uri) == 0;
}

static const xmlNode *element_from(const xmlNode *node)
{
    while (node && node->type != XML_ELEMENT_NODE)
        node = node->next;
    return node;
}

const xmlNode *xml_first(const xmlNode *parent)
{
    return parent ? element_from(parent->children) : NULL;
}

const xmlNode *xml_next(const xmlNode *node)
{
    return node ? element_from(node->next) : NULL;
}

static const xmlNode *find_from(const xmlNode *node, const char *uri, const char *name)
{
    while (node && !xml_is(node, uri, name))
        node = xml_next(node);
    return node;
}

const xmlNode *xml_child_in(const xmlNode *parent, const char *uri, const char *name)
{
    return find_from(xml_first(parent), uri, name);
}

const xmlNode *xml_child(const xmlNode *parent, const char *name)
{
    return xml_child_in(parent, xml_namespace(parent), name);
}

const xmlNode *xml_sibling(const xmlNode *node)
{
    return find_from(xml_next(node), xml_namespace(node), xml_name(node));
}

const char *xml_text(const xmlNode *node, struct arena *arena)
{
    if (!node)
        return NULL;
    xmlChar *text = memory_require(xmlNodeGetContent(node));
    char *token = arena_new(arena, strlen((const char *)text) + 1);
    char *end = token;
    for (const xmlChar *at = text; *at; at++) {
        if (!xmlIsBlank_ch(*at))
            *end++ = (char)*at;
        else if (end > token && at[1] && !xmlIsBlank_ch(at[1]))
            *end++ = ' ';
    }
    xmlFree(text);
    return token;
}

/* xmlGetNoNsProp would give NULL for want of memory too, and the attribute would pass for left out. */
const char *xml_attribute(const xmlNode *node, const char *name, struct arena *arena)
{
    return xml_text((const xmlNode *)xmlHasNsProp(node, xml(name), NULL), arena);
}

bool xml_boolean(const char *text, bool *value)
{
    if (!text)
        return true;
    *value = strcmp(text, "true") == 0 || strcmp(text, "1") == 0;
    return *value || strcmp(text, "false") == 0 || strcmp(text, "0") == 0;
}

const char *xml_printable(const char *text, struct arena *arena)
{
    char *copy = arena_new(arena, strlen(text) + 1);
    for (char *end = copy; *text;) {
        int size = (int)text_character_size(text);
        const int character = size ? xmlGetUTF8Char(xml(text), &size) : -1;
        if (character >= ' ' && xmlIsCharQ(character))
            end = mempcpy(end, text, (size_t)size);
        else
            *end++ = '?';
        text += character < 0 ? 1 : size;
    }
    return copy;
}

static xmlNode *in_namespace(xmlNode *node, const char *prefix, const char *uri)
{
    xmlSetNs(node, memory_require(xmlNewNs(node, xml(uri), xml(prefix))));
    return node;
}

xmlNode *xml_new(const char *uri, const char *name)
{
    xmlDoc *document = memory_require(xmlNewDoc(xml("1.0")));
    xmlNode *root = memory_require(xmlNewDocNode(document, NULL, xml(name), NULL));
    xmlDocSetRootElement(document, root);
    return in_namespace(root, NULL, uri);
}

xmlNode *xml_add_text(xmlNode *node, const char *text)
{
    struct arena arena = {0};
    if (text && *text)
        xmlAddChild(node, memory_require(xmlNewDocText(node->doc, xml(xml_printable(text, &arena)))));
    arena_clear(&arena);
    return node;
}

xmlNode *xml_add(xmlNode *parent, const char *name, const char *text)
{
    return xml_add_text(memory_require(xmlNewChild(parent, NULL, xml(name), NULL)), text);
}

xmlNode *xml_add_in(xmlNode *parent, const char *prefix, const char *uri, const char *name)
{
    return in_namespace(xml_add(parent, name, NULL), prefix, uri);
}

xmlNode *xml_set(xmlNode *node, const char *attribute, const char *value)
{
    memory_require(xmlSetProp(node, xml(attribute), xml(value)));
    return node;
}

void xml_remove(xmlNode *node)
{
    xmlUnlinkNode(node);
    xmlFreeNode(node);
}

void xml_print(struct buffer *out, xmlDoc *document, bool indented)
{
    xmlChar *text = NULL;
    int size = 0;
    xmlDocDumpFormatMemoryEnc(document, &text, &size, "UTF-8", indented);
    buffer_add(out, memory_require(text), (size_t)size);
    xmlFree(text);
}
