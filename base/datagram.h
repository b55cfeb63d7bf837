/* DNS over UDP, for threads that do not scan. */
#pragma once

#include "base/address.h"
#include "base/limits.h"

/* One on a listening socket. Its reply leaves from the address that it came to. */
struct datagram {
    int socket;
    union socket_address from;
    size_t size; /* 0 if it was too long */
    uint8_t data[LIMIT_NOTIFY_BYTES];
    struct msghdr header;
    _Alignas(struct cmsghdr) char control[CMSG_SPACE(sizeof(struct in6_pktinfo))];
};

/* False if there is none. */
bool datagram_receive(int socket, struct datagram *datagram);
void datagram_reply(struct datagram *datagram, void *data, size_t size);

/* A socket for asking `to`, or -1 with errno. `source` is NULL, or of another family, for any address of
 * ours. */
int datagram_connect(const struct endpoint *to, const struct address *source);

/* The size of the next datagram on such a socket; or -1 with errno, which at `deadline_ms` is ETIMEDOUT. */
ssize_t datagram_await(int socket, uint8_t data[LIMIT_NOTIFY_BYTES], uint64_t deadline_ms);
