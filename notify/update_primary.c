#include "notify/update_primary.h"

#include "base/clock.h"
#include "dns/message.h"
#include "notify/update_tcp.h"

#include <stdlib.h>

static bool sign_and_encode(const struct primary *primary, ldns_pkt *request, struct rdata *wire,
                            struct arena *arena, struct error *error)
{
    if (!tsig_sign(&primary->key, request, error))
        return false;
    uint8_t *data = NULL;
    size_t size = 0;
    const bool fits = ldns_pkt2wire(&data, request, &size) == LDNS_STATUS_OK && size <= UINT16_MAX;
    if (fits)
        *wire = rdata_copy(arena, data, size);
    free(data);
    return fits || error_set(error, "the change does not fit in a DNS message");
}

/* The zone section is not compared, since a reply to an UPDATE may leave it out (RFC 2136 §3.8). */
static bool is_reply_to(const ldns_pkt *request, struct rdata wire)
{
    return wire.size >= MESSAGE_HEADER_SIZE && LDNS_QR_WIRE(wire.data) &&
           LDNS_ID_WIRE(wire.data) == ldns_pkt_id(request) &&
           LDNS_OPCODE_WIRE(wire.data) == ldns_pkt_get_opcode(request);
}

static bool tells_of_content(unsigned rcode)
{
    return rcode == LDNS_RCODE_NOERROR || rcode == LDNS_RCODE_NXDOMAIN || rcode == LDNS_RCODE_YXRRSET ||
           rcode == LDNS_RCODE_NXRRSET;
}

static const char *advice(unsigned rcode, bool is_update)
{
    if (rcode == LDNS_RCODE_NOTAUTH || rcode == LDNS_RCODE_NOTZONE)
        return "check that it is the zone's primary, and lets the key update the zone";
    if (rcode == LDNS_RCODE_REFUSED && is_update)
        return "let the key update DS records (BIND: update-policy; Knot DNS: acl), "
               "and check that the zone is not frozen";
    if (rcode == LDNS_RCODE_REFUSED)
        return "check that it serves the parent zone, and lets the key query it";
    return "its log should say why";
}

static void explain_refusal(const struct primary *primary, const ldns_pkt *request, unsigned rcode,
                            struct error *error)
{
    const bool is_update = ldns_pkt_get_opcode(request) == LDNS_PACKET_UPDATE;
    const ldns_rr *question = ldns_rr_list_rr(ldns_pkt_question(request), 0);
    error_format(error, "%s for %s %s with the key %s; %s", message_rcode_name(rcode),
                 is_update ? "an update of the zone" : "a query about",
                 name_text(ldns_rdf_data(ldns_rr_owner(question))).text, name_text(primary->key.name).text,
                 advice(rcode, is_update));
}

static enum delivery judge(const struct primary *primary, const ldns_pkt *request,
                           struct primary_reply *reply, struct error *error)
{
    if (!is_reply_to(request, reply->wire)) {
        error_format(error, "what it sent is not a reply to the request");
        return DELIVERY_UNREACHABLE;
    }
    reply->rcode = LDNS_RCODE_WIRE(reply->wire.data);
    const enum tsig_check check = tsig_check(&primary->key, request, reply->wire, clock_now(), error);
    if (check == TSIG_REJECTED)
        return DELIVERY_REFUSED;
    if (tells_of_content(reply->rcode))
        return check == TSIG_VERIFIED ? DELIVERY_DONE : DELIVERY_UNREACHABLE;
    /* Knot DNS ties keys to zones, and so does not sign its refusal of a zone that it lacks. */
    reply->disowns_zone = reply->rcode == LDNS_RCODE_NOTAUTH || reply->rcode == LDNS_RCODE_NOTZONE;
    explain_refusal(primary, request, reply->rcode, error);
    return DELIVERY_REFUSED;
}

static enum delivery exchange(const struct primary *primary, ldns_pkt *request, struct primary_reply *reply,
                              struct arena *arena, struct error *error)
{
    struct rdata wire;
    if (!sign_and_encode(primary, request, &wire, arena, error))
        return DELIVERY_REFUSED;
    if (!update_tcp_exchange(&primary->endpoint, wire, primary->timeout_ms, &reply->wire, arena, error))
        return DELIVERY_UNREACHABLE;
    return judge(primary, request, reply, error);
}

enum delivery primary_ask(const struct primary *primary, ldns_pkt *request, struct primary_reply *reply,
                          struct arena *arena, struct error *error)
{
    *reply = (struct primary_reply){0};
    const enum delivery result = exchange(primary, request, reply, arena, error);
    ldns_pkt_free(request);
    return result;
}
