/* A zone's primary, and how to reach it: by TCP or TLS, with or without TSIG. */
#pragma once

#include "base/address.h"
#include "base/stream.h"
#include "dns/rrset.h"
#include "dns/tsig/key.h"
#include "dns/tsig/tsig.h"

#include <jansson.h>

enum {
    PRIMARY_PORT = 53,
    PRIMARY_TLS_PORT = 853, /* RFC 9103 §7.3 */
};

/* This is called after a request has been signed. If it returns false, the request is not sent. */
struct send_check {
    bool (*allows)(void *context, struct error *error); /* or NULL */
    void *context;
};

struct primary {
    struct endpoint endpoint;
    const struct tsig_key *key; /* or NULL */
    struct rrset tlsa;          /* if there is any, only TLS will do, authenticated by these (RFC 9103) */
    const char *tls_name;       /* or NULL */
    uint64_t timeout_ms;        /* for connecting, and for each message */
    int cancel;                 /* as in struct stream */
    struct send_check send_check;
};

/*
 * From an item of `primaries`, as registry/catalog/catalog.h describes it. The port defaults to 53, or with
 * TLSA to 853. False if it must not be used: it is marked unusable, offers only QUIC, or has a key that the
 * ring lacks. The caller then sets `timeout_ms` and `cancel`. It points into the JSON, the ring and the
 * arena.
 */
bool primary_from_json(const json_t *item, const struct key_ring *ring, struct primary *primary,
                       struct arena *arena, struct error *error);

/* From "3 1 1 HEX". False also for the usages that rest on public authorities (RFC 7672 §3.1.3). */
bool primary_parse_tlsa(const char *text, struct rdata *tlsa, struct arena *arena, struct error *error);

/* One request to a primary and the messages of its response, on a connection of their own. */
struct primary_link {
    const struct primary *primary;
    struct stream stream;
    struct tsig_client tsig; /* for the caller to check each message with */
    uint16_t id, opcode;
    uint8_t *received;
};

/* Connects, signs and sends. One timeout starts here. The link is to be closed whatever the result. */
bool primary_link_ask(struct primary_link *link, const struct primary *primary, struct buffer *request,
                      struct error *error);

/* A message whose header is that of a reply to the request. It lasts until the next call. */
bool primary_link_receive(struct primary_link *link, struct rdata *wire, struct error *error);

void primary_link_close(struct primary_link *link);
