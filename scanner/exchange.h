/* Queries to authoritative servers: paced, matched to their replies, sent again, and moved to TCP. */
#pragma once

#include "base/settings.h"
#include "dns/message.h"
#include "scanner/peer.h"

struct exchange;
struct query;

/* Either a reply, or why there is none, as in "did not answer". Both last only for the call. */
typedef void query_callback(struct query *query, const struct message *reply, const char *failure);

enum query_stage {
    QUERY_IDLE,
    QUERY_QUEUED,     /* for its turn at the peer */
    QUERY_UDP,        /* sent */
    QUERY_TCP_QUEUED, /* for one of the peer's connections */
    QUERY_TCP_READY,  /* for one of ours */
    QUERY_TCP,
    QUERY_REFUSED, /* by our own system */
};

/* The caller zeroes it, sets the first members, and keeps it and its peer until it is done or cancelled. */
struct query {
    struct question question;
    struct peer *peer;
    query_callback *done;
    bool over_tcp;
    bool peer_has_replied;  /* to an earlier query about the same zone */
    uint64_t scan_began_ms; /* or 0 for a query that is part of none */

    /* For the callback. */
    bool shows_life;         /* some reply to it was authoritative or truncated */
    bool our_fault;          /* with a failure that nothing shows to be the server's */
    bool needs_proof_of_tcp; /* that would be shown by any server's answer over TCP */

    bool lost_over_udp;
    bool was_denied; /* an earlier try was dropped or refused */
    bool was_refused, was_truncated;
    bool reuses_call, wants_new_call;
    uint8_t tries;
    uint64_t asked_ms, first_sent_ms;
    uint16_t id;
    enum query_stage stage;
    int error_number;
    struct deadline deadline; /* its link serves for the queues too */
    struct pace_ticket ticket;
    struct udp_port *port;
    struct tcp_call *call;
    struct query *same_id;
};

/* It keeps to that many sockets. `eased` is called whenever a peer's backlog shrinks. */
struct exchange *exchange_new(uv_loop_t *loop, const struct settings *settings, size_t sockets,
                              void (*eased)(void *context, struct peer *peer), void *context);

/* Every query must be done or cancelled. */
void exchange_free(struct exchange *exchange);

/* About how long the queries that wait will take under `total-rate`. */
uint64_t exchange_backlog_us(const struct exchange *exchange);

struct peer *exchange_peer(struct exchange *exchange, const struct address *address);

/* Never calls back before it returns. With `first`, the query goes ahead of the peer's backlog. */
void exchange_ask(struct query *query, bool first);

/* While one runs, replies are read as they come, and not in batches. */
void exchange_note_urgent_scan(struct exchange *exchange, bool begins);

/* Has `eased` called, for a backlog that the exchange does not see. */
void exchange_ease(struct peer *peer);

/* Harmless on a query that is done. */
void exchange_cancel(struct query *query);
