#include "registry/epp/request.h"

#include "base/log.h"
#include "base/secret.h"
#include "dns/wire.h"
#include "policy/json.h"
#include "registry/fields.h"

#include <string.h>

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
