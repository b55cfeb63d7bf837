#include "notify/webhook.h"

#include "base/clock.h"
#include "base/member.h"
#include "base/memory.h"
#include "base/secret.h"
#include "notify/curl_client.h"
#include "notify/mail/template.h"

#include <ctype.h>
#include <inttypes.h>
#include <openssl/hmac.h>
#include <openssl/sha.h>
#include <stdlib.h>
#include <string.h>

enum {
    TIMEOUT_MS = 15 * 1000,
    RESPONSE_BYTES = 64 * 1024,
};

static const struct {
    const char *member, *value, *sentence;
} sentences[] = {
    {"event", "problem", "{domain} has a DNSSEC problem: {reason}."},
    {"event", "escalation", "{domain} still has a DNSSEC problem: {reason}."},
    {"event", "resolved", "The DNSSEC problem of {domain} is resolved."},
    {"change", "bootstrap", "DNSSEC was turned on for {domain} (channel: {channel})."},
    {"change", "delete", "DNSSEC was turned off for {domain} (channel: {channel})."},
    {"event", "change", "The DS records of {domain} were changed (channel: {channel})."},
};

static const char *choose_sentence(const json_t *event)
{
    for (size_t i = 0; i < COUNT_OF(sentences); i++) {
        if (member_equals(event, sentences[i].member, sentences[i].value))
            return sentences[i].sentence;
    }
    return "There is news about {domain}.";
}

/* Chat rooms read mentions and links out of punctuation. */
static void fill(const void *event, const char *placeholder, struct buffer *out)
{
    size_t start = out->size;
    value_add(out, event, placeholder);
    for (char *at = out->data + start; *at; at++) {
        if ((unsigned char)*at > '~' || (!isalnum((unsigned char)*at) && !strchr(".-_", *at)))
            *at = '?';
    }
}

char *webhook_body(const json_t *event)
{
    if (!json_is_object(event))
        return NULL;
    struct buffer text = {0};
    template_expand(choose_sentence(event), fill, event, &text);
    json_t *copy = memory_require(json_deep_copy(event));
    json_object_set_new(copy, "text", json_string(buffer_text(&text)));
    char *body = json_dumps(copy, JSON_COMPACT);
    json_decref(copy);
    buffer_free(&text);
    return body;
}

void webhook_sign(const char *secret, int64_t timestamp, const char *body, struct buffer *out)
{
    struct buffer content = {0};
    uint8_t digest[SHA256_DIGEST_LENGTH] = {0};
    buffer_printf(&content, "%" PRId64 ".%s", timestamp, body);
    memory_require(HMAC(EVP_sha256(), secret, (int)strlen(secret), (const uint8_t *)content.data,
                        content.size, digest, NULL));
    for (size_t i = 0; i < sizeof(digest); i++)
        buffer_printf(out, "%02x", digest[i]);
    buffer_free(&content);
}

struct webhook {
    struct client client;
    char *secret;
    size_t received;
};

static bool is_web_url(const char *text)
{
    CURLU *url = text ? client_url_parse(text) : NULL;
    char *scheme = url ? client_url_part(url, CURLUPART_SCHEME) : NULL;
    bool good = scheme && (strcmp(scheme, "http") == 0 || strcmp(scheme, "https") == 0);
    free(scheme);
    curl_url_cleanup(url);
    return good;
}

static size_t discard(const char *data, size_t size, size_t count, void *context)
{
    (void)data;
    struct webhook *webhook = context;
    webhook->received += size * count;
    return webhook->received <= RESPONSE_BYTES ? size * count : 0;
}

static bool prepare(struct webhook *webhook, const struct settings *settings, struct error *error)
{
    if (!is_web_url(settings->webhook))
        return error_set(error, "webhook: expected an http:// or https:// URL");
    if (!settings->webhook_secret_file)
        return error_set(error, "webhook needs webhook-secret-file");
    webhook->secret = secret_read(settings->webhook_secret_file, error);
    if (!webhook->secret)
        return error_wrap(error, "%s", "webhook-secret-file");
    if (!client_open(&webhook->client, settings->webhook, settings->ca_file, error))
        return false;
    CURL *curl = webhook->client.curl;
    curl_easy_setopt(curl, CURLOPT_USERAGENT, "cdsagent/" VERSION);
    curl_easy_setopt(curl, CURLOPT_WRITEFUNCTION, discard);
    curl_easy_setopt(curl, CURLOPT_WRITEDATA, webhook);
    curl_easy_setopt(curl, CURLOPT_HEADERFUNCTION, discard);
    curl_easy_setopt(curl, CURLOPT_HEADERDATA, webhook);
    return true;
}

struct webhook *webhook_new(const struct settings *settings, struct error *error)
{
    struct webhook *webhook = memory_new(sizeof(*webhook));
    if (prepare(webhook, settings, error))
        return webhook;
    client_make_printable(error);
    webhook_free(webhook);
    return NULL;
}

void webhook_free(struct webhook *webhook)
{
    if (!webhook)
        return;
    client_close(&webhook->client);
    secret_free(webhook->secret);
    free(webhook);
}

static struct curl_slist *make_headers(const char *secret, const char *body)
{
    struct buffer timestamp = {0}, signature = {0};
    int64_t now = clock_now();
    buffer_printf(&timestamp, "X-Cdsagent-Timestamp: %" PRId64, now);
    buffer_add_text(&signature, "X-Cdsagent-Signature: sha256=");
    webhook_sign(secret, now, body, &signature);
    const char *const lines[] = {"Content-Type: application/json", "Expect:", timestamp.data, signature.data};
    struct curl_slist *headers = NULL;
    for (size_t i = 0; i < COUNT_OF(lines); i++)
        headers = memory_require(curl_slist_append(headers, lines[i]));
    buffer_free(&timestamp);
    buffer_free(&signature);
    return headers;
}

/* The final status, whatever became of the response after it; 0, with an error, if there was none. */
static long post(struct webhook *webhook, const char *body, const atomic_bool *cancel, struct error *error)
{
    CURL *curl = webhook->client.curl;
    struct curl_slist *headers = make_headers(webhook->secret, body);
    curl_easy_setopt(curl, CURLOPT_HTTPHEADER, headers);
    curl_easy_setopt(curl, CURLOPT_COPYPOSTFIELDS, body);
    webhook->received = 0;
    if (client_perform(&webhook->client, TIMEOUT_MS, cancel, error))
        error_format(error, "the answer has no status");
    if (webhook->received > RESPONSE_BYTES)
        error_format(error, "the answer has no status in its first %d KiB", RESPONSE_BYTES / 1024);
    long status = 0;
    /* If nothing was sent, the handle still has the last event's status. */
    if (webhook->received)
        curl_easy_getinfo(curl, CURLINFO_RESPONSE_CODE, &status);
    curl_easy_setopt(curl, CURLOPT_HTTPHEADER, (struct curl_slist *)NULL);
    curl_slist_free_all(headers);
    return status >= 200 ? status : 0;
}

enum delivery webhook_send(struct webhook *webhook, const json_t *event, const atomic_bool *cancel,
                           struct error *error)
{
    char *body = webhook_body(event);
    if (!body) {
        error_format(error, "the event is not a JSON object");
        return DELIVERY_PERMANENT_FAILURE;
    }
    long status = post(webhook, body, cancel, error);
    free(body);
    if (!status) {
        error_format(error, "the webhook: %s", error->text);
        return DELIVERY_UNREACHABLE;
    }
    if (status / 100 == 2)
        return DELIVERY_DONE;
    error_format(error, "the webhook answered with status %ld", status);
    return DELIVERY_REFUSED;
}

bool webhook_probe(struct webhook *webhook, uint64_t timeout_ms, struct error *error)
{
    return client_connect(&webhook->client, timeout_ms, error);
}
