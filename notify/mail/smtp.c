#include "notify/mail/smtp.h"

#include "base/memory.h"
#include "base/secret.h"
#include "notify/curl_client.h"

#include <arpa/inet.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

enum {
    TIMEOUT_MS = 60 * 1000,
    SLOWEST_BYTES_PER_MS = 50,
    REPLY_AUTHENTICATION_REQUIRED = 530,
};

enum stage {
    STAGE_SESSION,
    STAGE_AUTHENTICATION,
    STAGE_SENDER,
    STAGE_RECIPIENT,
    STAGE_MESSAGE,
};

/* One mail's progress. */
struct exchange {
    const struct buffer *message;
    size_t sent;
    enum stage stage;
    bool quitting;
    int refusal; /* the last reply's code, if it is 4xx or 5xx */
    char reply[200];
};

struct smtp {
    struct client client;
    struct exchange exchange;
};

struct server {
    char *url;
    bool implicit_tls, loopback;
};

static bool is_loopback(const char *host)
{
    struct in_addr address;
    static const uint8_t loopback_network = 127;
    if (inet_pton(AF_INET, host, &address) == 1)
        return ntohl(address.s_addr) >> 24 == loopback_network;
    return strcasecmp(host, "localhost") == 0 || strcmp(host, "[::1]") == 0;
}

static bool inspect_url(CURLU *url, struct server *server, struct error *error)
{
    char *scheme = memory_require(client_url_part(url, CURLUPART_SCHEME));
    char *host = client_url_part(url, CURLUPART_HOST);
    char *user = client_url_part(url, CURLUPART_USER);
    server->url = client_url_part(url, CURLUPART_URL);
    server->implicit_tls = strcmp(scheme, "smtps") == 0;
    server->loopback = host && is_loopback(host);
    bool good = server->url && (server->implicit_tls || strcmp(scheme, "smtp") == 0);
    if (user)
        good = error_set(error, "smtp: credentials belong in smtp-user and smtp-password-file");
    free(scheme);
    free(host);
    free(user);
    return good;
}

static bool read_server(const char *text, struct server *server, struct error *error)
{
    struct buffer whole = {0};
    buffer_printf(&whole, "%s%s", strstr(text, "://") ? "" : "smtp://", text);
    CURLU *url = client_url_parse(whole.data);
    error_format(error, "smtp: expected HOST:PORT, or an smtp:// or smtps:// URL");
    bool good = url && inspect_url(url, server, error);
    curl_url_cleanup(url);
    buffer_free(&whole);
    return good;
}

static bool choose_tls(const struct settings *settings, const struct server *server, long *tls,
                       struct error *error)
{
    const char *mode = settings->smtp_tls ? settings->smtp_tls : "auto";
    *tls = CURLUSESSL_ALL;
    if (strcasecmp(mode, "required") == 0)
        return true;
    if (strcasecmp(mode, "auto") == 0) {
        if (server->loopback && !server->implicit_tls)
            *tls = settings->smtp_user || settings->ca_file ? CURLUSESSL_TRY : CURLUSESSL_NONE;
        return true;
    }
    if (strcasecmp(mode, "off") != 0)
        return error_set(error, "smtp-tls: expected auto, required or off");
    if (server->implicit_tls)
        return error_set(error, "smtp-tls: off contradicts an smtps:// URL");
    if (settings->smtp_user && !server->loopback)
        return error_set(error, "smtp-tls: off would send the password in the clear");
    *tls = CURLUSESSL_NONE;
    return true;
}

static bool set_credentials(CURL *curl, const struct settings *settings, struct error *error)
{
    if (!settings->smtp_user != !settings->smtp_password_file)
        return error_set(error, "smtp-user and smtp-password-file must be set together");
    if (!settings->smtp_user)
        return true;
    char *password = secret_read(settings->smtp_password_file, error);
    if (!password)
        return error_wrap(error, "%s", "smtp-password-file");
    curl_easy_setopt(curl, CURLOPT_USERNAME, settings->smtp_user);
    curl_easy_setopt(curl, CURLOPT_PASSWORD, password);
    secret_free(password);
    return true;
}

static bool starts_with(const char *data, size_t size, const char *start)
{
    return size >= strlen(start) && memcmp(data, start, strlen(start)) == 0;
}

static void note_command(struct exchange *exchange, const char *line, size_t size)
{
    static const char *const commands[] = {
        [STAGE_SESSION] = "EHLO ",      [STAGE_AUTHENTICATION] = "AUTH ", [STAGE_SENDER] = "MAIL FROM:",
        [STAGE_RECIPIENT] = "RCPT TO:", [STAGE_MESSAGE] = "DATA\r",
    };
    exchange->quitting = starts_with(line, size, "QUIT\r");
    for (size_t i = 0; i < COUNT_OF(commands); i++) {
        if (starts_with(line, size, commands[i])) {
            exchange->stage = (enum stage)i;
            exchange->refusal = 0;
        }
    }
}

static void note_reply(struct exchange *exchange, const char *line, size_t size)
{
    if (exchange->quitting)
        return;
    char *reply = exchange->reply;
    snprintf(reply, sizeof(exchange->reply), "%.*s", (int)size, line);
    reply[strcspn(reply, "\r\n")] = '\0';
    bool refusal = strspn(reply, "0123456789") == 3 && (reply[0] == '4' || reply[0] == '5');
    exchange->refusal = refusal ? (int)strtol(reply, NULL, 10) : 0;
    /* A server may quote the credentials that it did not like. */
    if (exchange->stage == STAGE_AUTHENTICATION)
        reply[3] = '\0';
}

/* libcurl has one result for a refused sender and a refused recipient; only its trace tells them apart. */
static int trace(CURL *curl, curl_infotype type, const char *data, size_t size, void *context)
{
    (void)curl;
    if (type == CURLINFO_HEADER_OUT)
        note_command(context, data, size);
    else if (type == CURLINFO_HEADER_IN)
        note_reply(context, data, size);
    return 0;
}

static size_t supply_message(char *out, size_t size, size_t count, void *context)
{
    struct exchange *exchange = context;
    size_t left = exchange->message->size - exchange->sent;
    size_t part = left < size * count ? left : size * count;
    memcpy(out, exchange->message->data + exchange->sent, part);
    exchange->sent += part;
    return part;
}

static void set_options(struct smtp *smtp, const char *sender, long tls)
{
    CURL *curl = smtp->client.curl;
    curl_easy_setopt(curl, CURLOPT_USE_SSL, tls);
    curl_easy_setopt(curl, CURLOPT_MAIL_FROM, sender);
    curl_easy_setopt(curl, CURLOPT_UPLOAD, 1L);
    curl_easy_setopt(curl, CURLOPT_READFUNCTION, supply_message);
    curl_easy_setopt(curl, CURLOPT_READDATA, &smtp->exchange);
    curl_easy_setopt(curl, CURLOPT_DEBUGFUNCTION, trace);
    curl_easy_setopt(curl, CURLOPT_DEBUGDATA, &smtp->exchange);
    curl_easy_setopt(curl, CURLOPT_VERBOSE, 1L);
}

struct smtp *smtp_new(const struct settings *settings, const char *sender, struct error *error)
{
    struct smtp *smtp = memory_new(sizeof(*smtp));
    struct server server = {0};
    long tls = CURLUSESSL_ALL;
    bool good = read_server(settings->smtp ? settings->smtp : "", &server, error) &&
                choose_tls(settings, &server, &tls, error) &&
                client_open(&smtp->client, server.url, settings->ca_file, error) &&
                set_credentials(smtp->client.curl, settings, error);
    free(server.url);
    if (!good) {
        smtp_free(smtp);
        return NULL;
    }
    set_options(smtp, sender, tls);
    return smtp;
}

void smtp_free(struct smtp *smtp)
{
    if (!smtp)
        return;
    client_close(&smtp->client);
    free(smtp);
}

static enum delivery classify_failure(const struct exchange *exchange, struct error *error)
{
    static const char *const refused[] = {
        [STAGE_SESSION] = "the session", [STAGE_AUTHENTICATION] = "authentication",
        [STAGE_SENDER] = "the sender",   [STAGE_RECIPIENT] = "the recipient",
        [STAGE_MESSAGE] = "the message",
    };
    if (!exchange->refusal) {
        error_format(error, "the mail server: %s", error->text);
        return DELIVERY_UNREACHABLE;
    }
    error_format(error, "the mail server refused %s: %s", refused[exchange->stage], exchange->reply);
    client_make_printable(error);
    if (exchange->stage < STAGE_RECIPIENT || exchange->refusal == REPLY_AUTHENTICATION_REQUIRED)
        return DELIVERY_UNREACHABLE;
    return exchange->reply[0] == '5' ? DELIVERY_PERMANENT_FAILURE : DELIVERY_REFUSED;
}

enum delivery smtp_send(struct smtp *smtp, const char *recipient, const struct buffer *message,
                        const atomic_bool *cancel, struct error *error)
{
    struct curl_slist *recipients = memory_require(curl_slist_append(NULL, recipient));
    smtp->exchange = (struct exchange){.message = message};
    curl_easy_setopt(smtp->client.curl, CURLOPT_MAIL_RCPT, recipients);
    bool sent =
        client_perform(&smtp->client, TIMEOUT_MS + message->size / SLOWEST_BYTES_PER_MS, cancel, error);
    curl_easy_setopt(smtp->client.curl, CURLOPT_MAIL_RCPT, (struct curl_slist *)NULL);
    curl_slist_free_all(recipients);
    smtp->exchange.message = NULL;
    return sent ? DELIVERY_DONE : classify_failure(&smtp->exchange, error);
}

bool smtp_probe(struct smtp *smtp, uint64_t timeout_ms, struct error *error)
{
    if (client_connect(&smtp->client, timeout_ms, error))
        return true;
    classify_failure(&smtp->exchange, error);
    return false;
}
