/* libxml2 as we use it: reading that fetches and expands nothing, and writing that is always well formed. */
#pragma once

#include "base/arena.h"
#include "base/buffer.h"
#include "base/error.h"

#include <libxml/tree.h>

/* Before any thread uses the rest. */
void xml_prepare(void);

/* Refuses a DTD, and with it every entity, and what is past a LIMIT_XML_*. Comments are left out. */
xmlDoc *xml_parse(const char *data, size_t size, struct error *error);

/* Whether it is, or is inside, one of EPP's password elements, which no message may quote. */
bool xml_is_secret(const xmlNode *node);

/* All that read take NULL for an element, and see nothing but elements. */
const char *xml_name(const xmlNode *node);
const char *xml_namespace(const xmlNode *node);
bool xml_is(const xmlNode *node, const char *uri, const char *name);
const xmlNode *xml_first(const xmlNode *parent);
const xmlNode *xml_next(const xmlNode *node);
const xmlNode *xml_child_in(const xmlNode *parent, const char *uri, const char *name);

/* In its parent's namespace. */
const xmlNode *xml_child(const xmlNode *parent, const char *name);

/* The next with the same name. */
const xmlNode *xml_sibling(const xmlNode *node);

/* Both collapse blanks, as for an XML Schema token, and give NULL for what is missing. */
const char *xml_text(const xmlNode *node, struct arena *arena);
const char *xml_attribute(const xmlNode *node, const char *name, struct arena *arena);

/* true, false, 1 or 0. NULL keeps the value. */
bool xml_boolean(const char *text, bool *value);

/* With ? for each control character, and each character that XML lacks. */
const char *xml_printable(const char *text, struct arena *arena);

/* The root of a new document, which is its `doc`. */
xmlNode *xml_new(const char *uri, const char *name);

/* In its parent's namespace. `text` may be NULL. */
xmlNode *xml_add(xmlNode *parent, const char *name, const char *text);
xmlNode *xml_add_in(xmlNode *parent, const char *prefix, const char *uri, const char *name);

/* Both return the node. */
xmlNode *xml_add_text(xmlNode *node, const char *text);
xmlNode *xml_set(xmlNode *node, const char *attribute, const char *value);

void xml_remove(xmlNode *node);
void xml_print(struct buffer *out, xmlDoc *document, bool indented);
