#include "notify/update_tcp.h"

#include "base/clock.h"
#include "dns/wire.h"

#include <errno.h>
#include <inttypes.h>
#include <limits.h>
#include <poll.h>
#include <string.h>
#include <unistd.h>

enum {
    LENGTH_SIZE = 2
};

struct connection {
    int socket;
    uint64_t began_ms, timeout_ms;
};

static bool wait_for(const struct connection *connection, short event, struct error *error)
{
    for (uint64_t spent_ms; (spent_ms = clock_steady_ms() - connection->began_ms) < connection->timeout_ms;) {
        const uint64_t left_ms = connection->timeout_ms - spent_ms;
        struct pollfd watch = {.fd = connection->socket, .events = event};
        const int ready = poll(&watch, 1, left_ms < INT_MAX ? (int)left_ms : INT_MAX);
        if (ready > 0)
            return true;
        if (ready < 0 && errno != EINTR)
            return error_set(error, "cannot wait for it: %s", strerror(errno));
    }
    return error_set(error, "no answer over TCP within %" PRIu64 " ms", connection->timeout_ms);
}

static bool open_connection(struct connection *connection, const struct endpoint *server, struct error *error)
{
    union socket_address address;
    const socklen_t address_size = endpoint_to_socket(server, &address);
    connection->socket = socket(address.any.sa_family, SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);
    if (connection->socket < 0 ||
        (connect(connection->socket, &address.any, address_size) != 0 && errno != EINPROGRESS))
        return error_set(error, "cannot connect over TCP: %s", strerror(errno));
    if (!wait_for(connection, POLLOUT, error))
        return false;
    int failure = 0;
    socklen_t size = sizeof(failure);
    getsockopt(connection->socket, SOL_SOCKET, SO_ERROR, &failure, &size);
    return !failure || error_set(error, "cannot connect over TCP: %s", strerror(failure));
}

static bool send_all(const struct connection *connection, const uint8_t *data, size_t size, int flags,
                     struct error *error)
{
    for (size_t done = 0; done < size;) {
        if (!wait_for(connection, POLLOUT, error))
            return false;
        const ssize_t sent = send(connection->socket, data + done, size - done, flags | MSG_NOSIGNAL);
        if (sent < 0 && errno != EAGAIN && errno != EINTR)
            return error_set(error, "cannot send: %s", strerror(errno));
        done += sent < 0 ? 0 : (size_t)sent;
    }
    return true;
}

static bool receive_all(const struct connection *connection, uint8_t *data, size_t size, struct error *error)
{
    for (size_t done = 0; done < size;) {
        if (!wait_for(connection, POLLIN, error))
            return false;
        const ssize_t got = recv(connection->socket, data + done, size - done, 0);
        if (got == 0)
            return error_set(error, "it closed the connection without a whole reply");
        if (got < 0 && errno != EAGAIN && errno != EINTR)
            return error_set(error, "cannot read its reply: %s", strerror(errno));
        done += got < 0 ? 0 : (size_t)got;
    }
    return true;
}

static bool converse(const struct connection *connection, struct rdata request, struct rdata *reply,
                     struct arena *arena, struct error *error)
{
    uint8_t length[LENGTH_SIZE];
    wire_put_u16(length, (uint16_t)request.size);
    if (!send_all(connection, length, sizeof(length), MSG_MORE, error) ||
        !send_all(connection, request.data, request.size, 0, error) ||
        !receive_all(connection, length, sizeof(length), error))
        return false;
    uint8_t *data = arena_new(arena, wire_u16(length));
    *reply = (struct rdata){data, wire_u16(length)};
    return receive_all(connection, data, reply->size, error);
}

bool update_tcp_exchange(const struct endpoint *server, struct rdata request, uint64_t timeout_ms,
                         struct rdata *reply, struct arena *arena, struct error *error)
{
    struct connection connection = {-1, clock_steady_ms(), timeout_ms};
    const bool ok =
        open_connection(&connection, server, error) && converse(&connection, request, reply, arena, error);
    if (connection.socket >= 0)
        close(connection.socket);
    return ok;
}
