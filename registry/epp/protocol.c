#include "registry/epp/protocol.h"

#include "base/clock.h"
#include "base/limits.h"
#include "base/memory.h"
#include "base/random.h"
#include "dns/wire.h"

#include <inttypes.h>
#include <string.h>

enum {
    HEADER_SIZE = 4,
    CLIENT_ID_MIN = 3,
    CLIENT_ID_MAX = 16,
};

static const struct {
    const char *prefix, *uri;
} services[SERVICE_COUNT] = {
    [SERVICE_DOMAIN] = {"domain", "urn:ietf:params:xml:ns:domain-1.0"},
    [SERVICE_SECDNS] = {"secDNS", "urn:ietf:params:xml:ns:secDNS-1.1"},
    /* As in the draft's schema and examples. Its IANA section has another, and the name is not final. */
    [SERVICE_AUTOMATION] = {"ds-automation", "urn:ietf:params:xml:ns:ds-automation-1.0"},
    [SERVICE_CHANGE_POLL] = {"changePoll", "urn:ietf:params:xml:ns:changePoll-1.0"},
    [SERVICE_TTL] = {"ttl", "urn:ietf:params:xml:ns:epp:ttl-1.0"},
    [SERVICE_UNHANDLED] = {NULL, "urn:ietf:params:xml:ns:epp:unhandled-namespaces-1.0"},
    [SERVICE_VARIANTS] = {"var", "urn:ietf:params:xml:ns:epp:variants-1.0"},
};

const char *service_uri(enum service service)
{
    return services[service].uri;
}

enum service service_of(const char *uri)
{
    enum service service = 0;
    while (service < SERVICE_COUNT && strcmp(uri, services[service].uri) != 0)
        service++;
    return service;
}

xmlNode *service_add(xmlNode *parent, enum service service, const char *name)
{
    return xml_add_in(parent, services[service].prefix, services[service].uri, name);
}

void services_add_menu(xmlNode *parent, unsigned set)
{
    xml_add(parent, "objURI", service_uri(SERVICE_DOMAIN));
    xmlNode *extensions = xml_add(parent, "svcExtension", NULL);
    for (enum service service = SERVICE_DOMAIN + 1; service < SERVICE_COUNT; service++)
        if (set & SERVICE_BIT(service))
            xml_add(extensions, "extURI", service_uri(service));
}

const char *epp_code_text(enum epp_code code)
{
    static const struct {
        enum epp_code code;
        const char *text;
    } texts[] = {
        {EPP_DONE, "Command completed successfully"},
        {EPP_PENDING, "Command completed successfully; action pending"},
        {EPP_NO_MESSAGES, "Command completed successfully; no messages"},
        {EPP_MESSAGE, "Command completed successfully; ack to dequeue"},
        {EPP_ENDING_SESSION, "Command completed successfully; ending session"},
        {EPP_UNKNOWN_COMMAND, "Unknown command"},
        {EPP_BAD_SYNTAX, "Command syntax error"},
        {EPP_BAD_USE, "Command use error"},
        {EPP_MISSING, "Required parameter missing"},
        {EPP_OUT_OF_RANGE, "Parameter value range error"},
        {EPP_BAD_VALUE, "Parameter value syntax error"},
        {EPP_NO_SUCH_VERSION, "Unimplemented protocol version"},
        {EPP_NO_SUCH_COMMAND, "Unimplemented command"},
        {EPP_NO_SUCH_OPTION, "Unimplemented option"},
        {EPP_NO_SUCH_EXTENSION, "Unimplemented extension"},
        {EPP_NOT_TRANSFERABLE, "Object is not eligible for transfer"},
        {EPP_NOT_AUTHENTICATED, "Authentication error"},
        {EPP_NOT_AUTHORIZED, "Authorization error"},
        {EPP_BAD_AUTH_INFO, "Invalid authorization information"},
        {EPP_TRANSFER_PENDING, "Object pending transfer"},
        {EPP_NO_TRANSFER_PENDING, "Object not pending transfer"},
        {EPP_EXISTS, "Object exists"},
        {EPP_DOES_NOT_EXIST, "Object does not exist"},
        {EPP_STATUS_PROHIBITS, "Object status prohibits operation"},
        {EPP_ASSOCIATION_PROHIBITS, "Object association prohibits operation"},
        {EPP_AGAINST_POLICY, "Parameter value policy error"},
        {EPP_NO_SUCH_OBJECT, "Unimplemented object service"},
        {EPP_FAILED_CLOSING, "Command failed; server closing connection"},
        {EPP_NOT_AUTHENTICATED_CLOSING, "Authentication error; server closing connection"},
        {EPP_TOO_MANY_SESSIONS, "Session limit exceeded; server closing connection"},
    };
    for (size_t i = 0; i < COUNT_OF(texts); i++)
        if (texts[i].code == code)
            return texts[i].text;
    return "Command failed";
}

bool epp_check_client_id(const char *id, struct error *error)
{
    struct arena arena = {0};
    const char *printable = xml_printable(id, &arena);
    const int length = xmlUTF8Strlen((const xmlChar *)id);
    bool fits = length >= CLIENT_ID_MIN && length <= CLIENT_ID_MAX && strcmp(id, printable) == 0 &&
                *id != ' ' && id[strlen(id) - 1] != ' ' && !strstr(id, "  ");
    if (!fits)
        error_format(error,
                     "the registrar ID \"%s\" cannot be an EPP clID, which has %d to %d characters, "
                     "with no control characters or spare blanks (RFC 5730 section 4.2)",
                     printable, CLIENT_ID_MIN, CLIENT_ID_MAX);
    arena_clear(&arena);
    return fits;
}

const char *epp_transaction_id(struct arena *arena)
{
    return arena_printf(arena, "cdsagent-%" PRId64 "-%04x%04x%04x%04x", clock_now(), random_u16(),
                        random_u16(), random_u16(), random_u16());
}

enum frame_read frame_read(struct stream *stream, size_t most, struct buffer *frame, struct error *error)
{
    uint8_t part[4096];
    if (!stream_read(stream, part, 1, error))
        return FRAME_LOST;
    if (stream->deadline_ms > clock_steady_ms() + LIMIT_EPP_FRAME_MS)
        stream_allow(stream, LIMIT_EPP_FRAME_MS);
    if (!stream_read(stream, part + 1, HEADER_SIZE - 1, error))
        return FRAME_LOST;
    size_t size = wire_u32(part);
    if (size < HEADER_SIZE || size > most) {
        error_format(error, "a frame of %zu bytes is not within %d to %zu", size, HEADER_SIZE, most);
        return FRAME_BAD_LENGTH;
    }
    for (size_t left = size - HEADER_SIZE, step; left; left -= step) {
        step = left < sizeof(part) ? left : sizeof(part);
        if (!stream_read(stream, part, step, error))
            return FRAME_LOST;
        buffer_add(frame, part, step);
    }
    return FRAME_READ;
}

bool frame_write(struct stream *stream, const struct buffer *xml, struct error *error)
{
    struct buffer frame = {0};
    buffer_add_u32(&frame, (uint32_t)xml->size + HEADER_SIZE);
    buffer_add(&frame, xml->data, xml->size);
    bool written = stream_write(stream, frame.data, frame.size, error);
    frame_wipe(&frame);
    return written;
}

void frame_wipe(struct buffer *frame)
{
    if (frame->data)
        explicit_bzero(frame->data, frame->size);
    buffer_free(frame);
}
