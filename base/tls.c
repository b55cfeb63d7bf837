#include "base/tls.h"

#include "base/buffer.h"
#include "base/limits.h"
#include "base/memory.h"
#include "base/parse.h"
#include "base/text_file.h"

#include <openssl/err.h>
#include <openssl/pem.h>
#include <openssl/x509v3.h>
#include <string.h>

enum {
    TLSA_FIXED_SIZE = 3,
    USAGE_DANE_TA = 2,
    USAGE_DANE_EE = 3,
};

static char no_passphrase[] = ""; /* or OpenSSL would ask at the terminal */

/* For a call that can fail only for want of memory. */
static void require(bool done)
{
    memory_require(done ? &done : NULL);
}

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

/* OpenSSL would refuse UTF-16, and pass over a block that follows a joined file's byte-order mark. */
static bool copy_lines(struct text_file *file, BIO *pem, struct error *error)
{
    static const char mark[] = "\xEF\xBB\xBF";
    char *line = NULL;
    size_t size = 0;
    enum text_read result;
    while ((result = text_file_read(file, &line, error)) == TEXT_LINE) {
        size += strlen(line) + 1;
        if (size > LIMIT_PEM_BYTES)
            return error_set(error, "%s: the file is larger than %d MiB", text_file_name(file),
                             LIMIT_PEM_BYTES >> 20);
        line = parse_trim(strncmp(line, mark, strlen(mark)) ? line : line + strlen(mark));
        require(BIO_printf(pem, "%s\n", line) > 0);
    }
    return result == TEXT_END;
}

static BIO *read_pem(const char *path, struct error *error)
{
    struct text_file *file = text_file_open(path, error);
    if (!file)
        return NULL;
    BIO *pem = memory_require(BIO_new(BIO_s_secmem()));
    const bool copied = copy_lines(file, pem, error);
    text_file_close(file);
    BIO_set_mem_eof_return(pem, 0);
    if (copied)
        return pem;
    BIO_free(pem);
    return NULL;
}

static X509 *next_certificate(BIO *pem)
{
    return PEM_read_bio_X509_AUX(pem, NULL, NULL, no_passphrase);
}

/* Whether the last read failed only because there was no further block. */
static bool is_at_end(void)
{
    bool ended = ERR_GET_REASON(ERR_peek_last_error()) == PEM_R_NO_START_LINE;
    if (ended)
        ERR_clear_error();
    return ended;
}

static bool use_authorities(SSL_CTX *context, BIO *pem)
{
    size_t count = 0;
    for (X509 *certificate; (certificate = next_certificate(pem)); X509_free(certificate))
        count += X509_STORE_add_cert(SSL_CTX_get_cert_store(context), certificate) == 1;
    return count && is_at_end();
}

static bool use_chain(SSL_CTX *context, BIO *pem)
{
    X509 *certificate = next_certificate(pem);
    bool ok = certificate && SSL_CTX_use_certificate(context, certificate) == 1;
    X509_free(certificate);
    for (; ok && (certificate = next_certificate(pem)); X509_free(certificate))
        ok = SSL_CTX_add1_chain_cert(context, certificate) == 1;
    return ok && is_at_end();
}

static bool use_key(SSL_CTX *context, BIO *pem)
{
    EVP_PKEY *key = PEM_read_bio_PrivateKey(pem, NULL, NULL, no_passphrase);
    bool ok = key && SSL_CTX_use_PrivateKey(context, key) == 1 && SSL_CTX_check_private_key(context) == 1;
    EVP_PKEY_free(key);
    return ok;
}

static bool load_file(SSL_CTX *context, const char *path, bool (*use)(SSL_CTX *, BIO *), const char *expected,
                      struct error *error)
{
    if (!path)
        return true;
    ERR_clear_error();
    BIO *pem = read_pem(path, error);
    bool ok = pem && (use(context, pem) || refuse_file(path, expected, error));
    BIO_free(pem);
    return ok;
}

static bool load(SSL_CTX *context, struct tls_files files, struct error *error)
{
    if (files.key && !files.certificate)
        return error_set(error, "%s: a key needs its certificate", files.key);
    return load_file(context, files.authorities, use_authorities, "PEM certificates", error) &&
           load_file(context, files.certificate, use_chain, "a PEM certificate", error) &&
           load_file(context, files.key ? files.key : files.certificate, use_key,
                     "the certificate's unencrypted PEM key", error);
}

static SSL_CTX *new_context(const SSL_METHOD *method, struct tls_files files, struct error *error)
{
    SSL_CTX *context = memory_require(SSL_CTX_new(method));
    /* The system's own settings may ask for more. */
    if (SSL_CTX_get_min_proto_version(context) < TLS1_2_VERSION)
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
        require(X509_VERIFY_PARAM_set1_host(expected, server, 0) == 1);
        SSL_set_tlsext_host_name(session, server);
    }
    SSL_set_connect_state(session);
    return session;
}

static void offer_protocol(SSL *session, const char *protocol)
{
    struct buffer list = {0};
    buffer_printf(&list, "%c%s", (int)strlen(protocol), protocol);
    require(SSL_set_alpn_protos(session, (uint8_t *)list.data, (unsigned)list.size) == 0);
    buffer_free(&list);
}

SSL *tls_dane_session(const char *name, const char *protocol)
{
    struct error unused;
    SSL_CTX *context = memory_require(new_context(TLS_client_method(), (struct tls_files){0}, &unused));
    require(SSL_CTX_dane_enable(context) > 0);
    SSL *session = memory_require(SSL_new(context));
    SSL_CTX_free(context);
    if (SSL_dane_enable(session, name) <= 0) {
        SSL_free(session);
        return NULL;
    }
    SSL_dane_set_flags(session, DANE_FLAG_NO_DANE_EE_NAMECHECKS); /* RFC 7671 §5.1 */
    SSL_set_hostflags(session, X509_CHECK_FLAG_NO_PARTIAL_WILDCARDS);
    SSL_set_min_proto_version(session, TLS1_3_VERSION);
    SSL_set_verify(session, SSL_VERIFY_PEER, NULL);
    offer_protocol(session, protocol);
    SSL_set_connect_state(session);
    return session;
}

bool tls_dane_add(SSL *session, const uint8_t *tlsa, size_t size)
{
    if (size <= TLSA_FIXED_SIZE)
        return false;
    /* Without a name, any certificate from that authority would do. */
    const bool named = SSL_get_servername(session, TLSEXT_NAMETYPE_host_name) != NULL;
    return (tlsa[0] == USAGE_DANE_EE || (tlsa[0] == USAGE_DANE_TA && named)) &&
           SSL_dane_tlsa_add(session, tlsa[0], tlsa[1], tlsa[2], tlsa + TLSA_FIXED_SIZE,
                             size - TLSA_FIXED_SIZE) > 0;
}

bool tls_agreed_on(const SSL *session, const char *protocol)
{
    const uint8_t *chosen = NULL;
    unsigned size = 0;
    SSL_get0_alpn_selected(session, &chosen, &size);
    return size == strlen(protocol) && memcmp(chosen, protocol, size) == 0;
}

bool tls_peer_is(SSL *session, const char *name)
{
    X509 *certificate = session ? SSL_get0_peer_certificate(session) : NULL;
    return certificate && X509_check_host(certificate, name, 0, X509_CHECK_FLAG_NO_WILDCARDS, NULL) == 1;
}
