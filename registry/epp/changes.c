#include "registry/epp/changes.h"

#include "base/memory.h"
#include "base/secret.h"
#include "dns/key.h"
#include "dns/wire.h"
#include "policy/json.h"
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

json_t *changes_read(struct request *request)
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

bool changes_make_domain(struct request *request)
{
    const json_t *made = request_sql(request, "SELECT to_json(create_domain($1, $2, $3))",
                                     PARAMETERS(request->name, request->session->registrar,
                                                sql_boolean(request->session->registry->groups)));
    return made &&
           (json_is_true(made) || request_refuse(request, EPP_EXISTS, xml_child(request->object, "name"),
                                                 "it is registered already"));
}

bool changes_store(struct request *request, const json_t *changes)
{
    char *text = memory_require(json_dumps(changes, JSON_COMPACT));
    bool stored = request_sql(request, "SELECT change_domain($1, $2, $3)",
                              PARAMETERS(request->name, request->session->registrar, text));
    free(text);
    return stored;
}
