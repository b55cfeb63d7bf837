#include "base/sockets.h"

#include <errno.h>
#include <string.h>
#include <unistd.h>

enum {
    RECEIVE_BUFFER_BYTES = 4 << 20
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

bool sockets_open(struct sockets *sockets, const struct endpoints *endpoints, struct error *error)
{
    bool ok = true;
    for (sockets->count = 0; ok && sockets->count < endpoints->count; sockets->count++) {
        unsigned i = sockets->count;
        sockets->tcp[i] = -1;
        ok = open_socket(&endpoints->items[i], SOCK_DGRAM, &sockets->udp[i], error) &&
             open_socket(&endpoints->items[i], SOCK_STREAM, &sockets->tcp[i], error);
    }
    if (!ok)
        sockets_close(sockets);
    return ok;
}

void sockets_close(struct sockets *sockets)
{
    for (unsigned i = 0; i < sockets->count; i++) {
        close(sockets->udp[i]);
        close(sockets->tcp[i]);
    }
    sockets->count = 0;
}
