#include "scanner/exchange.h"

#include "base/clock.h"
#include "base/limits.h"
#include "base/random.h"
#include "dns/wire.h"
#include "scanner/tcp.h"
#include "scanner/udp.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/param.h>

enum {
    PROOF_SLACK_MS = 2000,
    /* Peers wait for their turns on this grid, so that many are served in one turn of the loop. */
    TICK_MS = 32,
    /* See gather_replies. */
    GATHER_FROM_QUERIES = 64,
    GATHER_TO_RATE = 1000,
    /* A reply of this size needs no TCP, so its truncation was a rate limit's way to drop it. */
    SMALL_REPLY_BYTES = 512,
    /* See doubts_refusal. */
    BUSY_ANSWERS = 16,
    STANDING_REFUSALS = 8,
    REFUSAL_SAMPLE = 16,
};

/* A connection that is kept for the next query to its server. */
struct idle_call {
    struct list link;
    struct deadline deadline;
    struct peer *peer;
    struct tcp_call *call;
};

struct exchange {
    uv_loop_t *loop;
    uv_idle_t *idle;
    void (*eased)(void *context, struct peer *peer);
    void *context;
    const struct settings *settings;
    uint64_t heard_ms[ADDRESS_IPV6 + 1]
                     [2]; /* when any address of the family last replied, over UDP and TCP */
    struct peers peers;
    struct udp *udp;
    struct deadline_queue udp_deadlines, tcp_deadlines, idle_deadlines;
    struct list ready_peers, tcp_ready, refused;
    uv_prepare_t *before_poll;
    size_t queued, unanswered, urgent_scans;
    unsigned connections, most_connections; /* the idle ones too */
    unsigned promised;                      /* the connections, and the queries that are ready for one */
    struct query *by_id[UINT16_MAX + 1];
};

static void work(uv_idle_t *idle);

static struct query *first_query(struct list *list)
{
    return LIST_FIRST_OF(list, struct query, deadline.link);
}

static void move_to(struct query *query, enum query_stage stage, struct list *list)
{
    query->stage = stage;
    list_append(list, &query->deadline.link);
    uv_idle_start(query->peer->exchange->idle, work);
}

static void wake_peer(struct peer *peer)
{
    if (list_empty(&peer->queue) || list_linked(&peer->ready_link))
        return;
    list_append(&peer->exchange->ready_peers, &peer->ready_link);
    uv_idle_start(peer->exchange->idle, work);
}

static void enqueue(struct query *query, bool first)
{
    query->stage = QUERY_QUEUED;
    (first ? list_prepend : list_append)(&query->peer->queue, &query->deadline.link);
    query->peer->queued++;
    query->peer->exchange->queued++;
    wake_peer(query->peer);
}

/* A peer's share shrinks with what is free, so that servers that stall leave connections for others. */
static bool may_connect(const struct peer *peer)
{
    const unsigned most = peer->exchange->most_connections;
    const unsigned weight = peer->connections * MAX(most / LIMIT_TCP_PER_ADDRESS, 1U);
    return !weight || weight + peer->exchange->promised <= most;
}

static void grant_connections(struct peer *peer)
{
    while (!list_empty(&peer->tcp_queue) && may_connect(peer)) {
        peer->connections++;
        peer->exchange->promised++;
        move_to(first_query(&peer->tcp_queue), QUERY_TCP_READY, &peer->exchange->tcp_ready);
    }
}

static void seek_connection(struct query *query)
{
    move_to(query, QUERY_TCP_QUEUED, &query->peer->tcp_queue);
    grant_connections(query->peer);
}

static void close_call(struct exchange *exchange, struct tcp_call *call)
{
    tcp_close(call);
    exchange->connections--;
    uv_idle_start(exchange->idle, work);
}

static struct tcp_call *take_idle_call(struct idle_call *idle)
{
    struct tcp_call *call = idle->call;
    list_remove(&idle->link);
    list_remove(&idle->deadline.link);
    free(idle);
    return call;
}

static void close_idle_call(struct deadline *deadline)
{
    struct idle_call *idle = CONTAINER_OF(deadline, struct idle_call, deadline);
    struct exchange *exchange = idle->peer->exchange;
    close_call(exchange, take_idle_call(idle));
}

static void keep_call(struct query *query)
{
    struct peer *peer = query->peer;
    struct idle_call *idle = memory_new(sizeof(*idle));
    *idle = (struct idle_call){.peer = peer, .call = query->call};
    query->call = NULL;
    list_prepend(&peer->idle_calls, &idle->link);
    deadline_start(&peer->exchange->idle_deadlines, &idle->deadline, clock_steady_ms());
    uv_idle_start(peer->exchange->idle, work);
}

/* Gives up what the query's present stage holds. */
static void leave_stage(struct query *query)
{
    struct peer *peer = query->peer;
    list_remove(&query->deadline.link);
    pace_return(&peer->pace, &query->ticket);
    peer->queued -= query->stage == QUERY_QUEUED;
    peer->exchange->queued -= query->stage == QUERY_QUEUED;
    if (query->stage == QUERY_TCP && query->call)
        close_call(peer->exchange, query->call);
    if (query->stage == QUERY_TCP || query->stage == QUERY_TCP_READY) {
        peer->connections--;
        peer->exchange->promised--;
        grant_connections(peer);
    }
    query->stage = QUERY_IDLE;
    wake_peer(peer);
}

static void leave_udp(struct query *query)
{
    if (!query->port)
        return;
    struct query **place = &query->peer->exchange->by_id[query->id];
    while (*place != query)
        place = &(*place)->same_id;
    *place = query->same_id;
    udp_release(query->port);
    query->port = NULL;
}

void exchange_ease(struct peer *peer)
{
    peer->exchange->eased(peer->exchange->context, peer);
}

void exchange_cancel(struct query *query)
{
    if (query->stage == QUERY_IDLE)
        return;
    struct peer *peer = query->peer;
    leave_stage(query);
    leave_udp(query);
    peer->unanswered--;
    peer->exchange->unanswered--;
    exchange_ease(peer);
}

static void conclude(struct query *query, const struct message *reply, const char *failure)
{
    /* While a server is known to limit us, a failure tells nothing about the zone. */
    if ((failure || reply->rcode == RCODE_REFUSED) && rate_is_lowered(query->peer->rate))
        query->our_fault = true;
    exchange_cancel(query);
    query->done(query, reply, failure);
}

static bool is_for(const struct query *query, struct rdata wire)
{
    return message_answers(wire, query->id, query->question) || message_is_bare_error(wire, query->id);
}

static void note_reply(struct query *query, struct rdata wire, uint64_t now_ms)
{
    struct peer *peer = query->peer;
    peer->replied_ms = peer->exchange->heard_ms[peer->endpoint.address.family][query->over_tcp] = now_ms;
    query->our_fault = query->needs_proof_of_tcp = false;
    const uint16_t flags = wire_u16(wire.data + 2);
    query->shows_life |=
        flags & FLAG_TRUNCATED || (flags & FLAG_AUTHORITATIVE && !message_is_bare_error(wire, query->id));
}

/*
 * Some servers refuse what is over their rate limit, and many refuse the zones that they do not have. Only
 * asking again tells which. That is done at a server that answers much else, and seldom once its refusals
 * have stood.
 */
static bool doubts_refusal(struct query *query)
{
    struct peer *peer = query->peer;
    if (query->over_tcp || query->tries >= LIMIT_UDP_TRIES || !rate_interval_us(peer->rate))
        return false;
    return query->was_refused || (peer->accepted >= BUSY_ANSWERS &&
                                  (rate_is_lowered(peer->rate) || peer->refused++ < STANDING_REFUSALS ||
                                   peer->refused % REFUSAL_SAMPLE == 0));
}

static void take_message(struct query *query, const struct message *reply)
{
    struct peer *peer = query->peer;
    if (reply->rcode == RCODE_REFUSED && doubts_refusal(query)) {
        query->was_denied = query->was_refused =
            true; /* it goes again after its timeout, as if it were lost */
        return;
    }
    if (reply->rcode != RCODE_REFUSED) {
        peer->accepted++;
        peer->refused = query->was_refused ? 0 : peer->refused;
        rate_note_answer(peer->rate, query->first_sent_ms,
                         query->was_denied ||
                             (query->was_truncated && reply->wire.size <= SMALL_REPLY_BYTES));
    }
    conclude(query, reply, NULL);
}

static void take_reply(struct query *query, struct rdata wire)
{
    struct message reply;
    if (message_is_bare_error(wire, query->id))
        take_message(query, &(struct message){.rcode = message_read_continuation(wire, &reply)
                                                           ? reply.rcode
                                                           : wire_u16(wire.data + 2) & MASK_RCODE});
    else if (message_read(wire, &reply))
        take_message(query, &reply);
    else
        conclude(query, NULL, "sent a malformed reply");
}

static void move_to_tcp(struct query *query, uint8_t tries)
{
    leave_stage(query);
    leave_udp(query);
    query->over_tcp = true;
    query->tries = LIMIT_TCP_TRIES - tries;
    enqueue(query, true);
}

/*
 * A failure is the server's only if some address of its family was heard over the same transport during the
 * scan or shortly before. That is never as long before as the first retry, so an outage shows by then.
 */
static bool path_is_proven(const struct query *query)
{
    const struct peer *peer = query->peer;
    uint64_t heard_ms = peer->exchange->heard_ms[peer->endpoint.address.family][query->over_tcp];
    uint64_t retry_ms = 1000 * (uint64_t)peer->exchange->settings->retry_schedule.seconds[0];
    return heard_ms && heard_ms + MIN(retry_ms, retry_ms / 2 + PROOF_SLACK_MS) >=
                           (query->scan_began_ms ? query->scan_began_ms : query->asked_ms);
}

static void retry_or_fail(struct query *query, const char *failure)
{
    query->our_fault = !path_is_proven(query);
    query->needs_proof_of_tcp = query->our_fault && query->over_tcp;
    if (query->tries < (query->over_tcp ? LIMIT_TCP_TRIES : LIMIT_UDP_TRIES)) {
        leave_stage(query);
        enqueue(query, true);
    } else if (!query->over_tcp && (query->peer_has_replied || query->peer->replied_ms >= query->asked_ms)) {
        /* The address is there, so it may be only large replies that are lost (RFC 7766 §5). */
        query->lost_over_udp = true;
        move_to_tcp(query, 1);
    } else {
        conclude(query, NULL, query->lost_over_udp ? "did not answer over UDP or TCP" : failure);
    }
}

/* A server may close an idle connection, or take only one query on each. Neither counts as a try. */
static void ask_on_new_call(struct query *query)
{
    leave_stage(query);
    query->wants_new_call = true;
    query->tries--;
    enqueue(query, true);
}

static void time_out(struct deadline *deadline)
{
    struct query *query = CONTAINER_OF(deadline, struct query, deadline);
    query->was_denied |= !query->over_tcp;
    query->peer->closes_after_one |= query->reuses_call;
    if (query->reuses_call)
        ask_on_new_call(query);
    else
        retry_or_fail(query, query->over_tcp ? "did not answer over TCP" : "did not answer");
}

static bool is_reply_to(const struct query *query, const struct udp_port *port, const struct endpoint *from,
                        struct rdata wire)
{
    const struct endpoint *asked = &query->peer->endpoint;
    return query->port == port && from->port == asked->port &&
           address_compare(&from->address, &asked->address) == 0 && is_for(query, wire);
}

static void take_datagram(void *context, const struct udp_port *port, const struct endpoint *from,
                          struct rdata wire, bool cut)
{
    struct exchange *exchange = context;
    struct query *query = wire.size >= MESSAGE_HEADER_SIZE ? exchange->by_id[wire_u16(wire.data)] : NULL;
    while (query && !is_reply_to(query, port, from, wire))
        query = query->same_id;
    if (!query)
        return;
    uint64_t now_us = clock_steady_us();
    note_reply(query, wire, now_us / 1000);
    if (query->tries == 1)
        pace_measure(&query->peer->pace, now_us - query->ticket.sent_us);
    query->was_truncated = cut || message_is_truncated(wire);
    if (query->was_truncated)
        move_to_tcp(query, LIMIT_TCP_TRIES);
    else
        take_reply(query, wire);
}

static void take_stream(void *tag, struct rdata wire, int error_number)
{
    struct query *query = tag;
    char failure[128];
    if (query->reuses_call && (error_number || !is_for(query, wire))) {
        query->peer->closes_after_one = true;
        ask_on_new_call(query);
    } else if (error_number) {
        snprintf(failure, sizeof(failure), "failed over TCP (%s)", uv_strerror(-error_number));
        retry_or_fail(query, failure);
    } else if (!is_for(query, wire)) {
        conclude(query, NULL, "sent a reply over TCP that is not to the query");
    } else {
        note_reply(query, wire, clock_steady_ms());
        if (!query->peer->closes_after_one)
            keep_call(query);
        if (message_is_truncated(wire))
            conclude(query, NULL, "truncated its reply even over TCP");
        else
            take_reply(query, wire);
    }
}

/* Reported later, since its owner may not be called while a batch is being written. */
static void refuse(void *tag, int error_number)
{
    struct query *query = tag;
    leave_stage(query);
    query->error_number = error_number;
    move_to(query, QUERY_REFUSED, &query->peer->exchange->refused);
}

static void report_refusal(struct query *query)
{
    int number = query->error_number;
    query->our_fault = true;
    query->needs_proof_of_tcp = false;
    char failure[128];
    snprintf(failure, sizeof(failure), "cannot be sent to from this machine (%s)", uv_strerror(-number));
    bool no_ipv6 = query->peer->endpoint.address.family == ADDRESS_IPV6 &&
                   (number == ENETUNREACH || number == EADDRNOTAVAIL || number == EAFNOSUPPORT);
    conclude(query, NULL,
             no_ipv6 ? "cannot be reached, as this machine has no IPv6 route to it (address-families = ipv4 "
                       "leaves IPv6 out)"
                     : failure);
}

/* A repeat keeps its port and ID, so that a late reply to the first try still counts. */
static void send_datagram(struct query *query, uint64_t now_us)
{
    struct exchange *exchange = query->peer->exchange;
    if (!query->port) {
        query->port =
            udp_acquire(exchange->udp, query->peer->endpoint.address.family, &query->peer->port_choice);
        if (!query->port) {
            refuse(query, errno);
            return;
        }
        query->id = random_u16();
        query->same_id = exchange->by_id[query->id];
        exchange->by_id[query->id] = query;
    }
    query->stage = QUERY_UDP;
    deadline_start(&exchange->udp_deadlines, &query->deadline, now_us / 1000);
    udp_send(query->port, &query->peer->endpoint, query->id, query->question, query);
}

static struct tcp_call *reuse_call(struct peer *peer, struct tcp_query query)
{
    while (!list_empty(&peer->idle_calls)) {
        struct tcp_call *call = take_idle_call(LIST_POP(&peer->idle_calls, struct idle_call, link));
        if (tcp_ask_again(call, query))
            return call;
        close_call(peer->exchange, call);
    }
    return NULL;
}

/* False if all connections are busy. */
static bool send_over_tcp(struct query *query)
{
    struct peer *peer = query->peer;
    struct exchange *exchange = peer->exchange;
    const struct tcp_query asked = {query->id = random_u16(), query->question, take_stream, query};
    query->call = query->wants_new_call || peer->closes_after_one ? NULL : reuse_call(peer, asked);
    query->reuses_call = query->call != NULL;
    if (!query->call) {
        struct deadline *oldest = LIST_FIRST_OF(&exchange->idle_deadlines.deadlines, struct deadline, link);
        if (exchange->connections >= exchange->most_connections && oldest)
            close_idle_call(oldest);
        if (exchange->connections >= exchange->most_connections)
            return false;
        query->call =
            tcp_start(exchange->loop, &exchange->settings->source_addresses[peer->endpoint.address.family],
                      &peer->endpoint, asked);
        exchange->connections += query->call != NULL;
    }
    if (query->call) {
        query->stage = QUERY_TCP;
        deadline_start(&exchange->tcp_deadlines, &query->deadline, clock_steady_ms());
    } else {
        refuse(query, errno);
    }
    return true;
}

uint64_t exchange_backlog_us(const struct exchange *exchange)
{
    return exchange->queued * rates_total_interval_us(exchange->peers.rates);
}

static void end_pause(uv_timer_t *timer)
{
    wake_peer(timer->data);
}

/* 0 if a query may go now. Only one turn is booked ahead, so that all who share the rate get theirs. */
static uint64_t wait_for_turn_ms(struct peer *peer, uint64_t now_us)
{
    const uint64_t wait_us = pace_wait_us(&peer->pace, now_us);
    if (wait_us)
        return (wait_us + 999) / 1000;
    if (!peer->booked_us)
        peer->booked_us = rates_book(peer->exchange->peers.rates, peer->rate, now_us);
    if (peer->booked_us <= now_us)
        return 0;
    return (peer->booked_us / 1000 / TICK_MS + 1) * TICK_MS - now_us / 1000;
}

static void serve_peer(struct exchange *exchange, struct peer *peer, uint64_t now_us)
{
    uint64_t wait_ms = 0;
    struct query *query = NULL;
    while ((query = first_query(&peer->queue)) && !(wait_ms = wait_for_turn_ms(peer, now_us))) {
        list_remove(&query->deadline.link);
        query->stage = QUERY_IDLE;
        query->tries++;
        query->first_sent_ms = query->first_sent_ms ? query->first_sent_ms : now_us / 1000;
        peer->queued--;
        exchange->queued--;
        peer->booked_us = 0;
        pace_send(&peer->pace, &query->ticket, now_us);
        if (query->over_tcp)
            seek_connection(query);
        else
            send_datagram(query, now_us);
    }
    list_remove(&peer->ready_link);
    exchange->eased(exchange->context, peer);
    if (!query)
        return;
    if (!peer->timer)
        peer->timer = loop_timer(exchange->loop, peer);
    uv_timer_start(peer->timer, end_pause, wait_ms, 0);
}

static void work(uv_idle_t *idle)
{
    struct exchange *exchange = idle->data;
    uv_idle_stop(idle);
    while (!list_empty(&exchange->ready_peers))
        serve_peer(exchange, CONTAINER_OF(exchange->ready_peers.next, struct peer, ready_link),
                   clock_steady_us());
    udp_flush(exchange->udp);
    while (!list_empty(&exchange->tcp_ready) && send_over_tcp(first_query(&exchange->tcp_ready)))
        continue;
    while (!list_empty(&exchange->refused))
        report_refusal(first_query(&exchange->refused));
}

/*
 * Under a rate limit, replies trickle in, and waking for each costs more than reading it. So a loop that has
 * many queries open and nothing to do lets them collect until the next tick.
 */
static void gather_replies(uv_prepare_t *handle)
{
    const struct exchange *exchange = handle->data;
    if (exchange->unanswered < GATHER_FROM_QUERIES || exchange->urgent_scans ||
        uv_backend_timeout(exchange->loop) == 0)
        return;
    clock_sleep_ms((unsigned)(TICK_MS - clock_steady_ms() % TICK_MS));
    uv_update_time(exchange->loop);
}

/* At a higher rate, the queries of one tick would be more than a peer's pace lets out at once. */
static bool has_low_rates(const struct settings *settings)
{
    bool low = settings->rate_per_address && settings->rate_per_address <= GATHER_TO_RATE;
    for (size_t i = 0; i < settings->rate_exceptions.count; i++)
        low = low && settings->rate_exceptions.items[i].rate <= GATHER_TO_RATE;
    return low;
}

void exchange_note_urgent_scan(struct exchange *exchange, bool begins)
{
    exchange->urgent_scans = begins ? exchange->urgent_scans + 1 : exchange->urgent_scans - 1;
}

struct exchange *exchange_new(uv_loop_t *loop, const struct settings *settings, size_t sockets,
                              void (*eased)(void *context, struct peer *peer), void *context)
{
    struct exchange *exchange = memory_new(sizeof(*exchange));
    exchange->loop = loop;
    exchange->idle = loop_idle(loop, exchange);
    exchange->before_poll = loop_prepare(loop, exchange);
    if (has_low_rates(settings))
        uv_prepare_start(exchange->before_poll, gather_replies);
    exchange->settings = settings;
    exchange->most_connections = (unsigned)MIN(sockets / 2, (size_t)LIMIT_TCP_CONNECTIONS);
    exchange->eased = eased;
    exchange->context = context;
    exchange->udp = udp_new(loop, settings->source_addresses, MIN(sockets / 2, (size_t)LIMIT_UDP_PORTS),
                            (struct udp_events){exchange, take_datagram, refuse});
    peers_init(&exchange->peers, loop, settings);
    deadline_queue_init(&exchange->udp_deadlines, loop, settings->timeout_ms, time_out);
    /* One round trip to connect, and one to ask. */
    deadline_queue_init(&exchange->tcp_deadlines, loop, 2 * settings->timeout_ms, time_out);
    deadline_queue_init(&exchange->idle_deadlines, loop, LIMIT_TCP_IDLE_MS, close_idle_call);
    list_init(&exchange->ready_peers);
    list_init(&exchange->tcp_ready);
    list_init(&exchange->refused);
    return exchange;
}

void exchange_free(struct exchange *exchange)
{
    while (!list_empty(&exchange->idle_deadlines.deadlines))
        close_idle_call(LIST_POP(&exchange->idle_deadlines.deadlines, struct deadline, link));
    deadline_queue_close(&exchange->idle_deadlines);
    peers_close(&exchange->peers);
    udp_free(exchange->udp);
    deadline_queue_close(&exchange->udp_deadlines);
    deadline_queue_close(&exchange->tcp_deadlines);
    loop_close_handle(exchange->idle);
    loop_close_handle(exchange->before_poll);
    free(exchange);
}

struct peer *exchange_peer(struct exchange *exchange, const struct address *address)
{
    struct peer *peer = peers_get(&exchange->peers, address);
    peer->exchange = exchange;
    return peer;
}

void exchange_ask(struct query *query, bool first)
{
    query->asked_ms = clock_steady_ms();
    query->peer->unanswered++;
    query->peer->exchange->unanswered++;
    enqueue(query, first);
}
