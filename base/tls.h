/* TLS 1.2 or later, set up from PEM files. */
#pragma once

#include "base/error.h"

#include <openssl/ssl.h>
#include <stdint.h>

/* Any may be NULL. The key defaults to the certificate's file. */
struct tls_files {
    const char *certificate, *key, *authorities;
};

/* With authorities, a client must show a certificate from one of them. */
SSL_CTX *tls_server_context(struct tls_files files, struct error *error);

/* Without authorities, it trusts the system's. */
SSL_CTX *tls_client_context(struct tls_files files, struct error *error);

/* A session that accepts only a server with that name or address. */
SSL *tls_client_session(SSL_CTX *context, const char *server);

/*
 * A session of TLS 1.3 that offers the ALPN `protocol`, and trusts nothing until tls_dane_add succeeds.
 * `name` is for SNI and for usage 2, and may be NULL. Returns NULL if it is no host name.
 */
SSL *tls_dane_session(const char *name, const char *protocol);

/* Takes the data of a TLSA record. False if it is unusable: only usage 3 is taken, and 2 if there is
 * a name. */
bool tls_dane_add(SSL *session, const uint8_t *tlsa, size_t size);

/* After the handshake. */
bool tls_agreed_on(const SSL *session, const char *protocol);

/* Whether the peer showed a certificate for that host name. */
bool tls_peer_is(SSL *session, const char *name);

/* Why OpenSSL's last call in this thread failed; NULL if it does not say. It forgets the failure. */
const char *tls_failure(const SSL *session);
