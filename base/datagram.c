#include "base/datagram.h"

#include "base/clock.h"
#include "base/progress.h"

#include <errno.h>
#include <limits.h>
#include <poll.h>
#include <stddef.h>
#include <string.h>
#include <unistd.h>

bool datagram_receive(int socket, struct datagram *datagram)
{
    struct iovec vector = {datagram->data, sizeof(datagram->data)};
    memset(datagram->control, 0, sizeof(datagram->control));
    datagram->socket = socket;
    datagram->header = (struct msghdr){.msg_name = &datagram->from,
                                       .msg_namelen = sizeof(datagram->from),
                                       .msg_iov = &vector,
                                       .msg_iovlen = 1,
                                       .msg_control = datagram->control,
                                       .msg_controllen = sizeof(datagram->control)};
    ssize_t size = recvmsg(socket, &datagram->header, 0);
    datagram->header.msg_iov = NULL;
    datagram->size = size < 0 || datagram->header.msg_flags & MSG_TRUNC ? 0 : (size_t)size;
    return size >= 0;
}

/* It reuses the header, whose control data says which of our addresses to send from. */
void datagram_reply(struct datagram *datagram, void *data, size_t size)
{
    struct msghdr header = datagram->header;
    struct cmsghdr *info = CMSG_FIRSTHDR(&header);
    if (info && info->cmsg_level == IPPROTO_IP)
        memset(CMSG_DATA(info) + offsetof(struct in_pktinfo, ipi_ifindex), 0,
               sizeof(int)); /* any route out */
    header.msg_iov = &(struct iovec){data, size};
    if (size)
        sendmsg(datagram->socket, &header, 0);
}

static bool bind_source(int descriptor, const struct address *source)
{
    union socket_address address;
    const socklen_t size = endpoint_to_socket(&(struct endpoint){*source, 0}, &address);
    return bind(descriptor, &address.any, size) == 0;
}

int datagram_connect(const struct endpoint *to, const struct address *source)
{
    union socket_address address;
    const socklen_t size = endpoint_to_socket(to, &address);
    const int descriptor = socket(address.any.sa_family, SOCK_DGRAM | SOCK_CLOEXEC, 0);
    if (descriptor < 0)
        return -1;
    const bool from_any = !source || source->family != to->address.family;
    if ((from_any || bind_source(descriptor, source)) && connect(descriptor, &address.any, size) == 0)
        return descriptor;
    const int reason = errno;
    close(descriptor);
    errno = reason;
    return -1;
}

ssize_t datagram_await(int socket, uint8_t data[LIMIT_NOTIFY_BYTES], uint64_t deadline_ms)
{
    for (uint64_t now_ms; (now_ms = clock_steady_ms()) < deadline_ms;) {
        const uint64_t left_ms = deadline_ms - now_ms;
        progress_report(left_ms);
        poll(&(struct pollfd){.fd = socket, .events = POLLIN}, 1, left_ms < INT_MAX ? (int)left_ms : INT_MAX);
        const ssize_t size = recv(socket, data, LIMIT_NOTIFY_BYTES, MSG_DONTWAIT);
        if (size >= 0 || (errno != EAGAIN && errno != EINTR))
            return size;
    }
    errno = ETIMEDOUT;
    return -1;
}
