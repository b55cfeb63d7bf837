#include "notify/update_primary.h"

#include "base/clock.h"
#include "dns/message.h"
#include "dns/xfr/primary_link.h"

#include <stdlib.h>

static bool encode(const ldns_pkt *request, struct buffer *wire, struct error *error)
{
    uint8_t *data = NULL;
    size_t size = 0;
    const bool fits =
        ldns_pkt2wire(&data, request, &size) == LDNS_STATUS_OK && size <= UINT16_MAX - TSIG_RECORD_MAX;
    if (fits)
        buffer_add(wire, data, size);
    free(data);
    return fits || error_set(error, "the change does not fit in a DNS message");
}

static bool tells_of_content(unsigned rcode)
{
    return rcode == LDNS_RCODE_NOERROR || rcode == LDNS_RCODE_NXDOMAIN || rcode == LDNS_RCODE_YXRRSET ||
           rcode == LDNS_RCODE_NXRRSET;
}

static const char *advice(unsigned rcode, bool is_update)
{
    if (rcode == LDNS_RCODE_NOTAUTH || rcode == LDNS_RCODE_NOTZONE)
        return "check that it is the zone's primary, knows that key, and lets the key update the zone";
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
    error_format(error, "%s for %s %s %s; %s", message_rcode_name(rcode),
                 is_update ? "an update of the zone" : "a query about",
                 name_text(ldns_rdf_data(ldns_rr_owner(question))).text, tsig_key_phrase(primary->key).text,
                 advice(rcode, is_update));
}

/* The zone section is not compared, since a reply to an UPDATE may leave it out (RFC 2136 §3.8). */
static enum delivery judge(struct primary_link *link, const ldns_pkt *request, struct primary_reply *reply,
                           struct error *error)
{
    reply->rcode = LDNS_RCODE_WIRE(reply->wire.data);
    const enum tsig_check check = tsig_check(&link->tsig, reply->wire, clock_now(), error);
    if (check == TSIG_REJECTED)
        return DELIVERY_REFUSED;
    if (tells_of_content(reply->rcode))
        return check == TSIG_VERIFIED ? DELIVERY_DONE : DELIVERY_UNREACHABLE;
    /* Knot DNS ties keys to zones, and so does not sign its refusal of a zone or a key that it lacks. */
    reply->disowns_zone = reply->rcode == LDNS_RCODE_NOTAUTH || reply->rcode == LDNS_RCODE_NOTZONE;
    explain_refusal(link->primary, request, reply->rcode, error);
    return DELIVERY_REFUSED;
}

enum delivery primary_ask(const struct primary *primary, ldns_pkt *request, struct primary_reply *reply,
                          struct arena *arena, struct error *error)
{
    *reply = (struct primary_reply){0};
    struct buffer wire = {0};
    enum delivery result = DELIVERY_REFUSED;
    if (encode(request, &wire, error)) {
        struct primary_link link;
        struct rdata got;
        result = DELIVERY_UNREACHABLE;
        if (primary_link_ask(&link, primary, &wire, error) && primary_link_receive(&link, &got, error)) {
            reply->wire = rdata_copy(arena, got.data, got.size);
            result = judge(&link, request, reply, error);
        }
        primary_link_close(&link);
    }
    buffer_free(&wire);
    ldns_pkt_free(request);
    return result;
}
