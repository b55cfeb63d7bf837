#include "registry/epp/request.h"

#include "base/clock.h"
#include "base/log.h"
#include "base/secret.h"
#include "dns/wire.h"
#include "policy/json.h"
#include "registry/fields.h"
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

json_t *request_keep(struct request *request, json_t *value)
{
    json_array_append_new(request->kept, value);
    return value;
}

/* The database's error is logged for the operator, and not shown to the client. */
static void fail(struct request *request)
{
    log_event(LOG_LEVEL_ERROR, request->name, "epp", address_text(&request->session->peer).text, "%s",
              request->fault.error.text);
    (void)request_refuse(request, EPP_FAILED, NULL,
                         "the registry's database is busy or out of reach; try again");
}

json_t *request_sql(struct request *request, const char *sql, int count, const char *const *values)
{
    struct error *error = &request->fault.error;
    if (!request->connection &&
        !(request->connection = connections_take(request->session->registry->connections, error))) {
        fail(request);
        return NULL;
    }
    PGresult *result = database_query(request->connection, sql, count, values, error);
    if (!result) {
        if (error->kind == ERROR_REFUSED)
            (void)request_refuse(request, EPP_AGAINST_POLICY, NULL, "%s", error->text);
        else
            fail(request);
        return NULL;
    }
    json_t *value = PQntuples(result) ? json_loads(PQgetvalue(result, 0, 0), JSON_DECODE_ANY, NULL) : NULL;
    PQclear(result);
    return request_keep(request, value ? value : json_null());
}

json_t *request_commit(struct request *request, const char *sql, int count, const char *const *values)
{
    json_t *value = request_sql(request, sql, count, values);
    request->outcome_unknown = !value && request->connection && database_is_lost(request->connection);
    return value;
}

void request_release(struct request *request)
{
    if (request->connection)
        connections_give(request->session->registry->connections, request->connection);
    request->connection = NULL;
}

bool request_is_changing(const struct request *request)
{
    return request->connection && PQtransactionStatus(request->connection) == PQTRANS_INTRANS;
}

bool request_read_name(struct request *request)
{
    request->name = domain_read_name(xml_child(request->object, "name"), &request->arena, &request->fault);
    return request->name && name_parse(request->name, NULL, request->owner, &request->fault.error);
}

bool request_load(struct request *request)
{
    request->domain = request_sql(
        request, request_is_changing(request) ? "SELECT lock_domain($1)" : "SELECT read_domain($1)",
        PARAMETERS(request->name));
    return request->domain && (json_is_object(request->domain) ||
                               request_refuse(request, EPP_DOES_NOT_EXIST, xml_child(request->object, "name"),
                                              "it is not registered"));
}

bool request_is_by_sponsor(const struct request *request)
{
    return member_equals(request->domain, "registrar", request->session->registrar);
}

bool request_require_sponsor(struct request *request)
{
    return request_is_by_sponsor(request) ||
           request_refuse(request, EPP_NOT_AUTHORIZED, xml_child(request->object, "name"),
                          "only its sponsor may do this");
}

bool request_require_unlocked(struct request *request, const json_t *domain, const char *action)
{
    const json_t *statuses = json_object_get(domain, "statuses");
    for (size_t i = 0; i < json_array_size(statuses); i++) {
        const char *status = texts_at(statuses, i);
        if (strcmp(status, arena_printf(&request->arena, "client%sProhibited", action)) == 0 ||
            strcmp(status, arena_printf(&request->arena, "server%sProhibited", action)) == 0 ||
            (strncmp(status, "pending", strlen("pending")) == 0 && field_epp_status(status)))
            return request_refuse(request, EPP_STATUS_PROHIBITS, xml_child(request->object, "name"),
                                  "%s has the status %s",
                                  name_without_dot(member_text(domain, "domain"), &request->arena), status);
    }
    return true;
}

bool request_read_auth_info(struct request *request, const xmlNode *parent, const char **password)
{
    const xmlNode *node = xml_first(xml_child(parent, "authInfo"));
    *password = xml_text(node, &request->arena);
    if (strcmp(xml_name(node), "ext") == 0 || xml_attribute(node, "roid", &request->arena))
        return request_refuse(request, EPP_NO_SUCH_OPTION, node,
                              "authorization is by the domain's own password only");
    if (strcmp(xml_name(node), "null") == 0)
        *password = "";
    return true;
}

bool request_require_auth_info(struct request *request)
{
    const char *password = NULL;
    if (!request_read_auth_info(request, request->object, &password))
        return false;
    if (!password)
        return request_refuse(request, EPP_MISSING, request->object, "this needs the domain's <authInfo>");
    /* RFC 9154 §4.4: one that is not set matches nothing, and looks like one that is wrong. */
    return secret_matches(password, member_or_null(request->domain, "auth_hash"), SECRET_QUICK) ||
           request_refuse(request, EPP_BAD_AUTH_INFO, xml_child(request->object, "authInfo"),
                          "it is not the domain's");
}

bool request_read_boolean(struct request *request, const xmlNode *node, const char *attribute, bool *value)
{
    return xml_boolean(xml_attribute(node, attribute, &request->arena), value) ||
           request_refuse(request, EPP_BAD_VALUE, node, "%s is true, false, 1 or 0", attribute);
}

bool request_why_unavailable(struct request *request, const char *name, const char **reason)
{
    const struct epp_registry *registry = request->session->registry;
    const json_t *why = request->group.state ? json_null()
                                             : request_sql(request, "SELECT to_json(why_unavailable($1, $2))",
                                                           PARAMETERS(name, registry->zones.data));
    *reason = request->group.state ? request->group.unavailable : json_string_value(why);
    if (*reason || request->group.members)
        return why;
    if (!domain_is_host_name(name))
        *reason = "Not a valid domain name";
    else if (!groups_admit(registry->groups, name, &(struct error){0}))
        *reason = "Not allowed by the label rules";
    return why;
}

struct secdns request_dnssec(struct request *request)
{
    struct arena *arena = &request->arena;
    struct secdns stored = {0};
    struct rrset given = {0};
    json_read_rrset(json_object_get(request->domain, "ds"), DNS_TYPE_DS, &stored.ds, arena);
    if (json_read_rrset(json_object_get(request->domain, "keys"), DNS_TYPE_DNSKEY, &given, arena) &&
        given.count && !secdns_ds_beyond(request->owner, stored.ds, given, arena).count)
        stored.keys = secdns_keys_named(request->owner, stored.ds, given, arena);
    return stored;
}
