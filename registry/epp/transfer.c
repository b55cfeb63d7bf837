/* The transfer command (RFC 5730 §2.9.3.4), in each of its operations. */
#include "base/memory.h"
#include "registry/epp/request.h"

#include <string.h>

static bool show(struct request *request, const json_t *transfer)
{
    if (transfer)
        domain_add_transfer(reply_add_data(&request->reply, "trnData"), transfer, &request->arena);
    return transfer;
}

static bool query(struct request *request, const json_t *transfer)
{
    const char *client = request->session->registrar;
    bool involved = request_is_by_sponsor(request) || member_equals(transfer, "gainer", client) ||
                    member_equals(transfer, "loser", client);
    if (!involved && !xml_child(request->object, "authInfo"))
        return request_refuse(request, EPP_NOT_AUTHORIZED, request->verb,
                              "only the registrars involved may ask");
    if (!involved && !request_require_auth_info(request))
        return false;
    return json_is_object(transfer)
               ? show(request, transfer)
               : request_refuse(request, EPP_NO_TRANSFER_PENDING, request->verb, "there has been none");
}

static bool begin(struct request *request, const json_t *transfer)
{
    const struct settings *settings = request->session->registry->settings;
    if (request_is_by_sponsor(request))
        return request_refuse(request, EPP_NOT_TRANSFERABLE, request->verb, "you are its sponsor already");
    if (!request_require_auth_info(request))
        return false;
    if (member_equals(transfer, "status", "pending"))
        return request_refuse(request, EPP_TRANSFER_PENDING, request->verb,
                              "a transfer has been requested already");
    request->reply.code = EPP_PENDING;
    return request_require_unlocked(request, request->domain, "Transfer") &&
           show(request, request_sql(request, "SELECT request_transfer($1, $2, $3)",
                                     PARAMETERS(request->name, request->session->registrar,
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
    if (!request_load(request))
        return false;
    const json_t *transfer = json_object_get(request->domain, "transfer");
    if (strcmp(operation, "query") == 0)
        return query(request, transfer);
    if (strcmp(operation, "request") == 0)
        return begin(request, transfer);
    for (size_t i = 0; i < COUNT_OF(endings); i++)
        if (strcmp(operation, endings[i][0]) == 0)
            return end(request, transfer, endings[i][1]);
    return request_refuse(request, EPP_BAD_SYNTAX, request->verb,
                          "op is request, query, approve, reject or cancel");
}
