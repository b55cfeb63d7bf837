#include "notify/mail/mail.h"

#include "base/buffer.h"
#include "base/clock.h"
#include "base/member.h"
#include "base/memory.h"
#include "base/secret.h"
#include "base/settings.h"
#include "notify/curl_client.h"
#include "notify/delivery.h"
#include "notify/mail/message.h"

#include <arpa/inet.h>
#include <limits.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <unistd.h>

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

static void smtp_free(struct smtp *smtp)
{
    if (!smtp)
        return;
    client_close(&smtp->client);
    free(smtp);
}

/* `sender` and `recipient` are addresses that mail_address_read has given. */
static struct smtp *smtp_new(const struct settings *settings, const char *sender, struct error *error)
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

static enum delivery smtp_send(struct smtp *smtp, const char *recipient, const struct buffer *message,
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

/* Opens a session, and sends no mail. Only smtp_free may follow. */
static bool smtp_probe(struct smtp *smtp, uint64_t timeout_ms, struct error *error)
{
    if (client_connect(&smtp->client, timeout_ms, error))
        return true;
    classify_failure(&smtp->exchange, error);
    return false;
}

struct mailer {
    struct mail_sender from;
    struct templates *templates;
    struct smtp *smtp;
};

static bool read_sender(const char *text, struct mail_sender *from, struct error *error)
{
    if (text)
        return mail_sender_read(text, from) ||
               error_set(error, "mail-from: expected ADDRESS or NAME <ADDRESS>");
    char address[sizeof("cdsagent@") + HOST_NAME_MAX + 1] = "cdsagent@";
    if (gethostname(address + strlen(address), HOST_NAME_MAX + 1) != 0 || !mail_sender_read(address, from))
        return error_set(error, "mail-from must be set, as this machine's name makes no mail address");
    return true;
}

static bool prepare(struct mailer *mailer, const struct settings *settings, struct error *error)
{
    if (!read_sender(settings->mail_from, &mailer->from, error))
        return false;
    mailer->templates = templates_load(settings->mail_templates, error);
    if (!mailer->templates)
        return error_wrap(error, "%s", "mail-templates");
    mailer->smtp = smtp_new(settings, mailer->from.address.text, error);
    return mailer->smtp != NULL;
}

struct mailer *mailer_new(const struct settings *settings, struct error *error)
{
    struct mailer *mailer = memory_new(sizeof(*mailer));
    if (prepare(mailer, settings, error))
        return mailer;
    client_make_printable(error);
    mailer_free(mailer);
    return NULL;
}

void mailer_free(struct mailer *mailer)
{
    if (!mailer)
        return;
    smtp_free(mailer->smtp);
    templates_free(mailer->templates);
    free(mailer);
}

static bool read_recipient(const json_t *mail, struct mail_address *to, struct error *error)
{
    const json_t *value = json_object_get(mail, "to");
    const char *text = json_string_value(value);
    if (text && strlen(text) == json_string_length(value) && mail_address_read(text, to))
        return true;
    error_format(error, "\"%.100s\" is not a usable mail address", text ? text : "");
    client_make_printable(error);
    return false;
}

static bool compose(const struct mailer *mailer, const json_t *mail, const struct mail_address *to,
                    struct buffer *out, struct error *error)
{
    struct buffer subject = {0}, body = {0};
    bool good = mail_text_write(mailer->templates, mail, mailer->from.address.text, &subject, &body, error);
    if (good) {
        const json_t *first = json_array_get(json_object_get(mail, "events"), 0);
        const struct mail_message message = {
            .from = &mailer->from,
            .to = to,
            .id = member_number(mail, "id"),
            .origin = member_text(first, "time"),
            .date = clock_now(),
            .subject = buffer_text(&subject),
            .body = buffer_text(&body),
        };
        mail_message_write(&message, out);
    }
    buffer_free(&subject);
    buffer_free(&body);
    return good;
}

enum delivery mailer_send(struct mailer *mailer, const json_t *mail, const atomic_bool *cancel,
                          struct error *error)
{
    struct mail_address to;
    struct buffer message = {0};
    if (!read_recipient(mail, &to, error) || !compose(mailer, mail, &to, &message, error))
        return DELIVERY_PERMANENT_FAILURE;
    enum delivery result = smtp_send(mailer->smtp, to.text, &message, cancel, error);
    buffer_free(&message);
    return result;
}

bool mailer_probe(struct mailer *mailer, uint64_t timeout_ms, struct error *error)
{
    return smtp_probe(mailer->smtp, timeout_ms, error);
}
