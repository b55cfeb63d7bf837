#include "dns/xfr/primary.h"

#include "base/clock.h"
#include "base/member.h"
#include "base/memory.h"
#include "base/parse.h"
#include "dns/message.h"
#include "dns/wire.h"

#include <stdlib.h>
#include <string.h>

enum {
    TLSA_NUMBERS = 3,
    USAGE_PKIX_EE = 1,
};

static bool parse_tlsa_fields(char *text, struct buffer *out)
{
    for (const char *word; (word = strtok_r(NULL, " \t", &text));) {
        uint64_t number = 0;
        if (out->size >= TLSA_NUMBERS) {
            if (!parse_hex(word, out))
                return false;
        } else if (parse_number(word, UINT8_MAX, &number)) {
            buffer_add_char(out, (char)number);
        } else {
            return false;
        }
    }
    return out->size > TLSA_NUMBERS;
}

bool primary_parse_tlsa(const char *text, struct rdata *tlsa, struct arena *arena, struct error *error)
{
    struct buffer octets = {0};
    const bool ok = parse_tlsa_fields(arena_copy_text(arena, text), &octets);
    *tlsa = rdata_copy(arena, buffer_text(&octets), octets.size);
    buffer_free(&octets);
    if (!ok)
        return error_set(error, "\"%.200s\" is not the data of a TLSA record, such as \"3 1 1 HEX\"", text);
    return tlsa->data[0] > USAGE_PKIX_EE ||
           error_set(error, "the TLSA usage %u rests on public authorities, and is not supported; use 3 or 2",
                     tlsa->data[0]);
}

static bool read_tls(const json_t *item, struct primary *primary, struct arena *arena, struct error *error)
{
    const json_t *texts = json_object_get(item, "tlsa");
    const size_t count = json_array_size(texts);
    if (member_equals(item, "transport", "quic"))
        return error_set(error, "it offers only QUIC, which is not supported");
    if (member_equals(item, "transport", "tls") && !count)
        return error_set(error, "it is to be reached over TLS, and has no TLSA record");
    struct rdata *records = ARENA_ARRAY(arena, struct rdata, count);
    for (size_t i = 0; i < count; i++)
        if (!primary_parse_tlsa(texts_at(texts, i), &records[i], arena, error))
            return false;
    primary->tlsa = rrset_from(records, count);
    primary->tls_name = member_or_null(item, "tls_name");
    return true;
}

static bool read_item(const json_t *item, const struct key_ring *ring, struct primary *primary,
                      struct arena *arena, struct error *error)
{
    const char *key = member_or_null(item, "key");
    const json_int_t port = member_number(item, "port");
    if (member_or_null(item, "unusable"))
        return error_set(error, "%s", member_text(item, "unusable"));
    if (!address_parse(member_text(item, "address"), &primary->endpoint.address) || port < 0 ||
        port > UINT16_MAX)
        return error_set(error, "its address or port is not valid");
    if (!read_tls(item, primary, arena, error))
        return false;
    const uint16_t usual_port = primary->tlsa.count ? PRIMARY_TLS_PORT : PRIMARY_PORT;
    primary->endpoint.port = port ? (uint16_t)port : usual_port;
    primary->key = key ? key_ring_find_typed(ring, key) : NULL;
    return !key || primary->key || error_set(error, "its key \"%.300s\" is in no file of tsig-keys", key);
}

bool primary_from_json(const json_t *item, const struct key_ring *ring, struct primary *primary,
                       struct arena *arena, struct error *error)
{
    *primary = (struct primary){.cancel = -1};
    return read_item(item, ring, primary, arena, error) ||
           error_wrap(error, "primary %s", member_text(item, "address"));
}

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
    const struct send_check *check = &link->primary->send_check;
    if (check->allows && !check->allows(check->context, error))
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
    /* A read sees a cancellation only while it waits, which it need never do for a fast primary. */
    if (stream_is_cancelled(&link->stream))
        return error_set(error, "the agent is stopping");
    if (!stream_read(&link->stream, length, sizeof(length), error) ||
        !stream_read(&link->stream, link->received, wire_u16(length), error))
        return error_wrap(error, "%s", "no answer");
    *wire = (struct rdata){link->received, wire_u16(length)};
    return message_is_reply(*wire, link->id, link->opcode) ||
           error_set(error, "what it sent is not a reply to the request");
}

void primary_link_close(struct primary_link *link)
{
    stream_close(&link->stream);
    tsig_client_clear(&link->tsig);
    free(link->received);
    link->received = NULL;
}
