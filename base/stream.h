/* A TCP connection, with or without TLS, whose calls block until a deadline at the latest. */
#pragma once

#include "base/address.h"
#include "base/buffer.h"
#include "base/tls.h"

#include <stdatomic.h>

struct stream {
    int socket; /* not blocking; -1 if there is none */
    int cancel; /* a wait ends when this is readable; -1 for none */
    SSL *tls;
    uint64_t deadline_ms;          /* by the steady clock */
    atomic_bool has_proven_itself; /* the peer is known, so an acceptor does not evict it */
};

#define STREAM_CLOSED ((struct stream){.socket = -1, .cancel = -1})

/* Sets the deadline. */
void stream_allow(struct stream *stream, uint64_t milliseconds);

bool stream_connect(struct stream *stream, const struct endpoint *endpoint, struct error *error);

/* Tries each address that the system's resolver gives, for `timeout_ms` each. */
bool stream_connect_host(struct stream *stream, const char *host, uint16_t port, uint64_t timeout_ms,
                         struct error *error);

/* Takes over `session`, which is set to connect or to accept. */
bool stream_start_tls(struct stream *stream, SSL *session, struct error *error);

/* All of it, or false. */
bool stream_read(struct stream *stream, void *data, size_t size, struct error *error);
bool stream_write(struct stream *stream, const void *data, size_t size, struct error *error);

/* A DNS message of up to 65,535 octets, after its length and in one write (RFC 7766 §8). */
bool stream_write_message(struct stream *stream, const struct buffer *message, struct error *error);

bool stream_is_cancelled(const struct stream *stream);

/* Ends our side, and briefly reads what the peer still sends, so that no reset overtakes our last words. */
void stream_linger(struct stream *stream);

/* It can then be connected again. */
void stream_close(struct stream *stream);
