/*
 * Stands for the network between the agent and every name server of the measure "tld". It takes port 53 of
 * all addresses, and the last three octets of the address say what happens to a query. The first of them is
 * the round trip in milliseconds. The next two bits choose one of three servers on 127.0.0.1, from PORT
 * upwards, or none. Each query is logged on standard output with its time, transport, source port and
 * destination.
 */
#include <arpa/inet.h>
#include <event2/buffer.h>
#include <event2/bufferevent.h>
#include <event2/event.h>
#include <event2/listener.h>
#include <signal.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/time.h>

enum {
    SERVERS = 3,
    SLOTS = 1 << 16,
    PACKET_BYTES = 1232,
    HEADER_BYTES = 12,
    BUFFER_BYTES = 4 << 20,
    BURST = 64,
    DNS_PORT = 53,
    LOSE_ONE_IN = 100,
    DELAY_OCTET = 13,
    SERVER_OCTET = 14,
    SERVER_SHIFT = 6,
    US_PER_MS = 1000,
};

/* Indexed by the ID that the query has on its way to the server. */
static struct exchange {
    struct sockaddr_in6 client;
    struct in6_addr server;
    struct bufferevent *connection;
    bool tcp;
    uint16_t id;
    size_t size;
    uint8_t data[PACKET_BYTES];
} exchanges[SLOTS];

union control {
    struct cmsghdr alignment;
    uint8_t bytes[CMSG_SPACE(sizeof(struct in6_pktinfo)) + CMSG_SPACE(sizeof(struct timeval))];
};

static struct event_base *base;
static int front, backs[SERVERS];

static void require(bool done)
{
    if (!done) {
        perror("network");
        exit(EXIT_FAILURE);
    }
}

static void set_option(int fd, int level, int name, int value)
{
    require(setsockopt(fd, level, name, &value, sizeof(value)) == 0);
}

static void pass_query(const struct exchange *query, struct timeval time)
{
    static uint16_t next_id;
    static unsigned short seed[3] = {1, 2, 3};
    char address[INET6_ADDRSTRLEN];
    if (query->size < HEADER_BYTES)
        return;
    printf("%lld%06ld %s %u %s\n", (long long)time.tv_sec, (long)time.tv_usec, query->tcp ? "tcp" : "udp",
           ntohs(query->client.sin6_port), inet_ntop(AF_INET6, &query->server, address, sizeof(address)));
    int server = query->server.s6_addr[SERVER_OCTET] >> SERVER_SHIFT;
    if (server >= SERVERS || (!query->tcp && erand48(seed) * LOSE_ONE_IN < 1))
        return;
    struct exchange *exchange = &exchanges[next_id];
    *exchange = *query;
    memcpy(&exchange->id, query->data, sizeof(next_id));
    memcpy(exchange->data, &next_id, sizeof(next_id));
    next_id++;
    send(backs[server], exchange->data, exchange->size, 0);
}

static void read_datagrams(evutil_socket_t fd, short events, void *context)
{
    (void)events, (void)context;
    for (int i = 0; i < BURST; i++) {
        struct exchange query = {0};
        union control control;
        struct iovec data = {query.data, sizeof(query.data)};
        struct msghdr message = {.msg_name = &query.client,
                                 .msg_namelen = sizeof(query.client),
                                 .msg_iov = &data,
                                 .msg_iovlen = 1,
                                 .msg_control = &control,
                                 .msg_controllen = sizeof(control)};
        ssize_t size = recvmsg(fd, &message, 0);
        if (size < 0)
            return;
        /* The kernel's time stamp keeps a pause of this process from looking like a burst of queries. */
        struct timeval time = {0};
        for (struct cmsghdr *each = CMSG_FIRSTHDR(&message); each; each = CMSG_NXTHDR(&message, each)) {
            if (each->cmsg_level == SOL_SOCKET)
                memcpy(&time, CMSG_DATA(each), sizeof(time));
            else
                memcpy(&query.server, CMSG_DATA(each), sizeof(query.server));
        }
        query.size = (size_t)size;
        pass_query(&query, time);
    }
}

/* Queries over TCP go on by UDP, because every answer of the population fits in a datagram. */
static void read_stream(struct bufferevent *connection, void *context)
{
    (void)context;
    struct evbuffer *input = bufferevent_get_input(connection);
    struct exchange query = {.connection = connection, .tcp = true};
    struct sockaddr_in6 local = {0};
    socklen_t length = sizeof(local);
    getsockname(bufferevent_getfd(connection), (struct sockaddr *)&local, &length);
    getpeername(bufferevent_getfd(connection), (struct sockaddr *)&query.client, &length);
    query.server = local.sin6_addr;
    uint16_t prefix = 0;
    while (evbuffer_copyout(input, &prefix, sizeof(prefix)) == sizeof(prefix)) {
        query.size = ntohs(prefix);
        if (query.size > sizeof(query.data) || evbuffer_get_length(input) < sizeof(prefix) + query.size)
            return;
        struct timeval time;
        gettimeofday(&time, NULL);
        evbuffer_drain(input, sizeof(prefix));
        evbuffer_remove(input, query.data, query.size);
        pass_query(&query, time);
    }
}

static void close_stream(struct bufferevent *connection, short events, void *context)
{
    (void)events, (void)context;
    for (size_t i = 0; i < SLOTS; i++) {
        if (exchanges[i].connection == connection)
            exchanges[i].connection = NULL;
    }
    bufferevent_free(connection);
}

static void accept_stream(struct evconnlistener *listener, evutil_socket_t fd, struct sockaddr *client,
                          int length, void *context)
{
    (void)listener, (void)client, (void)length, (void)context;
    struct bufferevent *connection = bufferevent_socket_new(base, fd, BEV_OPT_CLOSE_ON_FREE);
    require(connection != NULL);
    bufferevent_setcb(connection, read_stream, NULL, close_stream, NULL);
    bufferevent_enable(connection, EV_READ);
}

static void send_datagram(struct exchange *answer)
{
    union control control = {0};
    struct in6_pktinfo source = {.ipi6_addr = answer->server};
    struct iovec data = {answer->data, answer->size};
    struct msghdr message = {.msg_name = &answer->client,
                             .msg_namelen = sizeof(answer->client),
                             .msg_iov = &data,
                             .msg_iovlen = 1,
                             .msg_control = &control,
                             .msg_controllen = CMSG_SPACE(sizeof(source))};
    control.alignment.cmsg_len = CMSG_LEN(sizeof(source));
    control.alignment.cmsg_level = IPPROTO_IPV6;
    control.alignment.cmsg_type = IPV6_PKTINFO;
    memcpy(control.bytes + CMSG_LEN(0), &source, sizeof(source));
    sendmsg(front, &message, 0);
}

static void release_answer(evutil_socket_t fd, short events, void *context)
{
    (void)fd, (void)events;
    struct exchange *answer = context;
    if (!answer->tcp) {
        send_datagram(answer);
    } else if (answer->connection) {
        uint16_t prefix = htons((uint16_t)answer->size);
        bufferevent_write(answer->connection, &prefix, sizeof(prefix));
        bufferevent_write(answer->connection, answer->data, answer->size);
    }
}

static void hold_answers(evutil_socket_t fd, short events, void *context)
{
    (void)events, (void)context;
    uint8_t data[PACKET_BYTES];
    for (int i = 0; i < BURST; i++) {
        uint16_t id = 0;
        ssize_t size = recv(fd, data, sizeof(data), 0);
        if (size < HEADER_BYTES)
            return;
        memcpy(&id, data, sizeof(id));
        struct exchange *answer = &exchanges[id];
        answer->size = (size_t)size;
        memcpy(answer->data, data, answer->size);
        memcpy(answer->data, &answer->id, sizeof(id));
        struct timeval delay = {.tv_usec = (suseconds_t)answer->server.s6_addr[DELAY_OCTET] * US_PER_MS};
        require(event_base_once(base, -1, EV_TIMEOUT, release_answer, answer, &delay) == 0);
    }
}

static int open_udp(int family, event_callback_fn reader)
{
    int fd = socket(family, SOCK_DGRAM | SOCK_NONBLOCK, 0);
    require(fd >= 0);
    set_option(fd, SOL_SOCKET, SO_RCVBUF, BUFFER_BYTES);
    struct event *readable = event_new(base, fd, EV_READ | EV_PERSIST, reader, NULL);
    require(readable && event_add(readable, NULL) == 0);
    return fd;
}

static void listen_everywhere(void)
{
    struct sockaddr_in6 any = {.sin6_family = AF_INET6, .sin6_port = htons(DNS_PORT)};
    const struct sockaddr *address = (const struct sockaddr *)&any;
    front = open_udp(AF_INET6, read_datagrams);
    set_option(front, SOL_SOCKET, SO_TIMESTAMP, 1);
    set_option(front, IPPROTO_IPV6, IPV6_RECVPKTINFO, 1);
    /* The IPv6 addresses are local by a route, and no interface has them. */
    set_option(front, IPPROTO_IP, IP_FREEBIND, 1);
    require(bind(front, address, sizeof(any)) == 0);
    require(evconnlistener_new_bind(base, accept_stream, NULL, 0, SOMAXCONN, address, sizeof(any)) != NULL);
}

static void stop(evutil_socket_t number, short events, void *context)
{
    (void)number, (void)events, (void)context;
    event_base_loopbreak(base);
}

int main(int argc, char **argv)
{
    if (argc != 2) {
        fputs("usage: bench-network PORT\n", stderr);
        return EXIT_FAILURE;
    }
    base = event_base_new();
    require(base && signal(SIGPIPE, SIG_IGN) != SIG_ERR);
    for (int i = 0; i < SERVERS; i++) {
        struct sockaddr_in server = {.sin_family = AF_INET,
                                     .sin_port = htons((uint16_t)(strtol(argv[1], NULL, 10) + i)),
                                     .sin_addr.s_addr = htonl(INADDR_LOOPBACK)};
        backs[i] = open_udp(AF_INET, hold_answers);
        require(connect(backs[i], (const struct sockaddr *)&server, sizeof(server)) == 0);
    }
    listen_everywhere();
    struct event *termination = evsignal_new(base, SIGTERM, stop, NULL);
    require(termination && event_add(termination, NULL) == 0);
    puts("ready");
    fflush(stdout);
    return event_base_dispatch(base) == 0 ? EXIT_SUCCESS : EXIT_FAILURE;
}
