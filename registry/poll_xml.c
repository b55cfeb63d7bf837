#include "registry/poll_xml.h"

#include "base/memory.h"
#include "dns/ds.h"
#include "registry/poll_xml_fields.h"

#include <libxml/tree.h>

#define NAMESPACE(name) "urn:ietf:params:xml:ns:" name
#define WHO "cdsagent"

static const xmlChar *xml(const char *text)
{
    return (const xmlChar *)text;
}

/* In its parent's namespace. `text` may be NULL, and is escaped. */
static xmlNode *add(xmlNode *parent, const char *name, const char *text)
{
    return memory_require(xmlNewTextChild(parent, NULL, xml(name), xml(text)));
}

static void set_attribute(xmlNode *node, const char *name, const char *value)
{
    memory_require(xmlNewProp(node, xml(name), xml(value)));
}

static xmlNode *in_namespace(xmlNode *node, const char *prefix, const char *uri)
{
    xmlSetNs(node, memory_require(xmlNewNs(node, xml(uri), xml(prefix))));
    return node;
}

/* RFC 5730 §2.9.2.3 */
static void add_queue_state(xmlNode *response, const struct poll_fields *fields, size_t queued,
                            struct arena *arena)
{
    xmlNode *result = add(response, "result", NULL);
    set_attribute(result, "code", "1301");
    add(result, "msg", "Command completed successfully; ack to dequeue");
    xmlNode *queue = add(response, "msgQ", NULL);
    set_attribute(queue, "count", arena_printf(arena, "%zu", queued));
    set_attribute(queue, "id", arena_printf(arena, "%" JSON_INTEGER_FORMAT, fields->id));
    add(queue, "qDate", fields->time.text);
    add(queue, "msg", fields->message);
}

/* RFC 5731 §3.1.2 */
static void add_domain(xmlNode *parent, const struct poll_fields *fields)
{
    xmlNode *domain = in_namespace(add(parent, "infData", NULL), "domain", NAMESPACE("domain-1.0"));
    add(domain, "name", fields->domain);
    add(domain, "roid", fields->roid);
    for (size_t i = 0; i < fields->status_count; i++)
        set_attribute(add(domain, "status", NULL), "s", fields->statuses[i]);
    add(domain, "clID", fields->registrar);
}

/* RFC 5910 §5.1.2 */
static void add_ds_set(xmlNode *extension, struct rrset set, struct arena *arena)
{
    xmlNode *secdns = in_namespace(add(extension, "infData", NULL), "secDNS", NAMESPACE("secDNS-1.1"));
    for (size_t i = 0; i < set.count; i++) {
        const struct rdata ds = set.records[i];
        struct buffer digest = {0};
        buffer_add_hex(&digest, ds.data + DS_FIXED_SIZE, ds.size - DS_FIXED_SIZE);
        xmlNode *data = add(secdns, "dsData", NULL);
        add(data, "keyTag", arena_printf(arena, "%u", ds_key_tag(ds)));
        add(data, "alg", arena_printf(arena, "%u", ds_algorithm(ds)));
        add(data, "digestType", arena_printf(arena, "%u", ds_digest_type(ds)));
        add(data, "digest", buffer_text(&digest));
        buffer_free(&digest);
    }
}

/* RFC 8590 §3.1.2 */
static void add_change(xmlNode *extension, const struct poll_fields *fields, struct arena *arena)
{
    xmlNode *change =
        in_namespace(add(extension, "changeData", NULL), "changePoll", NAMESPACE("changePoll-1.0"));
    set_attribute(change, "state", "after");
    add(change, "operation", "update");
    add(change, "date", fields->time.text);
    add(change, "svTRID", arena_printf(arena, WHO "-change-%" JSON_INTEGER_FORMAT, fields->id));
    add(change, "who", WHO);
    add(change, "reason", fields->reason);
}

static xmlDoc *build(const struct poll_fields *fields, size_t queued, struct arena *arena)
{
    xmlDoc *document = memory_require(xmlNewDoc(xml("1.0")));
    xmlNode *epp = memory_require(xmlNewDocNode(document, NULL, xml("epp"), NULL));
    xmlDocSetRootElement(document, in_namespace(epp, NULL, NAMESPACE("epp-1.0")));
    xmlNode *response = add(epp, "response", NULL);
    add_queue_state(response, fields, queued, arena);
    add_domain(add(response, "resData", NULL), fields);
    xmlNode *extension = add(response, "extension", NULL);
    if (fields->ds.count)
        add_ds_set(extension, fields->ds, arena);
    add_change(extension, fields, arena);
    add(add(response, "trID", NULL), "svTRID",
        arena_printf(arena, WHO "-poll-%" JSON_INTEGER_FORMAT, fields->id));
    return document;
}

static void print(struct buffer *out, xmlDoc *document)
{
    xmlChar *text = NULL;
    int size = 0;
    xmlDocDumpFormatMemoryEnc(document, &text, &size, "UTF-8", 1);
    buffer_add(out, memory_require(text), (size_t)size);
    xmlFree(text);
}

bool poll_xml_write(struct buffer *out, const json_t *record, size_t queued, struct error *error)
{
    struct arena arena = {0};
    struct poll_fields fields;
    const bool ok = poll_fields_read(record, &fields, &arena, error);
    if (ok) {
        xmlDoc *document = build(&fields, queued, &arena);
        print(out, document);
        xmlFreeDoc(document);
    }
    arena_clear(&arena);
    return ok;
}
