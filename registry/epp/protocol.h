/* What the EPP server and client share: namespaces, result codes and framing. */
#pragma once

#include "base/stream.h"
#include "registry/xml.h"

#define EPP_NAMESPACE "urn:ietf:params:xml:ns:epp-1.0"

/* The one object, and then the extensions. A set of them is an `unsigned` with these bits. */
enum service {
    SERVICE_DOMAIN,
    SERVICE_SECDNS,
    SERVICE_AUTOMATION,
    SERVICE_CHANGE_POLL,
    SERVICE_TTL,
    SERVICE_UNHANDLED,
    SERVICE_VARIANTS,
    SERVICE_COUNT,
};

#define SERVICE_BIT(service) (1U << (service))
#define ALL_SERVICES (SERVICE_BIT(SERVICE_COUNT) - 1)

const char *service_uri(enum service service);

/* SERVICE_COUNT if it is none of ours. */
enum service service_of(const char *uri);
xmlNode *service_add(xmlNode *parent, enum service service, const char *name);

/* The objURI and extURI elements of a greeting or a login. */
void services_add_menu(xmlNode *parent, unsigned set);

/* RFC 5730 §3 */
enum epp_code {
    EPP_DONE = 1000,
    EPP_PENDING = 1001,
    EPP_NO_MESSAGES = 1300,
    EPP_MESSAGE = 1301,
    EPP_ENDING_SESSION = 1500,
    EPP_UNKNOWN_COMMAND = 2000,
    EPP_BAD_SYNTAX = 2001,
    EPP_BAD_USE = 2002,
    EPP_MISSING = 2003,
    EPP_OUT_OF_RANGE = 2004,
    EPP_BAD_VALUE = 2005,
    EPP_NO_SUCH_VERSION = 2100,
    EPP_NO_SUCH_COMMAND = 2101,
    EPP_NO_SUCH_OPTION = 2102,
    EPP_NO_SUCH_EXTENSION = 2103,
    EPP_NOT_TRANSFERABLE = 2106,
    EPP_NOT_AUTHENTICATED = 2200,
    EPP_NOT_AUTHORIZED = 2201,
    EPP_BAD_AUTH_INFO = 2202,
    EPP_TRANSFER_PENDING = 2300,
    EPP_NO_TRANSFER_PENDING = 2301,
    EPP_EXISTS = 2302,
    EPP_DOES_NOT_EXIST = 2303,
    EPP_STATUS_PROHIBITS = 2304,
    EPP_ASSOCIATION_PROHIBITS = 2305,
    EPP_AGAINST_POLICY = 2306,
    EPP_NO_SUCH_OBJECT = 2307,
    EPP_FAILED = 2400,
    EPP_FAILED_CLOSING = 2500,
    EPP_NOT_AUTHENTICATED_CLOSING = 2501,
    EPP_TOO_MANY_SESSIONS = 2502,
};

const char *epp_code_text(enum epp_code code);

/* Why something that the peer sent is refused. */
struct epp_fault {
    enum epp_code code;
    const xmlNode *node; /* the element at fault, or NULL */
    struct error error;
};

/* Evaluates to false, like error_set. */
#define epp_refuse(fault, result, element, ...) \
    ((fault)->code = (result), (fault)->node = (element), error_set(&(fault)->error, __VA_ARGS__))

/* Whether a registrar's ID can be a clID (RFC 5730 §4.2). */
bool epp_check_client_id(const char *id, struct error *error);

/* For a clTRID or svTRID; unique across agents. */
const char *epp_transaction_id(struct arena *arena);

enum frame_read {
    FRAME_READ,
    FRAME_LOST,
    FRAME_BAD_LENGTH, /* the start of the next frame is then unknown */
};

/* RFC 5734 §4. Once a frame has begun, the stream's deadline is at most LIMIT_EPP_FRAME_MS away. */
enum frame_read frame_read(struct stream *stream, size_t most, struct buffer *frame, struct error *error);
bool frame_write(struct stream *stream, const struct buffer *xml, struct error *error);

/* Frees a frame that may hold a password. */
void frame_wipe(struct buffer *frame);
