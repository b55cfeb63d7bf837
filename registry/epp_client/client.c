#include "registry/epp_client/client.h"

#include "base/clock.h"
#include "base/log.h"
#include "base/memory.h"
#include "base/parse.h"
#include "base/progress.h"
#include "base/secret.h"
#include "base/thread.h"

#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>
#include <sys/eventfd.h>
#include <sys/param.h>
#include <unistd.h>

enum {
    EPP_PORT = 700,
    FIRST_PAUSE_MS = 1000,
    REFUSED_PAUSE_MS = 60000,
    LONGEST_PAUSE_MS = 300000,
    LOGOUT_MS = 1000,
};

struct epp_client {
    const struct registry_settings *settings;
    char host[256];
    uint16_t port;
    char *password;
    SSL_CTX *tls;
    int cancel;
    atomic_uint agents;

    struct stream stream;
    unsigned services;
    uint64_t next_turn_us;

    /* Since the last command that was answered. */
    unsigned unanswered;
    bool refused;
    uint64_t pause_ms, rest_until_ms;
    struct error failure;
};

static bool read_server(struct epp_client *client, const char *text)
{
    struct endpoint endpoint;
    if (endpoint_parse(text, EPP_PORT, &endpoint)) {
        snprintf(client->host, sizeof(client->host), "%s", address_text(&endpoint.address).text);
        client->port = endpoint.port;
        return true;
    }
    size_t size = strspn(text, "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789.-_");
    uint64_t port = EPP_PORT;
    if (!size || size >= sizeof(client->host) ||
        (text[size] && (text[size] != ':' || !parse_number(text + size + 1, UINT16_MAX, &port) || !port)))
        return false;
    memcpy(client->host, text, size - (text[size - 1] == '.'));
    client->port = (uint16_t)port;
    return true;
}

static bool read_settings(struct epp_client *client, struct error *error)
{
    const struct registry_settings *settings = client->settings;
    if (!settings->server || !settings->client_id || !settings->password_file)
        return error_set(error, "it needs server, client-id and password-file");
    if (!read_server(client, settings->server))
        return error_set(error, "server: \"%s\" is not HOST or HOST:PORT", settings->server);
    /* To OpenSSL it would mean any name below that one. */
    if (settings->server_name && *settings->server_name == '.')
        return error_set(error, "server-name: \"%s\" starts with a dot", settings->server_name);
    return epp_check_client_id(settings->client_id, error) &&
           (client->password = secret_read(settings->password_file, error)) &&
           (client->tls = tls_client_context(
                (struct tls_files){settings->certificate, settings->key, settings->ca_file}, error));
}

struct epp_client *epp_client_new(const struct registry_settings *settings, struct error *error)
{
    struct epp_client *client = memory_new(sizeof(*client));
    client->settings = settings;
    client->agents = 1;
    client->stream = STREAM_CLOSED;
    client->stream.cancel = client->cancel = thread_event();
    xml_prepare();
    if (read_settings(client, error))
        return client;
    epp_client_free(client);
    return NULL;
}

void epp_client_free(struct epp_client *client)
{
    if (!client)
        return;
    stream_close(&client->stream);
    close(client->cancel);
    SSL_CTX_free(client->tls);
    secret_free(client->password);
    free(client);
}

void epp_client_share_rate(struct epp_client *client, unsigned agents)
{
    client->agents = MAX(agents, 1);
}

void epp_client_cancel(struct epp_client *client)
{
    eventfd_write(client->cancel, 1);
}

void epp_client_persist(struct epp_client *client, bool persist)
{
    client->stream.cancel = persist ? -1 : client->cancel;
}

void epp_client_hurry(struct epp_client *client)
{
    if (!client->refused)
        client->rest_until_ms = 0;
}

bool epp_client_has(const struct epp_client *client, enum service service)
{
    return client->services & SERVICE_BIT(service);
}

xmlNode *epp_command_new(const char *verb)
{
    return xml_add(xml_add(xml_new(EPP_NAMESPACE, "epp"), "command", NULL), verb, NULL);
}

void response_clear(struct response *response)
{
    xmlFreeDoc(response->document);
    response->document = NULL;
}

/* The child of <epp>, which must have that name. */
static const xmlNode *receive(struct epp_client *client, const char *name, xmlDoc **document,
                              struct error *error)
{
    struct buffer frame = {0};
    *document = frame_read(&client->stream, LIMIT_EPP_RESPONSE_BYTES, &frame, error) == FRAME_READ
                    ? xml_parse(frame.data, frame.size, error)
                    : NULL;
    /* The parser's words could quote a password from it. */
    if (frame.size && !*document)
        error_format(error, "its %s is cut short or is not acceptable XML", name);
    frame_wipe(&frame);
    const xmlNode *node = xml_child_in(xmlDocGetRootElement(*document), EPP_NAMESPACE, name);
    if (*document && !node)
        error_format(error, "it sent no %s", name);
    return node;
}

static bool read_response(const xmlNode *node, const char *id, struct response *response, struct arena *arena,
                          struct error *error)
{
    const xmlNode *result = xml_child(node, "result");
    const char *code = xml_attribute(result, "code", arena);
    const char *echoed = xml_text(xml_child(xml_child(node, "trID"), "clTRID"), arena);
    const char *message = xml_text(xml_child(result, "msg"), arena);
    const char *reason = xml_text(xml_child(xml_child(result, "extValue"), "reason"), arena);
    uint64_t number = 0;
    if (!code || !parse_number(code, 2999, &number) || number < EPP_DONE)
        return error_set(error, "its response has no result code");
    if (echoed && strcmp(echoed, id) != 0)
        return error_set(error, "its response is to another command");
    response->code = (unsigned)number;
    response->data = xml_first(xml_child(node, "resData"));
    response->extension = xml_child(node, "extension");
    response->queue = xml_child(node, "msgQ");
    const char *words = arena_printf(arena, "%.200s%s%.400s", message ? message : "", reason ? ": " : "",
                                     reason ? reason : "");
    error_format(&response->words, "%u %s", response->code, xml_printable(words, arena));
    return true;
}

static void await_turn(struct epp_client *client)
{
    uint64_t now_us = clock_steady_us();
    if (client->next_turn_us > now_us) {
        progress_report((client->next_turn_us - now_us) / 1000);
        usleep((useconds_t)(client->next_turn_us - now_us));
    }
    client->next_turn_us = clock_steady_us() + UINT64_C(1000000) * client->agents / client->settings->rate;
}

static bool exchange(struct epp_client *client, const xmlNode *verb, uint64_t timeout_ms,
                     struct response *response, struct error *error)
{
    struct arena arena = {0};
    struct buffer xml = {0};
    const char *id = epp_transaction_id(&arena);
    xmlNode *tag = xml_add(verb->parent, "clTRID", id);
    xml_print(&xml, verb->doc, false);
    xml_remove(tag);
    await_turn(client);
    stream_allow(&client->stream, timeout_ms);
    response->document = NULL;
    const xmlNode *node = frame_write(&client->stream, &xml, error)
                              ? receive(client, "response", &response->document, error)
                              : NULL;
    bool answered = node && read_response(node, id, response, &arena, error);
    if (!answered) {
        response_clear(response);
        stream_close(&client->stream);
    }
    frame_wipe(&xml);
    arena_clear(&arena);
    return answered;
}

static bool read_greeting(struct epp_client *client, struct error *error)
{
    struct arena arena = {0};
    xmlDoc *document = NULL;
    const xmlNode *greeting = receive(client, "greeting", &document, error);
    client->services = 0;
    for (const xmlNode *node = xml_first(xml_child(xml_child(greeting, "svcMenu"), "svcExtension")); node;
         node = xml_next(node))
        client->services |= SERVICE_BIT(service_of(xml_text(node, &arena)));
    xmlFreeDoc(document);
    arena_clear(&arena);
    return greeting && (epp_client_has(client, SERVICE_SECDNS) ||
                        error_set(error, "it does not offer %s", service_uri(SERVICE_SECDNS)));
}

static bool log_in(struct epp_client *client, struct error *error)
{
    xmlNode *login = epp_command_new("login");
    xml_add(login, "clID", client->settings->client_id);
    xml_add(login, "pw", client->password);
    xmlNode *options = xml_add(login, "options", NULL);
    xml_add(options, "version", "1.0");
    xml_add(options, "lang", "en");
    services_add_menu(xml_add(login, "svcs", NULL),
                      client->services & (SERVICE_BIT(SERVICE_SECDNS) | SERVICE_BIT(SERVICE_AUTOMATION)));
    struct response response;
    bool answered = exchange(client, login, client->settings->timeout_ms, &response, error);
    xmlFreeDoc(login->doc);
    response_clear(&response);
    if (!answered || response.code == EPP_DONE)
        return answered;
    client->refused = response.code != EPP_FAILED && response.code != EPP_FAILED_CLOSING &&
                      response.code != EPP_TOO_MANY_SESSIONS;
    /* In our own words, since the registry's could repeat the password. */
    return error_set(error, "it refused the login: %u %s", response.code, epp_code_text(response.code));
}

static bool open_session(struct epp_client *client, struct error *error)
{
    const struct registry_settings *settings = client->settings;
    const char *expected = settings->server_name ? settings->server_name : client->host;
    client->refused = false;
    bool open =
        stream_connect_host(&client->stream, client->host, client->port, settings->timeout_ms, error) &&
        stream_start_tls(&client->stream, tls_client_session(client->tls, expected), error) &&
        read_greeting(client, error) && log_in(client, error);
    if (!open)
        stream_close(&client->stream);
    return open;
}

static void back_off(struct epp_client *client, const struct error *why)
{
    client->pause_ms =
        MIN(MAX(2 * client->pause_ms, client->refused ? REFUSED_PAUSE_MS : FIRST_PAUSE_MS), LONGEST_PAUSE_MS);
    client->rest_until_ms = clock_steady_ms() + client->pause_ms;
    client->failure = *why;
    if (!stream_is_cancelled(&client->stream))
        log_event(LOG_LEVEL_WARNING, NULL, "registry", client->settings->name, "%s; the next try is in %u s",
                  why->text, (unsigned)(client->pause_ms / 1000));
}

/* A registry may end a session and keep its connection, which would then be of no use for ever. */
static bool ends_session(unsigned code)
{
    return code >= EPP_FAILED_CLOSING || code == EPP_BAD_USE || code == EPP_NOT_AUTHENTICATED;
}

static bool try_once(struct epp_client *client, const xmlNode *verb, struct response *response,
                     struct error *error)
{
    if (client->stream.socket < 0 && clock_steady_ms() < client->rest_until_ms)
        return error_set(error, "%s", client->failure.text);
    if (client->stream.socket < 0 && !open_session(client, error)) {
        back_off(client, error);
        return false;
    }
    if (exchange(client, verb, client->settings->timeout_ms, response, error)) {
        if (!ends_session(response->code)) {
            client->unanswered = 0;
            client->pause_ms = 0;
            return true;
        }
        *error = response->words;
        response_clear(response);
        stream_close(&client->stream);
    }
    if (++client->unanswered > 1)
        back_off(client, error);
    return false;
}

bool epp_client_send(struct epp_client *client, xmlNode *verb, bool repeatable, struct response *response,
                     struct error *error)
{
    bool was_open = client->stream.socket >= 0;
    response->document = NULL;
    bool answered = try_once(client, verb, response, error) ||
                    (repeatable && was_open && !stream_is_cancelled(&client->stream) &&
                     try_once(client, verb, response, error));
    xmlFreeDoc(verb->doc);
    return answered;
}

void epp_client_log_out(struct epp_client *client)
{
    if (client->stream.socket < 0)
        return;
    xmlNode *logout = epp_command_new("logout");
    struct response response;
    epp_client_persist(client, true);
    exchange(client, logout, LOGOUT_MS, &response, &client->failure);
    response_clear(&response);
    xmlFreeDoc(logout->doc);
    stream_close(&client->stream);
}

bool epp_client_probe(struct epp_client *client, struct error *error)
{
    const bool open = open_session(client, error);
    epp_client_log_out(client);
    return open;
}
