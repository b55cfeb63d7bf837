/* Passes UDP queries from ADDRESS:PORT to port 53 of that address, and holds each answer for DELAY ms. */
#include <arpa/inet.h>
#include <poll.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <time.h>

enum {
    SLOTS = 1 << 16,
    PACKET_BYTES = 1232,
    BUFFER_BYTES = 4 << 20,
    BURST = 64,
    DNS_PORT = 53,
    NS_PER_MS = 1000000,
};

/* Indexed by the ID that the query has on its way to the server. */
static struct client {
    struct sockaddr_in address;
    uint16_t id;
} clients[SLOTS];

/* A ring. With one delay for all, answers fall due in the order of their arrival. */
static struct answer {
    struct sockaddr_in to;
    int64_t due_ns;
    size_t size;
    uint8_t data[PACKET_BYTES];
} answers[SLOTS];
static size_t arrived, released;

static int64_t now_ns(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return now.tv_sec * 1000 * NS_PER_MS + now.tv_nsec;
}

static int open_socket(struct in_addr host, uint16_t port, bool listens)
{
    struct sockaddr_in address = {.sin_family = AF_INET, .sin_port = htons(port), .sin_addr = host};
    const struct sockaddr *general = (const struct sockaddr *)&address;
    int size = BUFFER_BYTES;
    int fd = socket(AF_INET, SOCK_DGRAM | SOCK_NONBLOCK, 0);
    if (fd < 0 || setsockopt(fd, SOL_SOCKET, SO_RCVBUF, &size, sizeof(size)) ||
        (listens ? bind(fd, general, sizeof(address)) : connect(fd, general, sizeof(address)))) {
        perror("relay");
        return -1;
    }
    return fd;
}

static void pass_queries(int front, int back)
{
    static uint16_t next_id;
    uint8_t data[PACKET_BYTES];
    for (int i = 0; i < BURST; i++) {
        struct client *client = &clients[next_id];
        socklen_t length = sizeof(client->address);
        ssize_t size = recvfrom(front, data, sizeof(data), 0, (struct sockaddr *)&client->address, &length);
        if (size < (ssize_t)sizeof(next_id))
            return;
        memcpy(&client->id, data, sizeof(next_id));
        memcpy(data, &next_id, sizeof(next_id));
        next_id++;
        send(back, data, (size_t)size, 0);
    }
}

static void take_answers(int back, int64_t delay_ns)
{
    for (int i = 0; i < BURST && arrived - released < SLOTS; i++) {
        struct answer *answer = &answers[arrived % SLOTS];
        uint16_t id = 0;
        ssize_t size = recv(back, answer->data, sizeof(answer->data), 0);
        if (size < (ssize_t)sizeof(id))
            return;
        memcpy(&id, answer->data, sizeof(id));
        memcpy(answer->data, &clients[id].id, sizeof(id));
        answer->to = clients[id].address;
        answer->size = (size_t)size;
        answer->due_ns = now_ns() + delay_ns;
        arrived++;
    }
}

/* Returns the milliseconds until the next is due, or -1 if none is held. */
static int release_answers(int front)
{
    for (int64_t now = now_ns(); released < arrived; released++) {
        const struct answer *answer = &answers[released % SLOTS];
        if (answer->due_ns > now)
            return (int)((answer->due_ns - now + NS_PER_MS - 1) / NS_PER_MS);
        sendto(front, answer->data, answer->size, 0, (const struct sockaddr *)&answer->to,
               sizeof(answer->to));
    }
    return -1;
}

int main(int argc, char **argv)
{
    struct in_addr host;
    if (argc != 4 || inet_pton(AF_INET, argv[1], &host) != 1) {
        fputs("usage: bench-relay ADDRESS PORT DELAY\n", stderr);
        return EXIT_FAILURE;
    }
    int64_t delay_ns = strtoll(argv[3], NULL, 10) * NS_PER_MS;
    int front = open_socket(host, (uint16_t)strtoul(argv[2], NULL, 10), true);
    int back = open_socket(host, DNS_PORT, false);
    if (front < 0 || back < 0)
        return EXIT_FAILURE;
    fputs("ready\n", stderr);
    struct pollfd sockets[] = {{.fd = front, .events = POLLIN}, {.fd = back, .events = POLLIN}};
    while (poll(sockets, 2, release_answers(front)) >= 0) {
        pass_queries(front, back);
        take_answers(back, delay_ns);
    }
    return EXIT_FAILURE;
}
