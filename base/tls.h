/* TLS 1.2 or later, set up from PEM files. */
#pragma once

#include "base/error.h"

#include <openssl/ssl.h>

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

/* Whether the peer showed a certificate for that host name. */
bool tls_peer_is(SSL *session, const char *name);

/* Why OpenSSL's last call in this thread failed; NULL if it does not say. It forgets the failure. */
const char *tls_failure(const SSL *session);
