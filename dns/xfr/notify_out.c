#include "dns/xfr/notify_out.h"

#include "base/clock.h"
#include "base/datagram.h"
#include "dns/notify.h"
#include "dns/packet.h"
#include "dns/tsig/tsig.h"
#include "dns/wire.h"

#include <errno.h>
#include <string.h>
#include <unistd.h>

struct pending_update {
    const struct soa_notice *notice;
    int socket;
    uint16_t id;
    struct tsig_client tsig;
};

static bool send_notice(struct pending_update *pending_update, struct error *error)
{
    const struct resource *soa = &pending_update->notice->soa;
    ldns_pkt *packet = packet_new(LDNS_PACKET_NOTIFY, (struct question){soa->owner, DNS_TYPE_SOA});
    ldns_pkt_set_aa(packet, true);
    packet_add(packet, LDNS_SECTION_ANSWER, LDNS_RR_CLASS_IN, *soa);
    pending_update->id = ldns_pkt_id(packet);
    struct buffer message = packet_finish(packet);
    tsig_sign(&pending_update->tsig, pending_update->notice->key, &message, clock_now());
    pending_update->socket =
        datagram_connect(&pending_update->notice->target, &pending_update->notice->source);
    const bool sent =
        (pending_update->socket >= 0 && send(pending_update->socket, message.data, message.size, 0) >= 0) ||
        error_set(error, "cannot send: %s", strerror(errno));
    buffer_free(&message);
    return sent;
}

static bool is_reply(const struct pending_update *pending_update, struct rdata wire)
{
    return wire.size >= MESSAGE_HEADER_SIZE && wire_u16(wire.data) == pending_update->id &&
           (wire_u16(wire.data + 2) & (FLAG_RESPONSE | MASK_OPCODE)) == (FLAG_RESPONSE | NOTIFY_OPCODE_BITS);
}

/* An acknowledgement that does not verify may be forged, so the wait goes on (RFC 8945 §5.4). */
static bool await_reply(struct pending_update *pending_update, struct error *error)
{
    const uint64_t deadline_ms = clock_steady_ms() + pending_update->notice->timeout_ms;
    uint8_t data[LIMIT_NOTIFY_BYTES];
    error_format(error, "no answer");
    for (ssize_t size; (size = datagram_await(pending_update->socket, data, deadline_ms)) >= 0;) {
        const struct rdata wire = {data, (size_t)size};
        if (!is_reply(pending_update, wire))
            continue;
        const enum tsig_check check = tsig_check(&pending_update->tsig, wire, clock_now(), error);
        const unsigned rcode = wire_u16(data + 2) & MASK_RCODE;
        if (check == TSIG_REJECTED)
            return false;
        if (rcode != RCODE_NOERROR)
            error_format(error, "%s for a NOTIFY %s", message_rcode_name(rcode),
                         tsig_key_phrase(pending_update->notice->key).text);
        if (check == TSIG_VERIFIED)
            return rcode == RCODE_NOERROR;
    }
    if (errno != ETIMEDOUT)
        error_format(error, "no answer: %s", strerror(errno));
    return false;
}

bool soa_notify_send(const struct soa_notice *notice, struct error *error)
{
    struct pending_update pending_update = {.notice = notice, .socket = -1};
    const bool ok = send_notice(&pending_update, error) && await_reply(&pending_update, error);
    tsig_client_clear(&pending_update.tsig);
    if (pending_update.socket >= 0)
        close(pending_update.socket);
    return ok || error_wrap(error, "secondary %s", endpoint_text(&notice->target).text);
}
