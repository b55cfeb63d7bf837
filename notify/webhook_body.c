#include "notify/webhook_body.h"

#include "base/member.h"
#include "base/memory.h"
#include "notify/mail/template.h"
#include "notify/mail/template_value.h"

#include <ctype.h>
#include <inttypes.h>
#include <openssl/hmac.h>
#include <openssl/sha.h>
#include <string.h>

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
