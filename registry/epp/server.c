#include "registry/epp/server.h"

#include "base/clock.h"
#include "base/log.h"
#include "base/memory.h"
#include "registry/epp/login.h"
#include "registry/epp/request.h"
#include "registry/lgr/group_index.h"

#include <stdlib.h>
#include <sys/param.h>

enum {
    HANDSHAKE_MS = 10000
};

struct epp_server {
    struct epp_registry *registry;
    struct login_limits *limits;
    SSL_CTX *tls;
};

static SSL_CTX *set_up_tls(const struct settings *settings, struct error *error)
{
    error_format(error, "epp-listen needs tls-certificate and tls-key");
    return settings->tls_certificate
               ? tls_server_context((struct tls_files){settings->tls_certificate, settings->tls_key,
                                                       settings->epp_client_ca},
                                    error)
               : NULL;
}

struct epp_server *epp_server_new(struct store *store, const struct settings *settings, struct error *error)
{
    struct epp_server *server = memory_new(sizeof(*server));
    server->limits = login_limits_new();
    if ((server->registry = epp_registry_new(store, settings, error)) &&
        (server->tls = set_up_tls(settings, error)))
        return server;
    epp_server_free(server);
    return NULL;
}

bool epp_server_prepare(const struct epp_server *server, PGconn *connection, struct error *error)
{
    return group_index_require(server->registry->groups, connection, error);
}

void epp_server_free(struct epp_server *server)
{
    if (!server)
        return;
    SSL_CTX_free(server->tls);
    login_limits_free(server->limits);
    epp_registry_free(server->registry);
    free(server);
}

static bool send_response(struct stream *stream, struct buffer *response, struct error *error)
{
    stream_allow(stream, LIMIT_EPP_FRAME_MS);
    bool sent = !response->size || frame_write(stream, response, error);
    buffer_free(response);
    return sent;
}

static bool serve_command(struct session *session, struct stream *stream, struct error *error)
{
    struct buffer command = {0};
    struct buffer response = {0};
    enum frame_read result = frame_read(stream, session->registry->settings->epp_frame_size, &command, error);
    if (result == FRAME_READ)
        session_answer(session, &command, &response);
    else if (result == FRAME_BAD_LENGTH)
        session_refuse_frame(session, error, &response);
    frame_wipe(&command);
    stream->has_proven_itself = session->registrar != NULL;
    return result != FRAME_LOST && send_response(stream, &response, error);
}

static bool run_session(const struct epp_server *server, struct session *session, struct stream *stream,
                        struct error *error)
{
    const uint64_t idle_ms = server->registry->settings->epp_idle_timeout_ms;
    const uint64_t login_by_ms = clock_steady_ms() + LIMIT_EPP_LOGIN_MS;
    SSL_set_accept_state(session->tls);
    stream_allow(stream, MIN(idle_ms, HANDSHAKE_MS));
    if (!stream_start_tls(stream, session->tls, error))
        return false;
    struct buffer greeting = {0};
    reply_print_greeting(server->registry->services, false, &greeting);
    bool ok = send_response(stream, &greeting, error);
    while (ok && !session->ending && !stream_is_cancelled(stream)) {
        uint64_t now_ms = clock_steady_ms();
        if (!session->registrar && now_ms >= login_by_ms)
            return error_set(error, "it did not log in in time");
        stream_allow(stream, session->registrar ? idle_ms : MIN(idle_ms, login_by_ms - now_ms));
        ok = serve_command(session, stream, error);
    }
    return ok;
}

static void serve(void *context, struct stream *stream, const struct address *peer)
{
    const struct epp_server *server = context;
    struct session session = {.registry = server->registry,
                              .limits = server->limits,
                              .peer = *peer,
                              .tls = memory_require(SSL_new(server->tls))};
    struct error error;
    if (!run_session(server, &session, stream, &error))
        log_event(LOG_LEVEL_DEBUG, NULL, "epp", address_text(peer).text, "the connection ended: %s",
                  error.text);
    login_end(&session);
}

struct acceptor *epp_server_start(struct epp_server *server, const struct sockets *sockets,
                                  const struct worker_env *env)
{
    const struct settings *settings = env->settings;
    return acceptor_start(&(struct acceptor_plan){"epp", sockets, settings->epp_connections,
                                                  settings->epp_connections_per_source, serve, server,
                                                  env->alert, env->context});
}
