#include "registry/epp/session.h"

#include "base/log.h"
#include "base/memory.h"
#include "registry/epp/grammar.h"
#include "registry/epp/variants.h"

#include <stdlib.h>
#include <string.h>

enum {
    TRANSACTION_ID_MIN = 3,
    TRANSACTION_ID_MAX = 64,
};

#define GROUPS SERVICE_BIT(SERVICE_VARIANTS)
#define SETTABLE \
    (GROUPS | SERVICE_BIT(SERVICE_SECDNS) | SERVICE_BIT(SERVICE_AUTOMATION) | SERVICE_BIT(SERVICE_TTL))

static const struct verb {
    const char *name;
    request_handler *handle;
    bool has_object, transforms;
    unsigned extensions;
} verbs[] = {
    {"login", handle_login, false, false, 0},
    {"logout", handle_logout, false, false, 0},
    {"poll", handle_poll, false, false, 0},
    {"check", handle_check, true, false, 0},
    {"info", handle_info, true, false, SERVICE_BIT(SERVICE_TTL)},
    {"create", handle_create, true, true, SETTABLE},
    {"update", handle_update, true, true, SETTABLE},
    {"delete", handle_delete, true, true, GROUPS},
    {"transfer", handle_transfer, true, true, GROUPS},
    {"renew", NULL, true, false, 0},
};

struct epp_registry *epp_registry_new(struct store *store, const struct settings *settings,
                                      struct error *error)
{
    struct epp_registry *registry = memory_new(sizeof(*registry));
    registry->settings = settings;
    registry->services = ALL_SERVICES & ~(settings->label_rules ? 0 : SERVICE_BIT(SERVICE_VARIANTS));
    registry->connections =
        connections_new(store, settings, LIMIT_EPP_DATABASE_CONNECTIONS, false,
                        "SET lock_timeout = '5s'; SET idle_in_transaction_session_timeout = '30s'");
    xml_prepare();
    struct arena arena = {0};
    struct name_list zones;
    bool ok =
        settings->role == ROLE_REGISTRY ||
        error_set(error,
                  "only the registry's role takes EPP commands; a registrar sends them to its registry");
    ok = ok && (name_list_parse(settings->epp_zones, &zones, &arena, error) ||
                error_wrap(error, "%s", "epp-zones"));
    for (size_t i = 0; ok && i < zones.count; i++)
        sql_array_add(&registry->zones, name_text(zones.names[i]).text);
    arena_clear(&arena);
    if (ok && groups_load(settings, &registry->groups, error))
        return registry;
    epp_registry_free(registry);
    return NULL;
}

void epp_registry_free(struct epp_registry *registry)
{
    if (!registry)
        return;
    connections_free(registry->connections);
    groups_free(registry->groups);
    buffer_free(&registry->zones);
    free(registry);
}

static const struct verb *find_verb(const xmlNode *node)
{
    for (const struct verb *verb = verbs; verb < verbs + COUNT_OF(verbs); verb++)
        if (xml_is(node, EPP_NAMESPACE, verb->name))
            return verb;
    return NULL;
}

static bool read_object(struct request *request, const struct verb *verb)
{
    const xmlNode *object = request->object = xml_first(request->verb);
    if (service_of(xml_namespace(object)) != SERVICE_DOMAIN)
        return request_refuse(request, EPP_NO_SUCH_OBJECT, object, "this server has only domain objects");
    if (strcmp(xml_name(object), verb->name) != 0)
        return request_refuse(request, EPP_BAD_SYNTAX, object, "<%s> needs <domain:%s>", verb->name,
                              verb->name);
    if (!verb->handle)
        return request_refuse(request, EPP_NO_SUCH_COMMAND, object, "domains do not expire here");
    return grammar_check(object, &request->fault);
}

static bool read_extension(struct request *request, const struct verb *verb, const xmlNode *node)
{
    enum service service = service_of(xml_namespace(node));
    if (!(verb->extensions & request->session->registry->services & SERVICE_BIT(service)))
        return request_refuse(request, EPP_NO_SUCH_EXTENSION, node, "<%s> has no such extension here",
                              verb->name);
    if (service == SERVICE_VARIANTS)
        return variants_read_element(request, node);
    if (!reply_wants(&request->reply, service))
        return request_refuse(request, EPP_NO_SUCH_EXTENSION, node, "%s not in login services",
                              service_uri(service));
    if (request->extensions[service] || strcmp(xml_name(node), verb->name) != 0)
        return request_refuse(request, EPP_BAD_SYNTAX, node, "this extension adds one <%s> to this command",
                              verb->name);
    request->extensions[service] = node;
    return grammar_check(node, &request->fault);
}

static bool read_extensions(struct request *request, const struct verb *verb)
{
    for (const xmlNode *node = xml_first(xml_child(request->verb->parent, "extension")); node;
         node = xml_next(node))
        if (!read_extension(request, verb, node))
            return false;
    return true;
}

static bool transform(struct request *request, const struct verb *verb)
{
    if (!request_sql(request, "BEGIN", NO_PARAMETERS))
        return false;
    if (!verb->handle(request)) {
        database_script(request->connection, "ROLLBACK", &(struct error){0});
        return false;
    }
    return request_commit(request, "COMMIT", NO_PARAMETERS);
}

static bool run_command(struct request *request, const xmlNode *root)
{
    const xmlNode *command = xml_child(root, "command");
    request->verb = xml_first(command);
    const struct verb *verb = find_verb(request->verb);
    if (request->verb && !verb && !xml_is(request->verb, EPP_NAMESPACE, "clTRID"))
        return request_refuse(request, EPP_UNKNOWN_COMMAND, request->verb, "EPP has no such command");
    if (!grammar_check(root, &request->fault))
        return false;
    if (!verb)
        return request_refuse(request, EPP_NO_SUCH_EXTENSION, xml_first(xml_first(root)),
                              "there is no protocol extension");
    if (!request->session->registrar && verb->handle != handle_login)
        return request_refuse(request, EPP_BAD_USE, request->verb, "log in first");
    if ((verb->has_object && !read_object(request, verb)) || !read_extensions(request, verb))
        return false;
    return verb->transforms ? transform(request, verb) : verb->handle(request);
}

/* Some clients send an empty clTRID for none. */
static bool read_transaction_id(struct request *request, const xmlNode *root, const char **id)
{
    const xmlNode *node = xml_child(xml_child(root, "command"), "clTRID");
    const char *text = xml_text(node, &request->arena);
    int length = text ? xmlUTF8Strlen((const xmlChar *)text) : 0;
    if (length >= TRANSACTION_ID_MIN && length <= TRANSACTION_ID_MAX)
        *id = text;
    return *id || !length ||
           request_refuse(request, EPP_BAD_SYNTAX, node, "a clTRID has %d to %d characters",
                          TRANSACTION_ID_MIN, TRANSACTION_ID_MAX);
}

static void log_command(const struct request *request, const char *server_id)
{
    const struct verb *verb = find_verb(request->verb);
    if (verb && request->session->limits && request->session->registrar)
        log_event(verb->transforms ? LOG_LEVEL_INFO : LOG_LEVEL_DEBUG, request->name, "epp",
                  address_text(&request->session->peer).text, "%s by %s: %d (%s)", verb->name,
                  request->session->registrar, request->reply.code, server_id);
}

/* `root` is NULL if the fault is set already. */
static enum epp_code answer(struct request *request, const xmlNode *root, struct buffer *response)
{
    struct session *session = request->session;
    const char *client_id = NULL;
    const char *server_id = epp_transaction_id(&request->arena);
    request->reply = reply_new(session->services);
    request->kept = json_array();
    if (!root || !read_transaction_id(request, root, &client_id) || !run_command(request, root))
        reply_refuse(&request->reply, &request->fault);
    request_release(request);
    log_command(request, server_id);
    enum epp_code code = request->reply.code;
    reply_print(&request->reply, client_id, server_id, !session->limits, response);
    /* A commit that got no reply may have been made, so the client gets none either (RFC 5730 §2.6). */
    if (request->outcome_unknown)
        buffer_truncate(response, 0);
    session->ending = request->outcome_unknown || code == EPP_ENDING_SESSION || code >= EPP_FAILED_CLOSING;
    json_decref(request->kept);
    arena_clear(&request->arena);
    return code;
}

enum epp_code session_answer(struct session *session, const struct buffer *command, struct buffer *response)
{
    struct request request = {.session = session, .fault.code = EPP_BAD_SYNTAX};
    xmlDoc *document = xml_parse(command->data, command->size, &request.fault.error);
    const xmlNode *root = xmlDocGetRootElement(document);
    if (root && !xml_is(root, EPP_NAMESPACE, "epp")) {
        error_format(&request.fault.error, "the root must be <epp>, in the namespace " EPP_NAMESPACE);
        root = NULL;
    }
    enum epp_code code = EPP_DONE;
    if (xml_child(root, "hello") && grammar_check(root, &request.fault))
        reply_print_greeting(session->registry->services, !session->limits, response);
    else
        code = answer(&request, root, response);
    xmlFreeDoc(document);
    return code;
}

void session_refuse_frame(struct session *session, const struct error *why, struct buffer *response)
{
    answer(&(struct request){.session = session, .fault = {.code = EPP_FAILED_CLOSING, .error = *why}}, NULL,
           response);
}
