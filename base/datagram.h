/* A datagram on a listening socket, whose reply leaves from the address that it came to. */
#pragma once

#include "base/address.h"
#include "base/limits.h"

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
