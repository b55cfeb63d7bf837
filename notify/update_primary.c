#include "notify/update_primary.h"

#include "base/clock.h"
#include "dns/packet.h"
#include "dns/xfr/primary_link.h"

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

/* The request is our own, and its first name is the zone or the name that was asked about. */
static void explain_refusal(const struct primary *primary, const uint8_t *request, unsigned rcode,
                            struct error *error)
{
    const bool is_update = LDNS_OPCODE_WIRE(request) == LDNS_PACKET_UPDATE;
    error_write(error, ERROR_REFUSED, "%s for %s %s %s; %s", message_rcode_name(rcode),
                is_update ? "an update of the zone" : "a query about",
                name_text(request + MESSAGE_HEADER_SIZE).text, tsig_key_phrase(primary->key).text,
                advice(rcode, is_update));
}

/* The zone section is not compared, since a reply to an UPDATE may leave it out (RFC 2136 §3.8). */
static enum delivery judge(struct primary_link *link, const uint8_t *request, struct primary_reply *reply,
                           struct error *error)
{
    reply->rcode = LDNS_RCODE_WIRE(reply->wire.data);
    const enum tsig_check check = tsig_check(&link->tsig, reply->wire, clock_now(), error);
    if (check == TSIG_REJECTED)
        return DELIVERY_REFUSED;
    if (tells_of_content(reply->rcode))
        return check == TSIG_VERIFIED ? DELIVERY_DONE : DELIVERY_UNREACHABLE;
    /* Knot DNS ties keys to zones, and so does not sign its refusal of a zone or a key that it lacks. */
    explain_refusal(link->primary, request, reply->rcode, error);
    return DELIVERY_REFUSED;
}

enum delivery primary_ask(const struct primary *primary, ldns_pkt *request, struct primary_reply *reply,
                          struct arena *arena, struct error *error)
{
    *reply = (struct primary_reply){0};
    struct buffer wire = packet_finish(request);
    enum delivery result = DELIVERY_REFUSED;
    if (wire.size > UINT16_MAX - TSIG_RECORD_MAX) {
        error_format(error, "the change does not fit in a DNS message");
    } else {
        struct primary_link link;
        struct rdata got;
        result = DELIVERY_UNREACHABLE;
        if (primary_link_ask(&link, primary, &wire, error) && primary_link_receive(&link, &got, error)) {
            reply->wire = rdata_copy(arena, got.data, got.size);
            result = judge(&link, (const uint8_t *)wire.data, reply, error);
        }
        primary_link_close(&link);
    }
    buffer_free(&wire);
    return result;
}
