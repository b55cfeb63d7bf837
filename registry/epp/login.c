#include "registry/epp/login.h"

#include "base/clock.h"
#include "base/log.h"
#include "base/memory.h"
#include "base/rate.h"
#include "base/secret.h"
#include "registry/epp/request.h"

#include <pthread.h>
#include <stdlib.h>
#include <string.h>

enum {
    FAILURE_DECAY_US =
        60000000, /* for an ID from one source; a source's own count decays ten times as fast */
};

struct login_limits {
    /* Guards the tables, and keeps a flood of logins to one core and one hash's memory. */
    pthread_mutex_t hashing;
    struct rate_table *by_client, *by_source;
    pthread_mutex_t counting;
    json_t *sessions; /* by registrar */
};

bool login_check_password(const char *password, struct error *error)
{
    struct arena arena = {0};
    int length = xmlUTF8Strlen((const xmlChar *)password);
    bool fits = length >= PASSWORD_MIN && length <= PASSWORD_MAX && !strstr(password, "  ") &&
                strcmp(password, xml_printable(password, &arena)) == 0;
    arena_clear(&arena);
    return fits || error_set(error,
                             "an EPP password has %d to %d characters, with no control character and no two "
                             "blanks in a row",
                             PASSWORD_MIN, PASSWORD_MAX);
}

struct login_limits *login_limits_new(void)
{
    struct login_limits *limits = memory_new(sizeof(*limits));
    pthread_mutex_init(&limits->hashing, NULL);
    pthread_mutex_init(&limits->counting, NULL);
    limits->by_client = rate_table_new(FAILURE_DECAY_US, LIMIT_EPP_FAILED_LOGINS);
    limits->by_source = rate_table_new(FAILURE_DECAY_US / 10, LIMIT_EPP_FAILED_LOGINS_PER_SOURCE);
    limits->sessions = json_object();
    return limits;
}

void login_limits_free(struct login_limits *limits)
{
    if (!limits)
        return;
    pthread_mutex_destroy(&limits->hashing);
    pthread_mutex_destroy(&limits->counting);
    rate_table_free(limits->by_client);
    rate_table_free(limits->by_source);
    json_decref(limits->sessions);
    free(limits);
}

/* False if that would be more than `most`. */
static bool count_sessions(struct login_limits *limits, const char *registrar, json_int_t more, uint64_t most)
{
    pthread_mutex_lock(&limits->counting);
    json_int_t count = member_number(limits->sessions, registrar) + more;
    bool fits = (uint64_t)count <= most;
    if (fits)
        member_set(limits->sessions, registrar, json_integer(count));
    pthread_mutex_unlock(&limits->counting);
    return fits;
}

void login_end(struct session *session)
{
    if (session->registrar)
        count_sessions(session->limits, session->registrar, -1, UINT64_MAX);
    free(session->registrar);
    session->registrar = NULL;
}

static bool read_options(struct request *request)
{
    const xmlNode *options = xml_child(request->verb, "options");
    if (strcmp(xml_text(xml_child(options, "version"), &request->arena), "1.0") != 0)
        return request_refuse(request, EPP_NO_SUCH_VERSION, xml_child(options, "version"),
                              "the version is 1.0");
    return strcmp(xml_text(xml_child(options, "lang"), &request->arena), "en") == 0 ||
           request_refuse(request, EPP_NO_SUCH_OPTION, xml_child(options, "lang"), "the language is en");
}

static bool read_services(struct request *request, unsigned *services)
{
    const xmlNode *list = xml_child(request->verb, "svcs");
    for (const xmlNode *node = xml_child(list, "objURI"); node; node = xml_sibling(node))
        if (service_of(xml_text(node, &request->arena)) != SERVICE_DOMAIN)
            return request_refuse(request, EPP_NO_SUCH_OBJECT, node, "this server has only domain objects");
    *services = SERVICE_BIT(SERVICE_DOMAIN);
    for (const xmlNode *node = xml_first(xml_child(list, "svcExtension")); node; node = xml_next(node)) {
        unsigned bit = SERVICE_BIT(service_of(xml_text(node, &request->arena)));
        if (!(bit & request->session->registry->services))
            return request_refuse(request, EPP_NO_SUCH_EXTENSION, node, "the greeting does not offer it");
        *services |= bit;
    }
    return true;
}

/* Returns why it fails, or NULL. Failures count by source, so a stranger cannot lock a registrar out. */
static const char *try_password(struct request *request, const char *id, const json_t *account,
                                bool *rate_limited)
{
    struct session *session = request->session;
    struct login_limits *limits = session->limits;
    struct address source = address_source(&session->peer);
    const char *client = arena_printf(&request->arena, "%s %s", address_text(&source).text, id);
    const char *password = xml_text(xml_child(request->verb, "pw"), &request->arena);
    const char *certified = member_or_null(account, "certificate_name");
    const char *why = NULL;
    pthread_mutex_lock(&limits->hashing);
    *rate_limited = !rate_has_room(limits->by_client, client, strlen(client), clock_steady_us()) ||
                    !rate_has_room(limits->by_source, &source, sizeof(source), clock_steady_us());
    if (*rate_limited)
        why = "too many logins from there have failed";
    else if (!secret_matches(password, member_or_null(account, "password_hash"), SECRET_SLOW))
        why = member_or_null(account, "password_hash") ? "the password is wrong" : "it has no password";
    else if (certified && !tls_peer_is(session->tls, certified))
        why = session->registry->settings->epp_client_ca
                  ? "the client certificate is not this registrar's"
                  : "it has a certificate name, and epp-client-ca is not set";
    if (why && !*rate_limited) {
        rate_book(limits->by_client, client, strlen(client), clock_steady_us(), 0);
        rate_book(limits->by_source, &source, sizeof(source), clock_steady_us(), 0);
    }
    pthread_mutex_unlock(&limits->hashing);
    return why;
}

static bool authenticate(struct request *request, const char *id)
{
    struct session *session = request->session;
    const json_t *account =
        request_sql(request, "SELECT to_json(r) FROM registrar r WHERE id = $1", PARAMETERS(id));
    request_release(request);
    if (!account)
        return false;
    bool rate_limited = false;
    const char *why = try_password(request, id, account, &rate_limited);
    if (!why)
        return true;
    /* An unknown ID is not logged, since it may be a password in the wrong field. */
    log_event(rate_limited ? LOG_LEVEL_DEBUG : LOG_LEVEL_WARNING, NULL, "epp",
              address_text(&session->peer).text, "a login as %s failed: %s",
              json_is_object(account) ? id : "an unknown registrar", why);
    bool last = rate_limited || ++session->failed_logins >= session->registry->settings->epp_login_attempts;
    return request_refuse(request, last ? EPP_NOT_AUTHENTICATED_CLOSING : EPP_NOT_AUTHENTICATED, NULL, "%s",
                          rate_limited ? why : "the ID, password or certificate is wrong");
}

static bool change_password(struct request *request, const char *password)
{
    struct session *session = request->session;
    pthread_mutex_lock(&session->limits->hashing);
    struct secret_hash hash = secret_hash(password, SECRET_SLOW);
    pthread_mutex_unlock(&session->limits->hashing);
    return request_commit(request, "SELECT set_credentials($1, $2, NULL)",
                          PARAMETERS(session->registrar, hash.text));
}

static bool require_connection(struct request *request)
{
    return request->session->limits ||
           request_refuse(request, EPP_BAD_USE, request->verb,
                          "there is no session here; --registrar names the client");
}

bool handle_login(struct request *request)
{
    struct session *session = request->session;
    const char *id = xml_text(xml_child(request->verb, "clID"), &request->arena);
    const char *new_password = xml_text(xml_child(request->verb, "newPW"), &request->arena);
    if (!require_connection(request))
        return false;
    if (session->registrar)
        return request_refuse(request, EPP_BAD_USE, request->verb, "this session has logged in already");
    if (new_password && !login_check_password(new_password, &request->fault.error))
        return request_refuse(request, EPP_BAD_VALUE, xml_child(request->verb, "newPW"), "%s",
                              request->fault.error.text);
    if (!read_options(request) || !read_services(request, &session->services) || !authenticate(request, id))
        return false;
    uint64_t most = session->registry->settings->epp_sessions;
    if (!count_sessions(session->limits, id, 1, most))
        return request_refuse(request, EPP_TOO_MANY_SESSIONS, NULL, "a registrar may have %u sessions",
                              (unsigned)most);
    session->registrar = memory_copy_text(id);
    if (new_password && !change_password(request, new_password)) {
        login_end(session);
        return false;
    }
    log_event(LOG_LEVEL_INFO, NULL, "epp", address_text(&session->peer).text, "%s logged in%s", id,
              new_password ? ", and changed its password" : "");
    return true;
}

bool handle_logout(struct request *request)
{
    if (!require_connection(request))
        return false;
    login_end(request->session);
    request->reply.code = EPP_ENDING_SESSION;
    return true;
}
