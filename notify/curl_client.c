#include "notify/curl_client.h"

#include "base/clock.h"
#include "base/memory.h"

#include <errno.h>
#include <pthread.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <unistd.h>

enum {
    CONNECT_SECONDS = 30,
    IDLE_SECONDS = 30,
};

static CURLcode library_status;

static void initialize_library(void)
{
    library_status = curl_global_init(CURL_GLOBAL_DEFAULT);
}

/* It must come before any other call. It is never undone, since a reload would do that while other threads
 * run. */
static bool start_library(void)
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, initialize_library);
    return library_status == CURLE_OK;
}

/* Close-on-exec, since another thread may start the hook at any moment. */
static curl_socket_t open_socket(void *context, curlsocktype purpose, struct curl_sockaddr *address)
{
    (void)purpose;
    struct client *client = context;
    if (client->socket_count == CLIENT_SOCKETS)
        return CURL_SOCKET_BAD;
    curl_socket_t opened = socket(address->family, address->socktype | SOCK_CLOEXEC, address->protocol);
    if (opened != CURL_SOCKET_BAD)
        client->sockets[client->socket_count++] = opened;
    return opened;
}

static int close_socket(void *context, curl_socket_t closing)
{
    struct client *client = context;
    for (unsigned i = 0; i < client->socket_count; i++) {
        if (client->sockets[i] == closing)
            client->sockets[i] = client->sockets[--client->socket_count];
    }
    return close(closing);
}

/* Even after giving up, libcurl says QUIT and waits minutes for the answer, unless it reads the end of the
 * stream. */
static void shut_down_reading(const struct client *client)
{
    for (unsigned i = 0; i < client->socket_count; i++)
        shutdown(client->sockets[i], SHUT_RD);
}

static bool is_cancelled(const struct client *client)
{
    return client->cancel && atomic_load(client->cancel);
}

static bool is_late(const struct client *client)
{
    return clock_steady_ms() >= client->deadline_ms;
}

static int on_progress(void *context, curl_off_t to_get, curl_off_t got, curl_off_t to_send, curl_off_t sent)
{
    (void)to_get, (void)got, (void)to_send, (void)sent;
    const struct client *client = context;
    if (!is_cancelled(client) && !is_late(client))
        return 0;
    shut_down_reading(client);
    return 1;
}

static void set_callbacks(struct client *client)
{
    CURL *curl = client->curl;
    curl_easy_setopt(curl, CURLOPT_ERRORBUFFER, client->error_text);
    curl_easy_setopt(curl, CURLOPT_OPENSOCKETFUNCTION, open_socket);
    curl_easy_setopt(curl, CURLOPT_OPENSOCKETDATA, client);
    curl_easy_setopt(curl, CURLOPT_CLOSESOCKETFUNCTION, close_socket);
    curl_easy_setopt(curl, CURLOPT_CLOSESOCKETDATA, client);
    curl_easy_setopt(curl, CURLOPT_XFERINFOFUNCTION, on_progress);
    curl_easy_setopt(curl, CURLOPT_XFERINFODATA, client);
    curl_easy_setopt(curl, CURLOPT_NOPROGRESS, 0L);
}

bool client_open(struct client *client, const char *url, const char *ca_file, struct error *error)
{
    if (ca_file && access(ca_file, R_OK) != 0)
        return error_set(error, "ca-file: %s: %s", ca_file, strerror(errno));
    if (!start_library())
        return error_set(error, "libcurl cannot start");
    CURL *curl = client->curl = memory_require(curl_easy_init());
    set_callbacks(client);
    curl_easy_setopt(curl, CURLOPT_URL, url);
    curl_easy_setopt(curl, CURLOPT_NOSIGNAL, 1L);
    curl_easy_setopt(curl, CURLOPT_PROXY, "");
    curl_easy_setopt(curl, CURLOPT_MAXCONNECTS, 1L);
    curl_easy_setopt(curl, CURLOPT_MAXAGE_CONN, (long)IDLE_SECONDS);
    curl_easy_setopt(curl, CURLOPT_CONNECTTIMEOUT, (long)CONNECT_SECONDS);
    curl_easy_setopt(curl, CURLOPT_SSLVERSION, (long)CURL_SSLVERSION_TLSv1_2);
    if (ca_file) {
        curl_easy_setopt(curl, CURLOPT_CAINFO, ca_file);
        curl_easy_setopt(curl, CURLOPT_CAPATH, (char *)NULL);
    }
    return true;
}

void client_close(struct client *client)
{
    if (!client->curl)
        return;
    shut_down_reading(client);
    curl_easy_cleanup(client->curl);
    client->curl = NULL;
}

bool client_perform(struct client *client, uint64_t timeout_ms, const atomic_bool *cancel,
                    struct error *error)
{
    client->cancel = cancel;
    client->deadline_ms = clock_steady_ms() + timeout_ms;
    client->error_text[0] = '\0';
    CURLcode code = is_cancelled(client) ? CURLE_ABORTED_BY_CALLBACK : curl_easy_perform(client->curl);
    bool cancelled = is_cancelled(client);
    client->cancel = NULL;
    if (code == CURLE_OK)
        return true;
    if (cancelled)
        return error_set(error, "cancelled");
    if (is_late(client))
        return error_set(error, "no answer in time");
    error_format(error, "%s", client->error_text[0] ? client->error_text : curl_easy_strerror(code));
    client_make_printable(error);
    return false;
}

bool client_connect(struct client *client, uint64_t timeout_ms, struct error *error)
{
    curl_easy_setopt(client->curl, CURLOPT_CONNECT_ONLY, 1L);
    return client_perform(client, timeout_ms, NULL, error);
}

CURLU *client_url_parse(const char *text)
{
    if (!start_library())
        return NULL;
    CURLU *url = memory_require(curl_url());
    if (curl_url_set(url, CURLUPART_URL, text, 0) == CURLUE_OK)
        return url;
    curl_url_cleanup(url);
    return NULL;
}

char *client_url_part(CURLU *url, CURLUPart part)
{
    char *text = NULL;
    if (curl_url_get(url, part, &text, 0) != CURLUE_OK)
        return NULL;
    char *copy = memory_copy_text(text);
    curl_free(text);
    return copy;
}

void client_make_printable(struct error *error)
{
    for (char *at = error->text; *at; at++) {
        if ((unsigned char)*at < ' ' || (unsigned char)*at > '~')
            *at = '?';
    }
}
