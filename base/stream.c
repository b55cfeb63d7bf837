#include "base/stream.h"

#include "base/clock.h"
#include "base/progress.h"

#include <errno.h>
#include <limits.h>
#include <netdb.h>
#include <netinet/tcp.h>
#include <openssl/err.h>
#include <poll.h>
#include <string.h>
#include <unistd.h>

enum {
    LINGER_MS = 1000,
    LINGER_READS = 1024,
    LOOKUP_MS = 120000, /* more than the system's resolver takes */
};

void stream_allow(struct stream *stream, uint64_t milliseconds)
{
    stream->deadline_ms = clock_steady_ms() + milliseconds;
}

bool stream_is_cancelled(const struct stream *stream)
{
    return poll(&(struct pollfd){.fd = stream->cancel, .events = POLLIN}, 1, 0) > 0;
}

static bool await(const struct stream *stream, short events, struct error *error)
{
    struct pollfd watched[] = {{.fd = stream->socket, .events = events},
                               {.fd = stream->cancel, .events = POLLIN}};
    for (uint64_t now; (now = clock_steady_ms()) < stream->deadline_ms;) {
        uint64_t left = stream->deadline_ms - now;
        progress_report(left);
        if (poll(watched, 2, left < INT_MAX ? (int)left : INT_MAX) > 0)
            return watched[0].revents || error_set(error, "the agent is stopping");
    }
    return error_set(error, "timed out");
}

bool stream_connect(struct stream *stream, const struct endpoint *endpoint, struct error *error)
{
    union socket_address address;
    socklen_t size = endpoint_to_socket(endpoint, &address);
    stream->socket = socket(address.any.sa_family, SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);
    int failure = stream->socket < 0 || connect(stream->socket, &address.any, size) != 0 ? errno : 0;
    if (failure == EINPROGRESS && await(stream, POLLOUT, error))
        getsockopt(stream->socket, SOL_SOCKET, SO_ERROR, &failure, &(socklen_t){sizeof(failure)});
    if (!failure) {
        setsockopt(stream->socket, IPPROTO_TCP, TCP_NODELAY, &(int){1}, sizeof(int));
        return true;
    }
    if (failure != EINPROGRESS)
        error_format(error, "%s", strerror(failure));
    stream_close(stream);
    return error_wrap(error, "cannot connect to %s", endpoint_text(endpoint).text);
}

bool stream_connect_host(struct stream *stream, const char *host, uint16_t port, uint64_t timeout_ms,
                         struct error *error)
{
    struct addrinfo *found = NULL;
    progress_report(LOOKUP_MS);
    int status = getaddrinfo(host, NULL, &(struct addrinfo){.ai_socktype = SOCK_STREAM}, &found);
    if (status != 0)
        return error_set(error, "cannot look up %s: %s", host, gai_strerror(status));
    bool connected = false;
    for (const struct addrinfo *each = found; each && !connected; each = each->ai_next) {
        union socket_address address = {0};
        memcpy(&address, each->ai_addr,
               each->ai_addrlen < sizeof(address) ? each->ai_addrlen : sizeof(address));
        struct endpoint endpoint = endpoint_from_socket(&address);
        endpoint.port = port;
        stream_allow(stream, timeout_ms);
        connected = stream_connect(stream, &endpoint, error);
    }
    freeaddrinfo(found);
    return connected;
}

/* After a call that moved nothing: true if it is worth making again. */
static bool may_retry(struct stream *stream, ssize_t result, short events, struct error *error)
{
    int failure = result < 0 ? errno : 0;
    int kind = stream->tls ? SSL_get_error(stream->tls, (int)result) : SSL_ERROR_SYSCALL;
    if (kind == SSL_ERROR_WANT_READ || kind == SSL_ERROR_WANT_WRITE)
        return await(stream, kind == SSL_ERROR_WANT_READ ? POLLIN : POLLOUT, error);
    if (!stream->tls && (failure == EAGAIN || failure == EINTR))
        return await(stream, events, error);
    const char *why = kind == SSL_ERROR_SSL ? tls_failure(stream->tls) : NULL;
    if (stream->tls) /* for end_tls: SSL_shutdown must not follow a fatal error */
        SSL_set_quiet_shutdown(stream->tls, true);
    if (why)
        return error_set(error, "TLS: %s", why);
    return error_set(error, "%s",
                     kind == SSL_ERROR_SYSCALL && failure ? strerror(failure) : "the connection was closed");
}

bool stream_start_tls(struct stream *stream, SSL *session, struct error *error)
{
    stream->tls = session;
    SSL_set_fd(session, stream->socket);
    ERR_clear_error();
    for (int result; (result = SSL_do_handshake(session)) != 1;)
        if (!may_retry(stream, result, POLLIN, error))
            return false;
    return true;
}

static int at_most_int(size_t size)
{
    return size < INT_MAX ? (int)size : INT_MAX;
}

bool stream_read(struct stream *stream, void *data, size_t size, struct error *error)
{
    ERR_clear_error();
    for (size_t done = 0; done < size;) {
        char *at = (char *)data + done;
        ssize_t result = stream->tls ? SSL_read(stream->tls, at, at_most_int(size - done))
                                     : recv(stream->socket, at, size - done, 0);
        if (result > 0)
            done += (size_t)result;
        else if (!may_retry(stream, result, POLLIN, error))
            return false;
    }
    return true;
}

bool stream_write(struct stream *stream, const void *data, size_t size, struct error *error)
{
    ERR_clear_error();
    for (size_t done = 0; done < size;) {
        const char *at = (const char *)data + done;
        ssize_t result = stream->tls ? SSL_write(stream->tls, at, at_most_int(size - done))
                                     : send(stream->socket, at, size - done, MSG_NOSIGNAL);
        if (result > 0)
            done += (size_t)result;
        else if (!may_retry(stream, result, POLLOUT, error))
            return false;
    }
    return true;
}

bool stream_write_message(struct stream *stream, const struct buffer *message, struct error *error)
{
    struct buffer frame = {0};
    buffer_add_u16(&frame, (uint16_t)message->size);
    buffer_add(&frame, message->data, message->size);
    const bool sent = stream_write(stream, frame.data, frame.size, error);
    buffer_free(&frame);
    return sent;
}

static void end_tls(struct stream *stream)
{
    if (stream->tls && SSL_is_init_finished(stream->tls) && !SSL_get_quiet_shutdown(stream->tls))
        SSL_shutdown(stream->tls);
    SSL_free(stream->tls);
    stream->tls = NULL;
    ERR_clear_error();
}

void stream_linger(struct stream *stream)
{
    char unread[4096];
    struct error ignored;
    end_tls(stream);
    shutdown(stream->socket, SHUT_WR);
    stream_allow(stream, LINGER_MS);
    for (int reads = 0; reads < LINGER_READS && stream_read(stream, unread, sizeof(unread), &ignored);)
        reads++;
}

void stream_close(struct stream *stream)
{
    end_tls(stream);
    if (stream->socket >= 0)
        close(stream->socket);
    stream->socket = -1;
}
