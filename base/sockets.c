#include "base/sockets.h"

#include "base/clock.h"

#include <errno.h>
#include <string.h>
#include <unistd.h>

enum {
    RECEIVE_BUFFER_BYTES = 4 << 20,
    SHORTAGE_PAUSE_MS = 100,
};

static void set_option(int descriptor, int level, int name, int value)
{
    setsockopt(descriptor, level, name, &value, sizeof(value));
}

static void set_options(int descriptor, bool six, int type)
{
    if (six)
        set_option(descriptor, IPPROTO_IPV6, IPV6_V6ONLY, true);
    if (type == SOCK_STREAM) {
        set_option(descriptor, SOL_SOCKET, SO_REUSEADDR, true);
        return;
    }
    /* So that a reply can leave from the address that the request came to. */
    set_option(descriptor, six ? IPPROTO_IPV6 : IPPROTO_IP, six ? IPV6_RECVPKTINFO : IP_PKTINFO, true);
    set_option(descriptor, SOL_SOCKET, SO_RCVBUF, RECEIVE_BUFFER_BYTES);
}

static bool open_socket(const struct endpoint *endpoint, int type, int *descriptor, struct error *error)
{
    union socket_address address;
    socklen_t size = endpoint_to_socket(endpoint, &address);
    *descriptor = socket(address.any.sa_family, type | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);
    if (*descriptor >= 0) {
        set_options(*descriptor, endpoint->address.family == ADDRESS_IPV6, type);
        if (bind(*descriptor, &address.any, size) == 0 &&
            (type == SOCK_DGRAM || listen(*descriptor, SOMAXCONN) == 0))
            return true;
    }
    return error_set(error, "cannot listen on %s (%s): %s", endpoint_text(endpoint).text,
                     type == SOCK_DGRAM ? "UDP" : "TCP", strerror(errno));
}

static bool open_listener(struct sockets *sockets, const struct endpoints *endpoints, bool with_udp,
                          struct error *error)
{
    bool ok = true;
    for (; ok && sockets->count < endpoints->count; sockets->count++) {
        unsigned i = sockets->count;
        sockets->udp[i] = sockets->tcp[i] = -1;
        ok = (!with_udp || open_socket(&endpoints->items[i], SOCK_DGRAM, &sockets->udp[i], error)) &&
             open_socket(&endpoints->items[i], SOCK_STREAM, &sockets->tcp[i], error);
    }
    return ok;
}

bool sockets_open(struct sockets listeners[LISTENER_COUNT], const struct settings *settings,
                  struct error *error)
{
    memset(listeners, 0, LISTENER_COUNT * sizeof(*listeners));
    bool ok = settings_check_listeners(settings, error);
    for (enum listener_kind listener = 0; ok && listener < LISTENER_COUNT; listener++)
        ok = open_listener(&listeners[listener], &settings->listen[listener],
                           listener == LISTENER_NOTIFY || listener == LISTENER_TRANSFER, error);
    if (!ok)
        sockets_close(listeners);
    return ok;
}

void sockets_close(struct sockets listeners[LISTENER_COUNT])
{
    for (struct sockets *sockets = listeners; sockets < listeners + LISTENER_COUNT; sockets++) {
        for (unsigned i = 0; i < sockets->count; i++) {
            if (sockets->udp[i] >= 0)
                close(sockets->udp[i]);
            if (sockets->tcp[i] >= 0)
                close(sockets->tcp[i]);
        }
        sockets->count = 0;
    }
}

/* In a shortage the connection stays queued, so a caller that polls would spin. */
int sockets_accept(int listener, struct address *peer)
{
    union socket_address from = {0};
    int descriptor = accept4(listener, &from.any, &(socklen_t){sizeof(from)}, SOCK_NONBLOCK | SOCK_CLOEXEC);
    if (descriptor < 0 && (errno == EMFILE || errno == ENFILE || errno == ENOBUFS || errno == ENOMEM))
        clock_sleep_ms(SHORTAGE_PAUSE_MS);
    *peer = endpoint_from_socket(&from).address;
    return descriptor;
}

int sockets_open_from(enum address_family family, int type, const struct address *source)
{
    static const int on = 1;
    const int descriptor =
        socket(family == ADDRESS_IPV6 ? AF_INET6 : AF_INET, type | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);
    if (descriptor >= 0 && family == ADDRESS_IPV6)
        setsockopt(descriptor, IPPROTO_IPV6, IPV6_V6ONLY, &on, sizeof(on));
    if (descriptor < 0 || !source->family)
        return descriptor;
    /* The port is chosen with the first use, as for a socket that is not bound. */
    setsockopt(descriptor, IPPROTO_IP, IP_BIND_ADDRESS_NO_PORT, &on, sizeof(on));
    union socket_address address;
    const socklen_t size = endpoint_to_socket(&(struct endpoint){.address = *source}, &address);
    if (bind(descriptor, &address.any, size) == 0)
        return descriptor;
    const int failure = errno;
    close(descriptor);
    errno = failure;
    return -1;
}
