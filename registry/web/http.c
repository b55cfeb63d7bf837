#include "registry/web/http.h"

#include "base/clock.h"
#include "base/list.h"
#include "base/log.h"
#include "base/parse.h"
#include "base/progress.h"
#include "base/rate.h"
#include "base/thread.h"

#include <fcntl.h>
#include <microhttpd.h>
#include <poll.h>
#include <stdlib.h>
#include <string.h>
#include <sys/eventfd.h>
#include <unistd.h>

enum {
    TIMEOUT_CHECK_MS = 200,
    BURST_SECONDS = 2,
    SOURCES_TO_FILL = 4, /* so one may have a quarter of the connections */
};

struct http_server {
    const struct settings *settings;
    http_handler *handle;
    void *context;
    struct address proxies[LIMIT_LISTEN_ENDPOINTS];
    size_t proxy_count;

    struct worker_env env;
    struct MHD_Daemon *daemons[LIMIT_LISTEN_ENDPOINTS];
    pthread_t timeout_thread;
    int stop;
    bool started;
    atomic_bool ended;

    pthread_mutex_t lock; /* for the rest, and the clients' deadlines */
    struct rate_table *rates;
    struct list clients;
};

/* libmicrohttpd's own timeout starts again with each byte, so a client that sends one byte at a time would
 * never reach it. */
struct client {
    struct list link;
    int socket;
    struct address source;
    uint64_t deadline_ms;
};

static const char *value_of(const struct http_call *call, enum MHD_ValueKind kind, const char *name)
{
    const char *value = MHD_lookup_connection_value(call->connection, kind, name);
    return value ? value : "";
}

const char *http_header(const struct http_call *call, const char *name)
{
    return value_of(call, MHD_HEADER_KIND, name);
}

const char *http_argument(const struct http_call *call, const char *name)
{
    return value_of(call, MHD_GET_ARGUMENT_KIND, name);
}

const char *http_status_text(enum http_status status)
{
    return MHD_get_reason_phrase_for(status);
}

const char *http_escape(const char *text, struct arena *arena)
{
    char *escaped = arena_new(arena, 3 * strlen(text) + 1);
    for (char *end = escaped; *text; text++) {
        if (strchr("abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789-._~", *text))
            *end++ = *text;
        else
            end += snprintf(end, sizeof("%FF"), "%%%02X", (unsigned char)*text);
    }
    return escaped;
}

/* A NUL would cut the path short, and make it another. */
static size_t unescape(void *context, struct MHD_Connection *connection, char *text)
{
    (void)context;
    (void)connection;
    size_t size = MHD_http_unescape(text);
    for (char *nul; (nul = memchr(text, '\0', size));)
        *nul = '?';
    return size;
}

static void allow_time(struct http_server *server, struct MHD_Connection *connection, uint64_t more_ms)
{
    struct client *client =
        MHD_get_connection_info(connection, MHD_CONNECTION_INFO_SOCKET_CONTEXT)->socket_context;
    pthread_mutex_lock(&server->lock);
    client->deadline_ms = clock_steady_ms() + server->settings->http_timeout_ms + more_ms;
    pthread_mutex_unlock(&server->lock);
}

static struct address address_of(const struct sockaddr *from)
{
    union socket_address socket;
    memcpy(&socket, from, from->sa_family == AF_INET6 ? sizeof(socket.v6) : sizeof(socket.v4));
    return endpoint_from_socket(&socket).address;
}

static struct address peer_of(struct MHD_Connection *connection)
{
    return address_of(MHD_get_connection_info(connection, MHD_CONNECTION_INFO_CLIENT_ADDRESS)->client_addr);
}

/* libmicrohttpd's own limit is for each address, of which a host with IPv6 has as many as it likes. */
static enum MHD_Result admit(void *context, const struct sockaddr *from, socklen_t size)
{
    (void)size;
    struct http_server *server = context;
    const struct address peer = address_of(from);
    const struct address source = address_source(&peer);
    uint64_t alike = 0;
    pthread_mutex_lock(&server->lock);
    for (struct list *link = server->clients.next; link != &server->clients; link = link->next)
        alike += address_compare(&source, &CONTAINER_OF(link, struct client, link)->source) == 0;
    pthread_mutex_unlock(&server->lock);
    return alike * SOURCES_TO_FILL < server->settings->http_connections ? MHD_YES : MHD_NO;
}

static void on_connection(void *context, struct MHD_Connection *connection, void **own,
                          enum MHD_ConnectionNotificationCode event)
{
    struct http_server *server = context;
    struct client *client = *own;
    pthread_mutex_lock(&server->lock);
    if (event == MHD_CONNECTION_NOTIFY_STARTED) {
        const struct address peer = peer_of(connection);
        *own = client = memory_new(sizeof(*client));
        client->source = address_source(&peer);
        client->socket = MHD_get_connection_info(connection, MHD_CONNECTION_INFO_CONNECTION_FD)->connect_fd;
        client->deadline_ms = clock_steady_ms() + server->settings->http_timeout_ms;
        list_append(&server->clients, &client->link);
    } else if (client) {
        list_remove(&client->link);
        free(client);
    }
    pthread_mutex_unlock(&server->lock);
}

static enum MHD_Result note_forwarded(void *last, enum MHD_ValueKind kind, const char *name,
                                      const char *value)
{
    (void)kind;
    if (value && strcasecmp(name, "X-Forwarded-For") == 0)
        *(const char **)last = value;
    return MHD_YES;
}

/* A proxy that we trust appends its own client's address, to the client's header or in one of its own. */
static struct address client_address(const struct http_server *server, struct http_call *call)
{
    const struct address peer = peer_of(call->connection);
    for (size_t i = 0; i < server->proxy_count; i++) {
        if (address_compare(&peer, &server->proxies[i]) != 0)
            continue;
        const char *header = "";
        MHD_get_connection_values(call->connection, MHD_HEADER_KIND, note_forwarded, &header);
        char *chain = arena_copy_text(&call->arena, header);
        char *last = strrchr(chain, ',');
        struct address forwarded;
        return address_parse(parse_trim(last ? last + 1 : chain), &forwarded) ? forwarded : peer;
    }
    return peer;
}

static bool is_within_rate(struct http_server *server, struct http_call *call)
{
    if (!server->rates)
        return true;
    const struct address client = client_address(server, call);
    const struct address source = address_source(&client);
    pthread_mutex_lock(&server->lock);
    bool within = !rate_book(server->rates, &source, sizeof(source), clock_steady_us(), 0);
    pthread_mutex_unlock(&server->lock);
    return within;
}

static bool has_body(const struct http_call *call)
{
    const char *length = http_header(call, MHD_HTTP_HEADER_CONTENT_LENGTH);
    return length[strspn(length, "0")] || *http_header(call, MHD_HTTP_HEADER_TRANSFER_ENCODING);
}

static enum http_status check_request(struct http_server *server, struct http_call *call, const char *method)
{
    if (!is_within_rate(server, call))
        return HTTP_TOO_MANY;
    if (strcmp(method, MHD_HTTP_METHOD_OPTIONS) == 0)
        return HTTP_NO_CONTENT;
    if (strcmp(method, MHD_HTTP_METHOD_GET) != 0 && strcmp(method, MHD_HTTP_METHOD_HEAD) != 0)
        return HTTP_BAD_METHOD;
    if (has_body(call))
        return HTTP_TOO_LARGE;
    return strlen(call->path) > LIMIT_HTTP_PATH_BYTES ? HTTP_PATH_TOO_LONG : HTTP_OK;
}

static enum MHD_Result respond(struct http_call *call)
{
    const bool empty = call->status == HTTP_NO_CONTENT;
    const bool later = call->status == HTTP_TOO_MANY || call->status == HTTP_UNAVAILABLE;
    const char *const headers[][2] = {
        {"Content-Type", empty ? NULL : call->type},
        {"Location", call->location},
        {"Allow", empty || call->status == HTTP_BAD_METHOD ? "GET, HEAD, OPTIONS" : NULL},
        {"Retry-After", later ? "5" : NULL},
        {"Access-Control-Allow-Origin", call->for_any_origin ? "*" : NULL},
        {"Access-Control-Allow-Headers", call->for_any_origin && empty ? "*" : NULL},
        {"Content-Security-Policy",
         "default-src 'none'; style-src 'self'; img-src 'self'; form-action 'self'; "
         "base-uri 'none'; frame-ancestors 'none'"},
        {"X-Content-Type-Options", "nosniff"},
        {"Referrer-Policy", "no-referrer"},
        {"Cache-Control", "no-cache"},
        {"Vary", "Accept"},
    };
    struct MHD_Response *response = memory_require(
        MHD_create_response_from_buffer(empty ? 0 : call->body.size, call->body.data, MHD_RESPMEM_MUST_COPY));
    for (size_t i = 0; i < COUNT_OF(headers); i++)
        if (headers[i][1])
            MHD_add_response_header(response, headers[i][0], headers[i][1]);
    enum MHD_Result result = MHD_queue_response(call->connection, call->status, response);
    MHD_destroy_response(response);
    return result;
}

/* RFC 9112 §3.2.2: a request may name a whole URL. */
static const char *path_of(const char *target)
{
    const char *authority = *target == '/' ? NULL : strstr(target, "://");
    if (!authority)
        return target;
    const char *path = strchr(authority + strlen("://"), '/');
    return path ? path : "/";
}

/* NOLINTBEGIN(readability-function-size,readability-non-const-parameter): libmicrohttpd's parameters. */
static enum MHD_Result on_request(void *context, struct MHD_Connection *connection, const char *path,
                                  const char *method, const char *version, const char *upload,
                                  size_t *upload_size, void **state)
{
    (void)version;
    (void)upload;
    (void)upload_size;
    struct http_server *server = context;
    struct http_call call = {.connection = connection, .path = path_of(path)};
    /* An answer at the first call closes the connection, which is right only to spare reading a body. */
    if (!*state && !has_body(&call)) {
        *state = server;
        return MHD_YES;
    }
    allow_time(server, connection, LIMIT_HTTP_WORK_MS);
    call.status = check_request(server, &call, method);
    server->handle(server->context, &call);
    allow_time(server, connection, 0);
    enum MHD_Result result = respond(&call);
    buffer_free(&call.body);
    arena_clear(&call.arena);
    return result;
}
/* NOLINTEND(readability-function-size,readability-non-const-parameter) */

static void drop_late_clients(struct http_server *server)
{
    pthread_mutex_lock(&server->lock);
    for (struct list *link = server->clients.next; link != &server->clients; link = link->next) {
        struct client *client = CONTAINER_OF(link, struct client, link);
        if (client->deadline_ms < clock_steady_ms())
            shutdown(client->socket, SHUT_RDWR);
    }
    pthread_mutex_unlock(&server->lock);
}

static void *enforce_timeouts(void *argument)
{
    struct http_server *server = argument;
    while (poll(&(struct pollfd){.fd = server->stop, .events = POLLIN}, 1, TIMEOUT_CHECK_MS) <= 0) {
        progress_report(TIMEOUT_CHECK_MS);
        drop_late_clients(server);
    }
    for (size_t i = 0; i < COUNT_OF(server->daemons); i++) {
        if (!server->daemons[i])
            continue;
        /* It may otherwise shut the socket down, which outlasts a reload. */
        const int listener = MHD_quiesce_daemon(server->daemons[i]);
        MHD_stop_daemon(server->daemons[i]);
        close(listener);
    }
    server->ended = true;
    server->env.alert(server->env.context);
    return NULL;
}

static bool read_proxies(struct http_server *server, const char *setting, struct error *error)
{
    char *copy = memory_copy_text(setting ? setting : "");
    bool ok = true;
    for (char *rest = copy, *word = NULL; ok && (word = strtok_r(NULL, ", \t", &rest));)
        ok = (server->proxy_count < COUNT_OF(server->proxies) &&
              address_parse(word, &server->proxies[server->proxy_count++])) ||
             error_set(error, "http-proxies: \"%s\" is not one of up to %d addresses", word,
                       LIMIT_LISTEN_ENDPOINTS);
    free(copy);
    return ok;
}

struct http_server *http_server_new(const struct settings *settings, http_handler *handle, void *context,
                                    struct error *error)
{
    struct http_server *server = memory_new(sizeof(*server));
    server->settings = settings;
    server->handle = handle;
    server->context = context;
    server->stop = thread_event();
    pthread_mutex_init(&server->lock, NULL);
    list_init(&server->clients);
    if (settings->http_rate_per_source)
        server->rates = rate_table_new(1000000 / settings->http_rate_per_source,
                                       BURST_SECONDS * settings->http_rate_per_source);
    if (read_proxies(server, settings->http_proxies, error))
        return server;
    http_server_free(server);
    return NULL;
}

/* It gets a descriptor of its own, since it may close that if it cannot start. */
static struct MHD_Daemon *start_daemon(struct http_server *server, int socket)
{
    const int listener = fcntl(socket, F_DUPFD_CLOEXEC, 0);
    if (listener < 0)
        return NULL;
    return MHD_start_daemon(MHD_USE_THREAD_PER_CONNECTION | MHD_USE_POLL_INTERNAL_THREAD | MHD_USE_ITC, 0,
                            server->proxy_count ? NULL : admit, server, on_request, server,
                            MHD_OPTION_LISTEN_SOCKET, listener, MHD_OPTION_CONNECTION_LIMIT,
                            (unsigned)server->settings->http_connections, MHD_OPTION_CONNECTION_MEMORY_LIMIT,
                            (size_t)LIMIT_HTTP_REQUEST_BYTES, MHD_OPTION_NOTIFY_CONNECTION, on_connection,
                            server, MHD_OPTION_UNESCAPE_CALLBACK, unescape, NULL, MHD_OPTION_END);
}

void http_server_start(struct http_server *server, const struct sockets *sockets,
                       const struct worker_env *env)
{
    server->env = *env;
    for (unsigned i = 0; i < sockets->count; i++) {
        server->daemons[i] = start_daemon(server, sockets->tcp[i]);
        if (!server->daemons[i])
            log_error("cannot serve HTTP: there is no room for another thread or descriptor");
    }
    server->timeout_thread = thread_start(enforce_timeouts, server);
    server->started = true;
}

void http_server_stop(struct http_server *server)
{
    if (server)
        eventfd_write(server->stop, 1);
}

bool http_server_has_ended(const struct http_server *server)
{
    return !server || !server->started || server->ended;
}

void http_server_free(struct http_server *server)
{
    if (!server)
        return;
    http_server_stop(server);
    if (server->started)
        pthread_join(server->timeout_thread, NULL);
    if (server->rates)
        rate_table_free(server->rates);
    pthread_mutex_destroy(&server->lock);
    close(server->stop);
    free(server);
}
