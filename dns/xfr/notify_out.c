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

/* An acknowledgement that does not verify may be forged, so the wait goes on (RFC 8945 §5.4). */
static bool await_reply(const struct soa_notify *notify, int socket, uint16_t id, struct tsig_client *tsig,
                        struct error *error)
{
    const uint64_t deadline_ms = clock_steady_ms() + notify->timeout_ms;
    uint8_t data[LIMIT_NOTIFY_BYTES];
    error_format(error, "no answer");
    for (ssize_t size; (size = datagram_await(socket, data, deadline_ms)) >= 0;) {
        const struct rdata wire = {data, (size_t)size};
        if (!message_is_reply(wire, id, NOTIFY_OPCODE_BITS))
            continue;
        const enum tsig_check check = tsig_check(tsig, wire, clock_now(), error);
        const unsigned rcode = wire_u16(data + 2) & MASK_RCODE;
        if (check == TSIG_REJECTED)
            return false;
        if (rcode != RCODE_NOERROR)
            error_format(error, "%s for a NOTIFY %s", message_rcode_name(rcode),
                         tsig_key_phrase(notify->key).text);
        if (check == TSIG_VERIFIED)
            return rcode == RCODE_NOERROR;
    }
    if (errno != ETIMEDOUT)
        error_format(error, "no answer: %s", strerror(errno));
    return false;
}

bool soa_notify_send(const struct soa_notify *notify, struct error *error)
{
    struct tsig_client tsig;
    ldns_pkt *packet = packet_new(LDNS_PACKET_NOTIFY, (struct question){notify->soa.owner, DNS_TYPE_SOA});
    const uint16_t id = ldns_pkt_id(packet);
    ldns_pkt_set_aa(packet, true);
    packet_add(packet, LDNS_SECTION_ANSWER, LDNS_RR_CLASS_IN, notify->soa);
    struct buffer message = packet_finish(packet);
    tsig_sign(&tsig, notify->key, &message, clock_now());
    const int socket = datagram_connect(&notify->target, &notify->source);
    const bool ok = socket >= 0 && send(socket, message.data, message.size, 0) >= 0
                        ? await_reply(notify, socket, id, &tsig, error)
                        : error_set(error, "cannot send: %s", strerror(errno));
    buffer_free(&message);
    tsig_client_clear(&tsig);
    if (socket >= 0)
        close(socket);
    return ok || error_wrap(error, "secondary %s", endpoint_text(&notify->target).text);
}
