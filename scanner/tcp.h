/* A TCP connection to a server, for one query at a time. */
#pragma once

#include "base/address.h"
#include "base/loop.h"
#include "dns/message.h"

struct tcp_call;

/* `error_number` is 0 with a reply, or an errno value; ECONNRESET if the server hung up. */
typedef void tcp_callback(void *tag, struct rdata reply, int error_number);

struct tcp_query {
    uint16_t id;
    struct question question;
    tcp_callback *callback; /* called at most once, and never before the query's function returns */
    void *tag;
};

/* `source` may be of no family. NULL, with errno set, if it cannot begin. */
struct tcp_call *tcp_start(uv_loop_t *loop, const struct address *source, const struct endpoint *to,
                           struct tcp_query query);

/* On a connection whose last query had its reply (RFC 7766 §6.2.1). False if that cannot be written to. */
bool tcp_ask_again(struct tcp_call *call, struct tcp_query query);

/* Ends the call at any stage. A reply that was handed over lasts until the callback returns. */
void tcp_close(struct tcp_call *call);
