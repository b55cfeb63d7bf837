/* The commands that create, update and delete a domain, and what they do to its related group. */
#include "base/memory.h"
#include "base/secret.h"
#include "dns/key.h"
#include "dns/wire.h"
#include "policy/json.h"
#include "registry/epp/request.h"
#include "registry/epp/variants.h"
#include "registry/fields.h"
#include "sql/stored_delegation.h"

#include <stdlib.h>
#include <string.h>

/* A copy of one of the domain's lists, made on first use, to be changed. */
static json_t *editable(struct request *request, json_t *changes, const char *key)
{
    if (!json_object_get(changes, key)) {
        const json_t *stored = json_object_get(request->domain, key);
        member_set(changes, key, stored ? json_deep_copy(stored) : json_array());
    }
    return json_object_get(changes, key);
}

/* Some clients send an empty registrant for none. */
static bool refuse_contacts(struct request *request, const xmlNode *parent)
{
    const xmlNode *node = xml_child(parent, "registrant");
    if (!node || !*xml_text(node, &request->arena))
        node = xml_child(parent, "contact");
    return !node || request_refuse(request, EPP_NO_SUCH_OPTION, node, "this server has no contact objects");
}

static void remove_glue_of(json_t *glue, const char *host)
{
    for (size_t i = json_array_size(glue); i--;)
        if (stored_glue_address(texts_at(glue, i), host))
            json_array_remove(glue, i);
}

static bool edit_hosts(struct request *request, json_t *changes, const xmlNode *ns, bool adding)
{
    if (!ns)
        return true;
    json_t *hosts = editable(request, changes, "hosts");
    json_t *glue = editable(request, changes, "glue");
    json_t *named = request_keep(request, json_array());
    if (!domain_read_hosts(ns, named, adding ? glue : request_keep(request, json_array()), &request->arena,
                           &request->fault))
        return false;
    for (size_t i = 0; i < json_array_size(named); i++) {
        const char *host = texts_at(named, i);
        if (adding && !domain_is_host_name(host))
            return request_refuse(request, EPP_BAD_VALUE, ns, "%s is not a host name (RFC 1123)", host);
        if (adding)
            texts_add(hosts, host);
        else if (texts_remove(hosts, host))
            remove_glue_of(glue, host);
        else
            return request_refuse(request, EPP_AGAINST_POLICY, ns, "%s is not one of its name servers", host);
    }
    return !adding || json_array_size(hosts) <= LIMIT_EPP_HOSTS ||
           request_refuse(request, EPP_AGAINST_POLICY, ns, "there may be %d name servers at most",
                          LIMIT_EPP_HOSTS);
}

static bool edit_statuses(struct request *request, json_t *changes, const xmlNode *parent, bool adding)
{
    for (const xmlNode *node = xml_child(parent, "status"); node; node = xml_sibling(node)) {
        const char *status = xml_attribute(node, "s", &request->arena);
        const char *standard = status ? field_epp_status(status) : NULL;
        if (!standard || strcmp(status, standard) != 0)
            return request_refuse(request, EPP_BAD_VALUE, node, "s must be a status of RFC 5731");
        if (strncmp(status, "client", strlen("client")) != 0)
            return request_refuse(request, EPP_AGAINST_POLICY, node, "only the server sets and removes %s",
                                  status);
        if (adding)
            texts_add(editable(request, changes, "statuses"), status);
        else
            texts_remove(editable(request, changes, "statuses"), status);
    }
    return true;
}

static bool edit_lists(struct request *request, json_t *changes, const xmlNode *parent, bool adding)
{
    return refuse_contacts(request, parent) &&
           edit_hosts(request, changes, xml_child(parent, "ns"), adding) &&
           edit_statuses(request, changes, parent, adding);
}

static bool edit_auth_info(struct request *request, json_t *changes, const xmlNode *parent)
{
    const char *password = NULL;
    if (!refuse_contacts(request, parent) || !request_read_auth_info(request, parent, &password))
        return false;
    if (password)
        member_set(changes, "auth_hash",
                   *password ? json_string(secret_hash(password, SECRET_QUICK).text) : NULL);
    return true;
}

static bool edit_flag(struct request *request, json_t *changes)
{
    const xmlNode *node = xml_first(request->extensions[SERVICE_AUTOMATION]);
    bool enabled = true;
    if (!request_read_boolean(request, node, "enabled", &enabled))
        return false;
    if (node)
        member_set(changes, "automation", json_boolean(enabled));
    return true;
}

/* A record that is not there means that the client has missed a change, so the rest may be wrong too. */
static bool remove_dnssec(struct request *request, const xmlNode *rem, struct secdns *data)
{
    struct arena *arena = &request->arena;
    const xmlNode *all = xml_child(rem, "all");
    bool everything = false;
    struct secdns named;
    if (xml_sibling(all) || !xml_boolean(xml_text(all, arena), &everything))
        return request_refuse(request, EPP_BAD_VALUE, all, "<all> is one of true, false, 1 and 0");
    if (!secdns_read(rem, request->owner, &named, arena, &request->fault))
        return false;
    if (named.keys.count
            ? secdns_keys_named(request->owner, data->ds, named.keys, arena).count < named.keys.count
            : rrset_difference(arena, named.ds, data->ds).count)
        return request_refuse(
            request, EPP_AGAINST_POLICY, rem,
            "a record to remove is not in the DS set, which automation may have changed; see <info>");
    data->ds = everything         ? (struct rrset){0}
               : named.keys.count ? secdns_ds_beyond(request->owner, data->ds, named.keys, arena)
                                  : rrset_difference(arena, data->ds, named.ds);
    return true;
}

static bool check_dnssec_options(struct request *request, const xmlNode *extension, const xmlNode *add)
{
    const xmlNode *rem = xml_child(extension, "rem");
    const xmlNode *lifetime = xml_child(add, "maxSigLife");
    lifetime = lifetime ? lifetime : xml_child(xml_child(extension, "chg"), "maxSigLife");
    if (!xml_first(extension))
        return request_refuse(request, EPP_MISSING, extension, "it needs <rem>, <add> or <chg>");
    if (lifetime)
        return request_refuse(request, EPP_NO_SUCH_OPTION, lifetime,
                              "the parent's signer sets signature lifetimes");
    if ((xml_child(rem, "dsData") && xml_child(add, "keyData")) ||
        (xml_child(rem, "keyData") && xml_child(add, "dsData")))
        return request_refuse(request, EPP_AGAINST_POLICY, add,
                              "DS and key data cannot be mixed (RFC 5910 section 4)");
    /* Every change is made at once. */
    return request_read_boolean(request, extension, "urgent", &(bool){false});
}

/* The set is changed in one step, so that replacing all of it is no removal and suspends nothing. */
static bool edit_dnssec(struct request *request, json_t *changes, bool creating)
{
    const xmlNode *extension = request->extensions[SERVICE_SECDNS];
    if (!extension)
        return true;
    struct arena *arena = &request->arena;
    const xmlNode *add = creating ? extension : xml_child(extension, "add");
    struct secdns data = request_dnssec(request);
    struct secdns added;
    if (!check_dnssec_options(request, extension, add) ||
        !remove_dnssec(request, xml_child(extension, "rem"), &data) ||
        !secdns_read(add, request->owner, &added, arena, &request->fault))
        return false;
    for (size_t i = 0; i < added.keys.count; i++)
        if (key_algorithm(added.keys.records[i]) == ALGORITHM_RSASHA1 ||
            key_algorithm(added.keys.records[i]) == ALGORITHM_RSASHA1_NSEC3)
            return request_refuse(request, EPP_AGAINST_POLICY, add,
                                  "no DS record is made for a key of algorithm 5 or 7 (RFC 9905)");
    data.ds = rrset_union(arena, data.ds, added.ds);
    data.keys = add && !added.keys.count ? (struct rrset){0} : rrset_union(arena, data.keys, added.keys);
    if (added.ds.count && data.ds.count > LIMIT_SIGNAL_RECORDS)
        return request_refuse(request, EPP_AGAINST_POLICY, add, "a DS set has %d records at most",
                              LIMIT_SIGNAL_RECORDS);
    member_set(changes, "ds", json_of_rrset(DNS_TYPE_DS, data.ds));
    member_set(changes, "keys",
               json_of_rrset(DNS_TYPE_DNSKEY, secdns_keys_named(request->owner, data.ds, data.keys, arena)));
    return true;
}

/* Compares with request->domain, which is an empty object for a create. NULL with the fault set. */
static json_t *changes_read(struct request *request)
{
    const xmlNode *object = request->object;
    const xmlNode *ttl = xml_first(request->extensions[SERVICE_TTL]);
    json_t *changes = request_keep(request, json_object());
    bool creating = strcmp(xml_name(object), "create") == 0;
    /* RFC 9803 §3.1 */
    bool ok = !ttl || request_refuse(request, EPP_AGAINST_POLICY, ttl, "TTLs are the registry's to set");
    ok = ok && edit_lists(request, changes, xml_child(object, "rem"), false) &&
         edit_lists(request, changes, creating ? object : xml_child(object, "add"), true) &&
         edit_auth_info(request, changes, creating ? object : xml_child(object, "chg")) &&
         edit_flag(request, changes) && edit_dnssec(request, changes, creating);
    return ok ? changes : NULL;
}

/* Registers the name, with nothing set yet. */
static bool changes_make_domain(struct request *request)
{
    const json_t *made = request_sql(request, "SELECT to_json(create_domain($1, $2, $3))",
                                     PARAMETERS(request->name, request->session->registrar,
                                                sql_boolean(request->session->registry->groups)));
    return made &&
           (json_is_true(made) || request_refuse(request, EPP_EXISTS, xml_child(request->object, "name"),
                                                 "it is registered already"));
}

static bool changes_store(struct request *request, const json_t *changes)
{
    char *text = memory_require(json_dumps(changes, JSON_COMPACT));
    bool stored = request_sql(request, "SELECT change_domain($1, $2, $3)",
                              PARAMETERS(request->name, request->session->registrar, text));
    free(text);
    return stored;
}

static const xmlNode *name_node(const struct request *request)
{
    return xml_child(request->object, "name");
}

static bool names_itself(struct request *request)
{
    struct epp_fault ignored;
    const xmlNode *node = request->group.primary_asked;
    const char *named = node ? domain_read_name(node, &request->arena, &ignored) : NULL;
    return named && strcmp(named, request->name) == 0;
}

static bool join(struct request *request, const char *name, const char *primary)
{
    return request_sql(request, "SELECT join_group($1, $2, $3)",
                       PARAMETERS(name, request->group.place.key, primary));
}

/* With the name read. Loads its group. */
static bool membership_may_create(struct request *request)
{
    bool could_group = false;
    if (!variants_load(request, request->name) ||
        (variants_negotiated(request) && !variants_could_exist(request, &could_group)))
        return false;
    if ((could_group || request->extensions[SERVICE_VARIANTS]) && !names_itself(request))
        return request_refuse(request, EPP_MISSING, request->object,
                              "23x4: a create must name its domain as the primary domain");
    if (variants_member(request, request->name)) {
        variants_add_primary(request, variants_primary(request) ? variants_primary(request) : request->name);
        return request_refuse(request, EPP_EXISTS, name_node(request), "it is registered already");
    }
    if (!request->group.members)
        return true;
    return variants_negotiated(request)
               ? request_refuse(request, EPP_BAD_USE, name_node(request),
                                "its group has a member; a variant is activated by <update>")
               : request_refuse(request, EPP_AGAINST_POLICY, name_node(request), "Reserved");
}

static bool membership_note_create(struct request *request)
{
    const char *primary = request->group.primary_asked ? request->name : NULL;
    if (!*request->group.place.key)
        return true;
    variants_add_primary(request, primary);
    return join(request, request->name, primary);
}

static bool require_container(struct request *request)
{
    return xml_next(name_node(request)) ||
           request_refuse(request, EPP_MISSING, request->object,
                          "it needs an <add>, <rem> or <chg>, which may be empty");
}

/* A digest covers the owner's name, so a DS record that is right for one member breaks another. */
static bool refuse_copied_ds(struct request *request, const json_t *changes)
{
    const json_t *ds = json_object_get(changes, "ds");
    for (size_t i = 0; i < json_array_size(request->group.members); i++) {
        const json_t *member = json_array_get(request->group.members, i);
        for (size_t k = 0; k < json_array_size(ds) && !member_equals(member, "domain", request->name); k++)
            if (texts_have(json_object_get(member, "ds"), texts_at(ds, k)) &&
                !texts_have(json_object_get(request->domain, "ds"), texts_at(ds, k)))
                return request_refuse(request, EPP_AGAINST_POLICY, request->extensions[SERVICE_SECDNS],
                                      "%s has this DS record, and a digest holds for one name only",
                                      name_without_dot(member_text(member, "domain"), &request->arena));
    }
    return true;
}

static bool require_group_size(struct request *request, size_t members, const xmlNode *node)
{
    return members <= LIMIT_GROUP_MEMBERS ||
           request_refuse(request, EPP_AGAINST_POLICY, node, "a group has %d members at most",
                          LIMIT_GROUP_MEMBERS);
}

static bool activate(struct request *request, const char *primary)
{
    const struct group_view *group = &request->group;
    if (group->unavailable || !variants_allow(request, request->name))
        return request_refuse(request, EPP_AGAINST_POLICY, group->status_asked, "it is not allocatable: %s",
                              group->unavailable ? group->unavailable : "Blocked");
    if (!require_group_size(request, json_array_size(group->members) + 1, group->status_asked))
        return false;
    request->domain = request_keep(request, json_object());
    const json_t *changes = changes_read(request);
    return changes && refuse_copied_ds(request, changes) && changes_make_domain(request) &&
           request_sql(request, "SELECT inherit_from_primary($1, $2, $3)",
                       PARAMETERS(request->name, primary, sql_boolean(!json_object_get(changes, "hosts")))) &&
           changes_store(request, changes) && join(request, request->name, primary);
}

static bool remove_domain(struct request *request)
{
    return request_sql(request, "SELECT delete_domain($1, $2)",
                       PARAMETERS(request->name, request->session->registrar));
}

static bool deactivate(struct request *request)
{
    if (!variants_member(request, request->name))
        return request_refuse(request, EPP_AGAINST_POLICY, request->group.status_asked,
                              "it is not allocated");
    const json_t *changes = request_load(request) ? changes_read(request) : NULL;
    if (changes && json_object_size(changes))
        return request_refuse(request, EPP_AGAINST_POLICY, request->object,
                              "a deactivation can change nothing else");
    return changes && request_require_unlocked(request, request->domain, "Update") &&
           request_require_unlocked(request, request->domain, "Delete") && remove_domain(request);
}

/* With the group loaded: whether the update is to activate or deactivate its domain. */
static bool membership_is_changing(struct request *request)
{
    return request->group.status_asked && !names_itself(request);
}

static bool membership_change(struct request *request)
{
    const char *status = xml_text(request->group.status_asked, &request->arena);
    const json_t *primary = json_array_get(request->group.members, 0);
    if (!variants_require_primary(request) || !require_container(request))
        return false;
    if (!member_equals(primary, "registrar", request->session->registrar))
        return request_refuse(request, EPP_NOT_AUTHORIZED, request->group.primary_asked,
                              "23x3: this primary domain is another registrar's");
    if (texts_have(json_object_get(primary, "statuses"), "pendingTransfer"))
        return request_refuse(request, EPP_TRANSFER_PENDING, request->group.primary_asked,
                              "23x1: the group is being transferred");
    bool activating = strcmp(status, "allocated") == 0;
    if (!activating && strcmp(status, "allocatable") != 0)
        return request_refuse(request, EPP_AGAINST_POLICY, request->group.status_asked,
                              "the status is allocated or allocatable");
    if (activating && texts_have(json_object_get(primary, "statuses"), "serverHold"))
        return request_refuse(request, EPP_STATUS_PROHIBITS, request->group.primary_asked,
                              "it has the status serverHold");
    if (!request_require_unlocked(request, primary, "Update") ||
        !(activating ? activate(request, variants_primary(request)) : deactivate(request)))
        return false;
    variants_add_primary(request, variants_primary(request));
    /* A member that was exempted once need not be a variant that the rules allow. */
    variants_add_status(request, variants_allow(request, request->name) ? status : "blocked");
    return true;
}

static bool require_whole_list(struct request *request)
{
    const struct group_view *group = &request->group;
    json_t *listed = request_keep(request, json_array());
    if (!group->members_asked)
        return request_refuse(request, EPP_MISSING, group->primary_asked,
                              "23x5: it is exempted; to convert it, list all exempted members");
    for (const xmlNode *node = xml_first(group->members_asked); node; node = xml_next(node)) {
        const char *name = domain_read_name(node, &request->arena, &request->fault);
        if (!name)
            return false;
        if (!variants_member(request, name))
            return request_refuse(request, EPP_AGAINST_POLICY, node,
                                  "23x2: it is not an exempted member of the group");
        texts_add(listed, name);
    }
    return json_array_size(listed) == json_array_size(group->members) ||
           request_refuse(request, EPP_AGAINST_POLICY, group->members_asked,
                          "the list lacks an exempted member; see <info>");
}

static bool convert(struct request *request)
{
    const json_t *members = request->group.members;
    bool exempted = variants_have_status(request, "exempted");
    if (!require_group_size(request, json_array_size(members), request->group.primary_asked) ||
        (exempted && !require_whole_list(request)))
        return false;
    for (size_t i = 0; i < json_array_size(members); i++) {
        const json_t *member = json_array_get(members, i);
        const char *name = member_text(member, "domain");
        if (!member_equals(member, "registrar", request->session->registrar))
            return request_refuse(request, EPP_NOT_AUTHORIZED, request->group.members_asked,
                                  "%s is another registrar's", name_without_dot(name, &request->arena));
        if (texts_have(json_object_get(member, "statuses"), "pendingTransfer"))
            return request_refuse(request, EPP_TRANSFER_PENDING, request->group.members_asked,
                                  "23x1: %s is being transferred", name_without_dot(name, &request->arena));
        if (!join(request, name, request->name))
            return false;
    }
    variants_add_primary(request, request->name);
    if (exempted)
        variants_add_members(request, "allocated");
    return true;
}

/* A domain that is not an allocated member can be changed and deleted without the extension. */
static bool require_primary_if_due(struct request *request)
{
    return !(request->extensions[SERVICE_VARIANTS] ||
             (variants_negotiated(request) && variants_have_status(request, "allocated"))) ||
           variants_require_primary(request);
}

/* An exempted name that names itself with no list asks for a plain update, if it asks for any change. */
static bool asks_to_convert(const struct request *request, const json_t *changes)
{
    if (variants_have_status(request, "exempted"))
        return request->group.members_asked || !json_object_size(changes);
    return variants_have_status(request, "registered");
}

/* For any other update, with the domain loaded. It converts the domain if the command asks for that. */
static bool membership_note_update(struct request *request, const json_t *changes)
{
    if (!require_primary_if_due(request) || !refuse_copied_ds(request, changes))
        return false;
    if (!request->extensions[SERVICE_VARIANTS])
        return json_object_size(changes) ||
               request_refuse(request, EPP_MISSING, request->object, "it asks for no change");
    return (json_object_size(changes) || require_container(request)) &&
           (!asks_to_convert(request, changes) || convert(request));
}

static bool require_whole_group(struct request *request)
{
    if (!variants_negotiated(request) && json_array_size(request->group.members) > 1)
        return request_refuse(request, EPP_ASSOCIATION_PROHIBITS, name_node(request),
                              "it is in a related group with other domains");
    return strcmp(request->name, variants_primary(request)) == 0 ||
           request_refuse(request, EPP_BAD_USE, name_node(request),
                          "only a primary domain is deleted; deactivate a member by <update>");
}

/* An exempted name, or one whose parent has no rules. */
static bool delete_alone(struct request *request)
{
    if (!require_primary_if_due(request) || !request_require_unlocked(request, request->domain, "Delete") ||
        !remove_domain(request))
        return false;
    if (request->group.members) {
        variants_add_primary(request, request->name);
        variants_add_lone_member(request, "deleted");
    }
    return true;
}

/* With the domain loaded. Deletes it, and the members of a primary. */
static bool membership_delete(struct request *request)
{
    if (!variants_primary(request))
        return delete_alone(request);
    if (!require_whole_group(request) || !require_primary_if_due(request) ||
        !variants_require_unlocked(request, "Delete") ||
        !request_sql(request, "SELECT count(delete_domain(name, $2)) FROM unnest($1::text[]) name",
                     PARAMETERS(variants_member_array(request), request->session->registrar)))
        return false;
    variants_add_primary(request, request->name);
    variants_add_members(request, "deleted");
    return true;
}

static bool take_name(struct request *request)
{
    const xmlNode *node = xml_child(request->object, "name");
    const char *reason = NULL;
    if (!request_why_unavailable(request, request->name, &reason))
        return false;
    if (reason && strcmp(reason, "In use") != 0)
        return request_refuse(request,
                              domain_is_host_name(request->name) ? EPP_AGAINST_POLICY : EPP_BAD_VALUE, node,
                              "%s", reason);
    return changes_make_domain(request);
}

bool handle_create(struct request *request)
{
    request->domain = request_keep(request, json_object());
    const json_t *changes = request_read_name(request) ? changes_read(request) : NULL;
    if (!changes || !membership_may_create(request) || !take_name(request) ||
        !changes_store(request, changes) || !membership_note_create(request) || !request_load(request))
        return false;
    xmlNode *data = reply_add_data(&request->reply, "creData");
    xml_add(data, "name", name_without_dot(request->name, &request->arena));
    xml_add(data, "crDate", member_text(request->domain, "created"));
    return true;
}

/* RFC 5731 §2.3: all that a client may do under its own lock is to lift it. */
static bool only_lifts_lock(const struct request *request, const json_t *changes)
{
    json_t *lifted = json_deep_copy(json_object_get(request->domain, "statuses"));
    bool only = json_object_size(changes) == 1 && texts_remove(lifted, "clientUpdateProhibited") &&
                json_equal(lifted, json_object_get(changes, "statuses"));
    json_decref(lifted);
    return only;
}

bool handle_update(struct request *request)
{
    if (!request_read_name(request) || !variants_load(request, request->name))
        return false;
    if (membership_is_changing(request))
        return membership_change(request);
    if (!request_load(request) || !request_require_sponsor(request))
        return false;
    json_t *changes = changes_read(request);
    const json_t *checked =
        changes && only_lifts_lock(request, changes)
            ? request_keep(request, json_pack("{ss sO}", "domain", request->name, "statuses",
                                              json_object_get(changes, "statuses")))
            : request->domain;
    return request_require_unlocked(request, checked, "Update") && changes &&
           membership_note_update(request, changes) && changes_store(request, changes);
}

bool handle_delete(struct request *request)
{
    return request_read_name(request) && variants_load(request, request->name) && request_load(request) &&
           request_require_sponsor(request) && membership_delete(request);
}
