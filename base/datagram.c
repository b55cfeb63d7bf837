#include "base/datagram.h"

#include <stddef.h>
#include <string.h>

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
