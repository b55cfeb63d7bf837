#include "dns/xfr/primary_link.h"

#include "base/clock.h"
#include "base/memory.h"
#include "dns/message.h"
#include "dns/wire.h"

#include <stdlib.h>

#define ALPN_TOKEN "dot" /* RFC 9103 §7.1 */

static SSL *new_session(const struct primary *primary, struct error *error)
{
    struct arena arena = {0};
    SSL *session =
        tls_dane_session(primary->tls_name ? name_without_dot(primary->tls_name, &arena) : NULL, ALPN_TOKEN);
    arena_clear(&arena);
    if (!session) {
        error_format(error, "its name for TLS is not a host name");
        return NULL;
    }
    size_t usable = 0;
    for (size_t i = 0; i < primary->tlsa.count; i++)
        usable += tls_dane_add(session, primary->tlsa.records[i].data, primary->tlsa.records[i].size);
    if (usable)
        return session;
    SSL_free(session);
    error_format(error, "it has no usable TLSA record: one needs usage 3, or usage 2 and a name for TLS, "
                        "and data that fits its selector and matching type");
    return NULL;
}

static bool connect_securely(struct primary_link *link, struct error *error)
{
    SSL *session = new_session(link->primary, error);
    if (!session || !stream_connect(&link->stream, &link->primary->endpoint, error)) {
        SSL_free(session);
        return false;
    }
    if (!stream_start_tls(&link->stream, session, error))
        return error_wrap(error, "%s", "the handshake failed");
    return tls_agreed_on(session, ALPN_TOKEN) ||
           error_set(error, "it does not select the ALPN token \"" ALPN_TOKEN
                            "\", as RFC 9103 section 7.1 requires");
}

static bool send_request(struct primary_link *link, struct buffer *request, struct error *error)
{
    tsig_sign(&link->tsig, link->primary->key, request, clock_now());
    /* After the signing, so that its time bounds how late the primary may still take it (RFC 8945 §5.2.3). */
    const struct fence *fence = &link->primary->fence;
    if (fence->is_open && !fence->is_open(fence->context, error))
        return false;
    return stream_write_message(&link->stream, request, error) || error_wrap(error, "%s", "cannot send");
}

bool primary_link_ask(struct primary_link *link, const struct primary *primary, struct buffer *request,
                      struct error *error)
{
    const uint8_t *header = (const uint8_t *)request->data;
    *link = (struct primary_link){
        .primary = primary,
        .stream = {.socket = -1, .cancel = primary->cancel},
        .id = wire_u16(header),
        .opcode = wire_u16(header + 2) & MASK_OPCODE,
        .received = memory_new(UINT16_MAX),
    };
    stream_allow(&link->stream, primary->timeout_ms);
    const bool connected = primary->tlsa.count ? connect_securely(link, error)
                                               : stream_connect(&link->stream, &primary->endpoint, error);
    return connected && send_request(link, request, error);
}

bool primary_link_receive(struct primary_link *link, struct rdata *wire, struct error *error)
{
    uint8_t length[2];
    /* A primary that never lets us wait would hide the cancellation. */
    if (stream_is_cancelled(&link->stream))
        return error_set(error, "the agent is stopping");
    if (!stream_read(&link->stream, length, sizeof(length), error) ||
        !stream_read(&link->stream, link->received, wire_u16(length), error))
        return error_wrap(error, "%s", "no answer");
    *wire = (struct rdata){link->received, wire_u16(length)};
    return (wire->size >= MESSAGE_HEADER_SIZE && wire_u16(wire->data) == link->id &&
            (wire_u16(wire->data + 2) & (FLAG_RESPONSE | MASK_OPCODE)) == (FLAG_RESPONSE | link->opcode)) ||
           error_set(error, "what it sent is not a reply to the request");
}

void primary_link_close(struct primary_link *link)
{
    stream_close(&link->stream);
    tsig_client_clear(&link->tsig);
    free(link->received);
    link->received = NULL;
}
