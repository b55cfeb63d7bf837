/* One query and its reply over a TCP connection of their own. */
#pragma once

#include "base/address.h"
#include "base/loop.h"
#include "dns/message.h"

struct tcp_call;

/* `error_number` is 0 with a reply, or an errno value; ECONNRESET if the server hung up. */
typedef void tcp_callback(void *tag, struct rdata reply, int error_number);

/* Calls back at most once, and never before it returns. NULL, with errno set, if it cannot begin. */
struct tcp_call *tcp_start(uv_loop_t *loop, const struct endpoint *to, uint16_t id, struct question question,
                           tcp_callback *callback, void *tag);

/* Ends the call at any stage. A reply that was handed over lasts until the callback returns. */
void tcp_close(struct tcp_call *call);
