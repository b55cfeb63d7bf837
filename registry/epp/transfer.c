/* The transfer command (RFC 5730 §2.9.3.4), in each of its operations. */
#include "base/memory.h"
#include "registry/epp/variants.h"

#include <string.h>

static bool show(struct request *request, const json_t *transfer)
{
    if (transfer)
        domain_add_transfer(reply_add_data(&request->reply, "trnData"), transfer, &request->arena);
    return transfer;
}

/* The primary's authorization information is valid for any member of its group. */
static bool authorize(struct request *request)
{
    if (request_require_auth_info(request))
        return true;
    json_t *own = request->domain;
    if (request->fault.code != EPP_BAD_AUTH_INFO || !variants_have_status(request, "allocated"))
        return false;
    request->domain = request_sql(request, "SELECT read_domain($1)", PARAMETERS(variants_primary(request)));
    bool authorized = request->domain && request_require_auth_info(request);
    request->domain = own;
    return authorized;
}

/* A member may have joined its group since the group last moved. */
static const json_t *last_transfer(struct request *request)
{
    if (!variants_have_status(request, "allocated"))
        return json_object_get(request->domain, "transfer");
    json_t *transfer = json_object_get(
        request_sql(request, "SELECT read_domain($1)", PARAMETERS(variants_primary(request))), "transfer");
    if (json_is_object(transfer))
        member_set(transfer, "domain", json_string(request->name));
    return transfer;
}

static bool query(struct request *request)
{
    const json_t *transfer = last_transfer(request);
    if (!transfer)
        return false;
    const char *client = request->session->registrar;
    bool involved = request_is_by_sponsor(request) || member_equals(transfer, "gainer", client) ||
                    member_equals(transfer, "loser", client);
    if (!involved && !xml_child(request->object, "authInfo"))
        return request_refuse(request, EPP_NOT_AUTHORIZED, request->verb,
                              "only the registrars involved may ask");
    if (!involved && !authorize(request))
        return false;
    return json_is_object(transfer)
               ? show(request, transfer)
               : request_refuse(request, EPP_NO_TRANSFER_PENDING, request->verb, "there has been none");
}

static bool check_group(struct request *request)
{
    bool could_group = false;
    if (!variants_could_exist(request, &could_group))
        return false;
    if (!variants_negotiated(request))
        return !could_group || !request->group.members || variants_have_status(request, "registered") ||
               request_refuse(request, EPP_ASSOCIATION_PROHIBITS, xml_child(request->object, "name"),
                              "it is in a related group");
    return !(could_group || request->extensions[SERVICE_VARIANTS]) || variants_require_primary(request);
}

static bool begin(struct request *request, const json_t *transfer)
{
    const struct settings *settings = request->session->registry->settings;
    const bool as_group = variants_have_status(request, "allocated");
    if (request_is_by_sponsor(request))
        return request_refuse(request, EPP_NOT_TRANSFERABLE, request->verb, "you are its sponsor already");
    if (!authorize(request))
        return false;
    if (member_equals(transfer, "status", "pending"))
        return request_refuse(request, EPP_TRANSFER_PENDING, request->verb,
                              "a transfer has been requested already");
    if (!(as_group ? variants_require_unlocked(request, "Transfer")
                   : request_require_unlocked(request, request->domain, "Transfer")))
        return false;
    request->reply.code = EPP_PENDING;
    if (request->group.members) {
        variants_add_primary(request, as_group ? variants_primary(request) : request->name);
        variants_add_members(request, member_text(request->group.state, "status"));
    }
    return show(request,
                request_sql(request, "SELECT request_transfer($1, $2, $3, $4)",
                            PARAMETERS(request->name, as_group ? variants_member_array(request) : NULL,
                                       request->session->registrar,
                                       sql_number((int64_t)settings->epp_transfer_period_ms).text)));
}

static bool end(struct request *request, const json_t *transfer, const char *ending)
{
    bool pending = member_equals(transfer, "status", "pending");
    bool cancelling = strcmp(ending, "clientCancelled") == 0;
    if (!cancelling && !request_require_sponsor(request))
        return false;
    if (!pending)
        return request_refuse(request, EPP_NO_TRANSFER_PENDING, request->verb, "no transfer is pending");
    if (cancelling && !member_equals(transfer, "gainer", request->session->registrar))
        return request_refuse(request, EPP_NOT_AUTHORIZED, request->verb,
                              "only who requested it may cancel it");
    const json_t *ended =
        request_sql(request, "SELECT end_transfer($1, $2)", PARAMETERS(request->name, ending));
    if (ended && !member_equals(ended, "status", ending))
        return request_refuse(request, EPP_STATUS_PROHIBITS, request->verb,
                              "it has been locked or moved since the request");
    return show(request, ended);
}

bool handle_transfer(struct request *request)
{
    static const char *const endings[][2] = {
        {"approve", "clientApproved"}, {"reject", "clientRejected"}, {"cancel", "clientCancelled"}};
    const char *operation = xml_attribute(request->verb, "op", &request->arena);
    operation = operation ? operation : "";
    const bool requesting = strcmp(operation, "request") == 0;
    if (!request_read_name(request) || !variants_load(request, request->name) ||
        (requesting && !check_group(request)) || !request_load(request))
        return false;
    const json_t *transfer = json_object_get(request->domain, "transfer");
    if (strcmp(operation, "query") == 0)
        return query(request);
    if (requesting)
        return begin(request, transfer);
    for (size_t i = 0; i < COUNT_OF(endings); i++)
        if (strcmp(operation, endings[i][0]) == 0)
            return end(request, transfer, endings[i][1]);
    return request_refuse(request, EPP_BAD_SYNTAX, request->verb,
                          "op is request, query, approve, reject or cancel");
}
