#include "base/tls.h"

#include "base/memory.h"

#include <openssl/err.h>
#include <openssl/x509v3.h>
#include <string.h>

const char *tls_failure(const SSL *session)
{
    unsigned long code = ERR_peek_error();
    ERR_clear_error();
    if (session && SSL_get_verify_result(session) != X509_V_OK)
        return X509_verify_cert_error_string(SSL_get_verify_result(session));
    return ERR_SYSTEM_ERROR(code) ? strerror(ERR_GET_REASON(code)) : ERR_reason_error_string(code);
}

static bool refuse_file(const char *path, const char *expected, struct error *error)
{
    const char *why = tls_failure(NULL);
    return error_set(error, "%s: cannot use it as %s: %s", path, expected, why ? why : "it is not one");
}

static bool load(SSL_CTX *context, struct tls_files files, struct error *error)
{
    const char *key = files.key ? files.key : files.certificate;
    if (files.key && !files.certificate)
        return error_set(error, "%s: a key needs its certificate", files.key);
    if (files.authorities && SSL_CTX_load_verify_file(context, files.authorities) != 1)
        return refuse_file(files.authorities, "PEM certificates", error);
    if (files.certificate && SSL_CTX_use_certificate_chain_file(context, files.certificate) != 1)
        return refuse_file(files.certificate, "a PEM certificate", error);
    return !key ||
           (SSL_CTX_use_PrivateKey_file(context, key, SSL_FILETYPE_PEM) == 1 &&
            SSL_CTX_check_private_key(context) == 1) ||
           refuse_file(key, "the certificate's unencrypted PEM key", error);
}

static SSL_CTX *new_context(const SSL_METHOD *method, struct tls_files files, struct error *error)
{
    static char no_passphrase[] = ""; /* or OpenSSL would ask at the terminal */
    SSL_CTX *context = memory_require(SSL_CTX_new(method));
    SSL_CTX_set_default_passwd_cb_userdata(context, no_passphrase);
    SSL_CTX_set_min_proto_version(context, TLS1_2_VERSION);
    /* What is carried has its own framing, so a stream that is cut short is noticed anyway. */
    SSL_CTX_set_options(context, SSL_OP_NO_RENEGOTIATION | SSL_OP_NO_TICKET | SSL_OP_IGNORE_UNEXPECTED_EOF |
                                     SSL_OP_CIPHER_SERVER_PREFERENCE);
    SSL_CTX_set_session_cache_mode(context, SSL_SESS_CACHE_OFF);
    SSL_CTX_set_num_tickets(context, 0);
    if (load(context, files, error))
        return context;
    SSL_CTX_free(context);
    return NULL;
}

SSL_CTX *tls_server_context(struct tls_files files, struct error *error)
{
    SSL_CTX *context = new_context(TLS_server_method(), files, error);
    if (context && files.authorities)
        SSL_CTX_set_verify(context, SSL_VERIFY_PEER | SSL_VERIFY_FAIL_IF_NO_PEER_CERT, NULL);
    return context;
}

SSL_CTX *tls_client_context(struct tls_files files, struct error *error)
{
    SSL_CTX *context = new_context(TLS_client_method(), files, error);
    if (context && !files.authorities)
        SSL_CTX_set_default_verify_paths(context);
    if (context)
        SSL_CTX_set_verify(context, SSL_VERIFY_PEER, NULL);
    return context;
}

SSL *tls_client_session(SSL_CTX *context, const char *server)
{
    SSL *session = memory_require(SSL_new(context));
    X509_VERIFY_PARAM *expected = SSL_get0_param(session);
    X509_VERIFY_PARAM_set_hostflags(expected, X509_CHECK_FLAG_NO_PARTIAL_WILDCARDS);
    if (X509_VERIFY_PARAM_set1_ip_asc(expected, server) != 1) {
        memory_require(X509_VERIFY_PARAM_set1_host(expected, server, 0) == 1 ? session : NULL);
        SSL_set_tlsext_host_name(session, server);
    }
    SSL_set_connect_state(session);
    return session;
}

bool tls_peer_is(SSL *session, const char *name)
{
    X509 *certificate = session ? SSL_get0_peer_certificate(session) : NULL;
    return certificate && X509_check_host(certificate, name, 0, X509_CHECK_FLAG_NO_WILDCARDS, NULL) == 1;
}
