#include "registry/epp/reply.h"

#include "base/clock.h"
#include "sql/database.h"

#include <string.h>

enum {
    ECHO_MAX = 255
};

struct reply reply_new(unsigned services)
{
    struct reply reply = {.services = services, .code = EPP_DONE};
    reply.response = xml_add(xml_new(EPP_NAMESPACE, "epp"), "response", NULL);
    reply.result = xml_add(reply.response, "result", NULL);
    xml_add(reply.result, "msg", NULL);
    reply.queue = xml_add(reply.response, "msgQ", NULL);
    reply.data = xml_add(reply.response, "resData", NULL);
    reply.extension = xml_add(reply.response, "extension", NULL);
    return reply;
}

bool reply_wants(const struct reply *reply, enum service service)
{
    return reply->services & SERVICE_BIT(service);
}

xmlNode *reply_add_data(struct reply *reply, const char *name)
{
    return service_add(reply->data, SERVICE_DOMAIN, name);
}

/* Returns the <value> element, which is to hold the element that the reason is about. */
static xmlNode *add_reason(struct reply *reply, const char *reason)
{
    xmlNode *pair = xml_add(reply->result, "extValue", NULL);
    xmlNode *value = xml_add(pair, "value", NULL);
    xml_add(pair, "reason", reason);
    return value;
}

xmlNode *reply_add_extension(struct reply *reply, enum service service, const char *name)
{
    if (reply_wants(reply, service))
        return service_add(reply->extension, service, name);
    char reason[128];
    snprintf(reason, sizeof(reason), "%s not in login services", service_uri(service));
    return service_add(add_reason(reply, reason), service, name);
}

void reply_set_queue(struct reply *reply, int64_t id, int64_t count, const char *time, const char *text)
{
    xml_set(reply->queue, "count", sql_number(count).text);
    xml_set(reply->queue, "id", sql_number(id).text);
    if (time) {
        xml_add(reply->queue, "qDate", time);
        xml_add(reply->queue, "msg", text);
    }
}

/* Clients log their responses, so no password is repeated. */
static void echo(xmlNode *value, const xmlNode *node)
{
    /* XML's own namespace cannot be declared. */
    if (!*xml_namespace(node) || xmlStrEqual(node->ns->href, XML_XML_NAMESPACE)) {
        xml_add(value, "undef", NULL);
        return;
    }
    struct arena arena = {0};
    const char *text = xml_first(node) || xml_is_secret(node) ? "" : xml_text(node, &arena);
    xmlNode *copy = xml_add_in(value, NULL, xml_namespace(node), xml_name(node));
    if (strlen(text) <= ECHO_MAX)
        xml_add_text(copy, text);
    arena_clear(&arena);
}

static void empty(xmlNode *node)
{
    while (node->children)
        xml_remove(node->children);
}

void reply_refuse(struct reply *reply, const struct epp_fault *fault)
{
    reply->code = fault->code;
    empty(reply->data);
    if (fault->code >= EPP_FAILED)
        empty(reply->extension);
    echo(add_reason(reply, fault->error.text), fault->node);
}

static void print_and_free(xmlDoc *document, bool indented, struct buffer *out)
{
    xml_print(out, document, indented);
    xmlFreeDoc(document);
}

void reply_print(struct reply *reply, const char *client_id, const char *server_id, bool indented,
                 struct buffer *out)
{
    xml_set(reply->result, "code", sql_number(reply->code).text);
    xml_add_text(reply->result->children, epp_code_text(reply->code));
    if (!reply->queue->properties)
        xml_remove(reply->queue);
    if (!reply->data->children)
        xml_remove(reply->data);
    if (!reply->extension->children)
        xml_remove(reply->extension);
    xmlNode *ids = xml_add(reply->response, "trID", NULL);
    if (client_id)
        xml_add(ids, "clTRID", client_id);
    xml_add(ids, "svTRID", server_id);
    print_and_free(reply->response->doc, indented, out);
}

/* RFC 5730 §2.4: delegations are public, and are kept for as long as the registry's business needs. */
static void add_privacy_policy(xmlNode *policy)
{
    xml_add(xml_add(policy, "access", NULL), "all", NULL);
    xmlNode *statement = xml_add(policy, "statement", NULL);
    xml_add(xml_add(statement, "purpose", NULL), "prov", NULL);
    xmlNode *recipient = xml_add(statement, "recipient", NULL);
    xml_add(recipient, "ours", NULL);
    xml_add(recipient, "public", NULL);
    xml_add(xml_add(statement, "retention", NULL), "business", NULL);
}

void reply_print_greeting(unsigned services, bool indented, struct buffer *out)
{
    xmlNode *greeting = xml_add(xml_new(EPP_NAMESPACE, "epp"), "greeting", NULL);
    xml_add(greeting, "svID", "cdsagent");
    xml_add(greeting, "svDate", clock_text(clock_now()).text);
    xmlNode *menu = xml_add(greeting, "svcMenu", NULL);
    xml_add(menu, "version", "1.0");
    xml_add(menu, "lang", "en");
    services_add_menu(menu, services);
    add_privacy_policy(xml_add(greeting, "dcp", NULL));
    print_and_free(greeting->doc, indented, out);
}
