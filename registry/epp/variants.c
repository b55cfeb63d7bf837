#include "registry/epp/variants.h"

#include "base/log.h"
#include "registry/epp/grammar.h"
#include "registry/lgr/group_index.h"

#include <string.h>

enum {
    CATCH_UP_BATCHES = 4
};

bool variants_negotiated(const struct request *request)
{
    return reply_wants(&request->reply, SERVICE_VARIANTS);
}

static bool note_element(struct request *request, const xmlNode *node)
{
    struct group_view *group = &request->group;
    const char *name = xml_name(node);
    const xmlNode **place = strcmp(name, "primary") == 0   ? &group->primary_asked
                            : strcmp(name, "status") == 0  ? &group->status_asked
                            : strcmp(name, "members") == 0 ? &group->members_asked
                                                           : NULL;
    if (!place || *place)
        return request_refuse(request, EPP_BAD_SYNTAX, node,
                              "this extension has one each of <primary>, <status> and <members>");
    *place = node;
    return true;
}

/* The draft puts its elements straight into <extension>. Clients that wrap them as for other extensions are
 * understood too. */
bool variants_read_element(struct request *request, const xmlNode *node)
{
    struct session *session = request->session;
    if (!session->limits)
        request->reply.services |= SERVICE_BIT(SERVICE_VARIANTS);
    if (!variants_negotiated(request))
        return request_refuse(request, EPP_BAD_USE, node, "%s not in login services",
                              service_uri(SERVICE_VARIANTS));
    if (!grammar_check(node, &request->fault))
        return false;
    request->extensions[SERVICE_VARIANTS] = node;
    if (strcmp(xml_name(node), xml_name(request->verb)) != 0)
        return note_element(request, node);
    for (const xmlNode *child = xml_first(node); child; child = xml_next(child))
        if (!note_element(request, child))
            return false;
    return true;
}

static bool read_state(struct request *request, const char *name)
{
    const struct epp_registry *registry = request->session->registry;
    struct group_view *group = &request->group;
    if (request_is_changing(request) &&
        !request_sql(request, "SELECT lock_group($1, $2)",
                     PARAMETERS(group->place.key, request->session->registrar)))
        return false;
    const json_t *pair = request_sql(
        request, "SELECT json_build_array(why_unavailable($1, $2), read_group($3, $4))",
        PARAMETERS(name, registry->zones.data, group->place.key, groups_digest(registry->groups)));
    group->unavailable = json_string_value(json_array_get(pair, 0));
    group->state = json_array_get(pair, 1);
    group->members = json_object_get(group->state, "members");
    return pair;
}

/* Outside the command's transaction, which has changed nothing yet. Inside, the index's locks and the group's
 * could be taken in either order, and a refusal would undo the work. */
static bool catch_up(struct request *request, struct error *error)
{
    const bool changing = request_is_changing(request);
    return (!changing || database_script(request->connection, "ROLLBACK", error)) &&
           group_index_catch_up(request->session->registry->groups, request->connection, error) &&
           (!changing || database_script(request->connection, "BEGIN", error));
}

static bool read_current_state(struct request *request, const char *name)
{
    const struct group_view *group = &request->group;
    struct error error = {.text = "label-rules: there are too many names still to be indexed"};
    for (int batches = 0; read_state(request, name); batches++) {
        if (!member_is_true(group->state, "behind") && !member_is_true(group->state, "other_rules"))
            return true;
        if (member_is_true(group->state, "other_rules"))
            error_format(
                &error,
                "label-rules: the database has adopted others than this agent's; set those, and reload");
        else if (batches < CATCH_UP_BATCHES && catch_up(request, &error))
            continue;
        log_event(LOG_LEVEL_ERROR, request->name, "epp", address_text(&request->session->peer).text, "%s",
                  error.text);
        return request_refuse(request, EPP_FAILED, NULL, "related groups are being worked out; try again");
    }
    return false;
}

bool variants_load(struct request *request, const char *name)
{
    struct group_view *group = &request->group;
    group->place = groups_place(request->session->registry->groups, name);
    group->state = group->members = NULL;
    /* Even a name without a key may have one under the stored rules, if ours are stale. */
    return !request->session->registry->groups || read_current_state(request, name);
}

bool variants_have_status(const struct request *request, const char *status)
{
    return member_equals(request->group.state, "status", status);
}

const char *variants_primary(const struct request *request)
{
    return variants_have_status(request, "exempted")
               ? NULL
               : member_or_null(json_array_get(request->group.members, 0), "domain");
}

const json_t *variants_member(const struct request *request, const char *name)
{
    for (size_t i = 0; i < json_array_size(request->group.members); i++)
        if (member_equals(json_array_get(request->group.members, i), "domain", name))
            return json_array_get(request->group.members, i);
    return NULL;
}

const char *variants_member_array(struct request *request)
{
    struct buffer array = {0};
    for (size_t i = 0; i < json_array_size(request->group.members); i++)
        sql_array_add(&array, member_text(json_array_get(request->group.members, i), "domain"));
    const char *text = arena_copy_text(&request->arena, sql_array_text(&array));
    buffer_free(&array);
    return text;
}

bool variants_could_exist(struct request *request, bool *could)
{
    const struct epp_registry *registry = request->session->registry;
    const struct placement *place = &request->group.place;
    *could = place->has_variants ||
             json_array_size(request->group.members) > (variants_member(request, request->name) != NULL);
    if (*could || !place->parent_has_variants)
        return true;
    const json_t *zones =
        request_sql(request, "SELECT to_json(coalesce($1::text[], ARRAY(SELECT name FROM parent_zone)))",
                    PARAMETERS(registry->zones.data));
    for (size_t i = 0; i < json_array_size(zones) && !*could; i++) {
        const char *same_label = arena_printf(&request->arena, "%.*s.%s", (int)strcspn(request->name, "."),
                                              request->name, texts_at(zones, i));
        *could = strcmp(same_label, request->name) != 0 &&
                 strcmp(groups_place(registry->groups, same_label).key, place->key) == 0;
    }
    return zones;
}

bool variants_require_primary(struct request *request)
{
    const xmlNode *node = request->group.primary_asked;
    if (!node)
        return request_refuse(request, EPP_MISSING, request->object,
                              "23x4: the command must name the group's primary domain");
    const char *named = domain_read_name(node, &request->arena, &request->fault);
    if (!named)
        return false;
    const char *right =
        variants_have_status(request, "allocated") ? variants_primary(request) : request->name;
    if (strcmp(named, right) == 0)
        return true;
    if (!*request->group.place.key ||
        strcmp(groups_place(request->session->registry->groups, named).key, request->group.place.key) != 0)
        return request_refuse(request, EPP_AGAINST_POLICY, node,
                              "23x2: the domain is not a variant of this one");
    if (!variants_member(request, named))
        return request_refuse(request, EPP_DOES_NOT_EXIST, node,
                              "23x3: this primary domain is not registered");
    if (variants_have_status(request, "exempted"))
        return request_refuse(request, EPP_STATUS_PROHIBITS, node,
                              "23x5: this domain is exempted, and no primary domain");
    if (variants_have_status(request, "registered"))
        return request_refuse(request, EPP_STATUS_PROHIBITS, node,
                              "23x3: this domain has not been converted to a primary domain");
    return request_refuse(request, EPP_ASSOCIATION_PROHIBITS, node, "23x6: the group's primary domain is %s",
                          name_without_dot(right, &request->arena));
}

bool variants_require_unlocked(struct request *request, const char *action)
{
    for (size_t i = 0; i < json_array_size(request->group.members); i++)
        if (!request_require_unlocked(request, json_array_get(request->group.members, i), action))
            return false;
    return true;
}

static xmlNode *add_element(struct request *request, const char *name, const char *text)
{
    return xml_add_text(reply_add_extension(&request->reply, SERVICE_VARIANTS, name), text);
}

bool variants_allow(const struct request *request, const char *name)
{
    return variants_have_status(request, "allocated") && domain_is_host_name(name) &&
           groups_allow(request->session->registry->groups, variants_primary(request), name);
}

static bool is_allocatable(const struct request *request, const char *name)
{
    return !request->group.unavailable && variants_allow(request, name);
}

static const char *check_status(const struct request *request, const char *name)
{
    const json_t *first = json_array_get(request->group.members, 0);
    if (variants_have_status(request, "exempted"))
        return "Exempted";
    if (variants_member(request, name))
        return variants_have_status(request, "allocated") ? "Allocated" : "Registered";
    if (texts_have(json_object_get(first, "statuses"), "pendingTransfer"))
        return "PendingTransfer";
    if (!member_equals(first, "registrar", request->session->registrar))
        return "NotSameEntity";
    if (request->group.unavailable)
        return "Custom";
    return is_allocatable(request, name) ? "AllocatableVariant" : "Blocked";
}

void variants_add_check(struct request *request, const char *name, const char *given, const char **reason)
{
    if (!request->group.members)
        return;
    const char *status = variants_negotiated(request) ? check_status(request, name) : "";
    if (strcmp(status, "AllocatableVariant") == 0)
        *reason = NULL;
    else if (!*reason)
        *reason =
            "Unavailable except in its group"; /* The draft's words are over the schema's 32 characters. */
    if (*status && variants_primary(request))
        xml_set(add_element(request, "primary", name_without_dot(variants_primary(request), &request->arena)),
                "name", given);
    if (*status)
        xml_set(add_element(request, "status", status), "name", given);
}

void variants_add_primary(struct request *request, const char *primary)
{
    if (primary && variants_negotiated(request))
        add_element(request, "primary", name_without_dot(primary, &request->arena));
}

void variants_add_status(struct request *request, const char *status)
{
    if (variants_negotiated(request))
        add_element(request, "status", status);
}

static void add_member(struct request *request, xmlNode *list, const char *name, const char *status)
{
    xml_set(xml_add(list, "member", name_without_dot(name, &request->arena)), "status", status);
}

void variants_add_members(struct request *request, const char *status)
{
    if (!variants_negotiated(request) || !request->group.members)
        return;
    xmlNode *list = add_element(request, "members", NULL);
    for (size_t i = 0; i < json_array_size(request->group.members); i++)
        add_member(request, list, member_text(json_array_get(request->group.members, i), "domain"), status);
}

void variants_add_lone_member(struct request *request, const char *status)
{
    if (variants_negotiated(request))
        add_member(request, add_element(request, "members", NULL), request->name, status);
}

void variants_add_info(struct request *request)
{
    const char *status = member_or_null(request->group.state, "status");
    if (!status)
        return;
    variants_add_primary(request, variants_primary(request));
    variants_add_status(request, variants_member(request, request->name)  ? status
                                 : is_allocatable(request, request->name) ? "allocatable"
                                                                          : "blocked");
    variants_add_members(request, status);
}
