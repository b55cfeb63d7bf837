/*
 * One request to the zone server, and the messages of its response.
 *
 * They are written without ldns. It tells a message's size only once that is encoded, while a transfer must
 * know when each is full. It is also about 45 times slower: 300 records take it 511 µs, and query_add 11 µs
 * (`make bench ARGS=reader`). The unit tests have ldns read what is written here.
 */
#pragma once

#include "base/stream.h"
#include "dns/message.h"
#include "dns/tsig/tsig.h"

struct query {
    struct address from;
    struct stream *stream; /* NULL over UDP, where the response is left in `out` */

    struct message request;
    size_t question_end;
    uint8_t name[NAME_SIZE_MAX];
    uint16_t type;
    bool is_notify;
    struct tsig_responder tsig;
    enum message_rcode fault; /* for which the request gets no other answer */

    struct arena arena;
    struct buffer out;
    uint16_t counts[SECTION_COUNT];
    size_t last_owner_at; /* in `out`, or 0 */
    uint8_t last_owner[NAME_SIZE_MAX];
};

/* With `from` and `stream` set and the rest zero. False if it gets no response at all. */
bool query_read(struct query *query, struct rdata wire, const struct key_ring *keys);
void query_clear(struct query *query);

/* The serial in the authority section of an IXFR request. */
bool query_serial(struct query *query, uint32_t *serial);

/* Sections are filled in their order. */
void query_add(struct query *query, enum message_section section, const struct resource *record);

/* Whether the message is to be sent before that record is added. */
bool query_is_full(const struct query *query, const struct resource *record);

/* Ends and signs the message. Over TCP it is sent, and the next begun. */
bool query_respond(struct query *query, enum message_rcode rcode, struct error *error);
