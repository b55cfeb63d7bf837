#include "registry/epp_client/remote.h"

#include "registry/fields.h"

#include <string.h>
#include <strings.h>

static xmlNode *new_domain_command(struct remote *remote, const char *verb)
{
    xmlNode *object = service_add(epp_command_new(verb), SERVICE_DOMAIN, verb);
    xml_add(object, "name", name_without_dot(remote->name, &remote->arena));
    return object;
}

static void forget(struct remote *remote)
{
    json_decref(remote->shown);
    json_decref(remote->lock);
    remote->shown = remote->lock = NULL;
}

void remote_clear(struct remote *remote)
{
    forget(remote);
    arena_clear(&remote->arena);
}

static void read_statuses(struct remote *remote, const xmlNode *data)
{
    struct arena *arena = &remote->arena;
    json_t *statuses = json_array();
    member_set(remote->shown, "statuses", statuses);
    for (const xmlNode *node = xml_child(data, "status"); node; node = xml_sibling(node)) {
        const char *given = xml_attribute(node, "s", arena);
        const char *status = given ? field_epp_status(given) : NULL;
        if (status && strcmp(status, "ok") != 0)
            texts_add(statuses, status);
        if (status && strcmp(status, CLIENT_LOCK) == 0 && !remote->lock)
            remote->lock = json_pack("{ss ss?}", "text", xml_text(node, arena), "lang",
                                     xml_attribute(node, "lang", arena));
    }
}

static bool read_hosts(struct remote *remote, const xmlNode *data, struct epp_fault *fault)
{
    const xmlNode *ns = xml_child(data, "ns");
    json_t *hosts = json_array();
    json_t *glue = json_array();
    bool ok = domain_read_hosts(ns, hosts, glue, &remote->arena, fault);
    member_set(remote->shown, "hosts", hosts);
    if (xml_child(ns, "hostAttr"))
        json_object_set(remote->shown, "glue", glue);
    json_decref(glue);
    return ok;
}

/* Where the registry could automate and does not say, two agents might both act. So that counts as on. */
static bool read_flag(struct remote *remote, const xmlNode *extension, struct epp_fault *fault)
{
    const xmlNode *node =
        xml_child(xml_child_in(extension, service_uri(SERVICE_AUTOMATION), "infData"), "automation");
    bool enabled = node || epp_client_has(remote->client, SERVICE_AUTOMATION);
    bool readable = xml_boolean(xml_attribute(node, "enabled", &remote->arena), &enabled);
    member_set(remote->shown, "automation", json_boolean(enabled));
    return readable ||
           epp_refuse(fault, EPP_BAD_VALUE, node, "its ds-automation flag is neither true nor false");
}

static enum info_result read_info(struct remote *remote, const struct response *response)
{
    struct epp_fault fault;
    const xmlNode *data = response->data;
    const char *sponsor = xml_text(xml_child(data, "clID"), &remote->arena);
    const char *name = domain_read_name(xml_child(data, "name"), &remote->arena, &fault);
    if (!xml_is(data, service_uri(SERVICE_DOMAIN), "infData") || !sponsor || !name ||
        strcmp(name, remote->name) != 0) {
        error_format(&remote->why, "its response to <info> is not about this domain");
        return INFO_NONE;
    }
    if (strcasecmp(sponsor, remote->client_id) != 0) {
        error_format(&remote->why, "its sponsor is %.64s", xml_printable(sponsor, &remote->arena));
        return INFO_MOVED;
    }
    remote->shown = json_object();
    read_statuses(remote, data);
    if (read_hosts(remote, data, &fault) && read_flag(remote, response->extension, &fault) &&
        secdns_read(xml_child_in(response->extension, service_uri(SERVICE_SECDNS), "infData"), remote->owner,
                    &remote->dnssec, &remote->arena, &fault))
        return INFO_OURS;
    error_format(&remote->why, "its response to <info> cannot be used: %s",
                 xml_printable(fault.error.text, &remote->arena));
    return INFO_NONE;
}

enum info_result remote_look(struct remote *remote)
{
    struct response response;
    forget(remote);
    if (!epp_client_send(remote->client, new_domain_command(remote, "info")->parent, true, &response,
                         &remote->why))
        return INFO_NONE;
    remote->why = response.words;
    enum info_result result = response.code == EPP_DONE ? read_info(remote, &response)
                              : response.code == EPP_DOES_NOT_EXIST || response.code == EPP_NOT_AUTHORIZED
                                  ? INFO_NOT_OURS
                                  : INFO_NONE;
    response_clear(&response);
    return result;
}

bool remote_has_status(const struct remote *remote, const char *status)
{
    return texts_have(json_object_get(remote->shown, "statuses"), status);
}

bool remote_holds(struct remote *remote, struct secdns wanted)
{
    if (wanted.keys.count)
        return secdns_names_just(remote->owner, remote->dnssec.ds, wanted.keys, &remote->arena);
    if (remote->dnssec.keys.count)
        return secdns_names_just(remote->owner, wanted.ds, remote->dnssec.keys, &remote->arena);
    return rrset_equal(wanted.ds, remote->dnssec.ds);
}

static enum sending send_update(struct remote *remote, const xmlNode *object)
{
    struct response response;
    if (!epp_client_send(remote->client, object->parent, false, &response, &remote->why))
        return SENT_LOST;
    remote->why = response.words;
    response_clear(&response);
    return response.code < EPP_UNKNOWN_COMMAND ? SENT_ACCEPTED : SENT_REFUSED;
}

/* Records are removed by name where that can be done, so that a registry refuses if they have
 * just changed. */
enum sending remote_send_dnssec(struct remote *remote, struct secdns wanted, bool as_keys)
{
    void (*add_records)(xmlNode *, struct rrset) = as_keys ? secdns_add_keys : secdns_add_ds;
    const struct secdns *held = &remote->dnssec;
    const bool other_form = held->ds.count && as_keys != (held->keys.count > 0);
    const struct rrset before = other_form ? (struct rrset){0} : as_keys ? held->keys : held->ds;
    const struct rrset after = as_keys ? wanted.keys : wanted.ds;
    const struct rrset removed = rrset_difference(&remote->arena, before, after);
    const struct rrset added = rrset_difference(&remote->arena, after, before);
    xmlNode *object = new_domain_command(remote, "update");
    xmlNode *update =
        service_add(xml_add(object->parent->parent, "extension", NULL), SERVICE_SECDNS, "update");
    if (other_form)
        xml_add(xml_add(update, "rem", NULL), "all", "true");
    if (removed.count)
        add_records(xml_add(update, "rem", NULL), removed);
    if (added.count)
        add_records(xml_add(update, "add", NULL), added);
    return send_update(remote, object);
}

enum sending remote_send_lock(struct remote *remote, const json_t *lock)
{
    xmlNode *object = new_domain_command(remote, "update");
    xmlNode *status =
        xml_add(xml_add(object, lock ? "add" : "rem", NULL), "status", member_or_null(lock, "text"));
    xml_set(status, "s", CLIENT_LOCK);
    if (member_or_null(lock, "lang"))
        xml_set(status, "lang", member_text(lock, "lang"));
    return send_update(remote, object);
}
