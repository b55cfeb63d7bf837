/* The commands that make, change and delete a domain. */
#include "registry/epp/changes.h"
#include "registry/epp/membership.h"

#include <string.h>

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
    const json_t *judged =
        changes && only_lifts_lock(request, changes)
            ? request_keep(request, json_pack("{ss sO}", "domain", request->name, "statuses",
                                              json_object_get(changes, "statuses")))
            : request->domain;
    return request_require_unlocked(request, judged, "Update") && changes &&
           membership_note_update(request, changes) && changes_store(request, changes);
}

bool handle_delete(struct request *request)
{
    return request_read_name(request) && variants_load(request, request->name) && request_load(request) &&
           request_require_sponsor(request) && membership_delete(request);
}
