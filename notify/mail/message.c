#include "notify/mail/message.h"

#include "base/member.h"
#include "base/memory.h"
#include "notify/mail/template.h"

#include <ctype.h>
#include <inttypes.h>
#include <openssl/evp.h>
#include <openssl/sha.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

/* These keep a full digest under the 10 MB that mail servers commonly take. */
enum {
    DIGEST_LINES = 20000,
    DIGEST_LIST_BYTES = 7 * 1000 * 1000,
    DIGEST_DETAIL_BYTES = 160,
    DIGEST_REASON_BYTES = 40,
    LINE_COLUMNS = 76,       /* RFC 2045 §6.7 and RFC 2047 §2 */
    PLAIN_WORD_BYTES = 66,   /* fits after "Subject: " */
    ENCODED_WORD_BYTES = 39, /* so does this, once encoded */
    ID_DIGEST_BYTES = 8,
};

struct digest {
    json_t *seen;   /* the events so far, as keys */
    json_t *counts; /* by label */
    size_t count, listed;
    struct buffer list;
};

struct values {
    const json_t *mail, *event;
    const char *from;
    struct digest digest;
};

static const char *const labels[TEMPLATE_COUNT] = {
    [TEMPLATE_RESOLVED] = "resolved",
    [TEMPLATE_REGISTRANT_ON] = "protection turned on",
    [TEMPLATE_REGISTRANT_CHANGED] = "protection changed",
    [TEMPLATE_REGISTRANT_OFF] = "protection turned off",
    [TEMPLATE_REGISTRANT_PROBLEM] = "protection needs attention",
    [TEMPLATE_REGISTRANT_BROKEN] = "URGENT: website and mail may be unreachable",
    [TEMPLATE_REGISTRANT_RESOLVED] = "the problem is over",
};

static enum template_id choose_footer(const json_t *mail)
{
    if (member_equals(mail, "audience", "operator"))
        return TEMPLATE_FOOTER_OPERATOR;
    if (member_equals(mail, "audience", "tech"))
        return TEMPLATE_FOOTER_TECH;
    return member_equals(mail, "audience", "registrant") ? TEMPLATE_FOOTER_REGISTRANT : TEMPLATE_COUNT;
}

static enum template_id choose_registrant_change(const json_t *event)
{
    if (member_equals(event, "change", "bootstrap"))
        return TEMPLATE_REGISTRANT_ON;
    return member_equals(event, "change", "delete") ? TEMPLATE_REGISTRANT_OFF : TEMPLATE_REGISTRANT_CHANGED;
}

/* TEMPLATE_COUNT for an event of no known kind. */
static enum template_id choose(const json_t *event, bool for_registrant)
{
    if (member_equals(event, "event", "change"))
        return for_registrant ? choose_registrant_change(event) : TEMPLATE_CHANGE;
    if (member_equals(event, "event", "resolved"))
        return for_registrant ? TEMPLATE_REGISTRANT_RESOLVED : TEMPLATE_RESOLVED;
    if (!member_equals(event, "event", "problem") && !member_equals(event, "event", "escalation"))
        return TEMPLATE_COUNT;
    if (!for_registrant)
        return TEMPLATE_PROBLEM;
    return member_equals(event, "reason", "ds-broken") ? TEMPLATE_REGISTRANT_BROKEN
                                                       : TEMPLATE_REGISTRANT_PROBLEM;
}

/* A repeat has another id, and a reminder of a problem has another time too. */
static bool is_new(struct digest *digest, const json_t *event)
{
    json_t *content = memory_require(json_deep_copy(event));
    json_object_del(content, "id");
    if (!member_equals(event, "event", "change"))
        json_object_del(content, "time");
    char *key = json_dumps(content, JSON_COMPACT | JSON_SORT_KEYS);
    bool fresh = !key || !json_object_get(digest->seen, key);
    if (key && fresh)
        json_object_set_new_nocheck(digest->seen, key, json_null());
    free(key);
    json_decref(content);
    return fresh;
}

static void add_label(struct buffer *out, const json_t *event, enum template_id id)
{
    if (labels[id])
        buffer_add_text(out, labels[id]);
    else
        value_add_text(out, json_object_get(event, id == TEMPLATE_CHANGE ? "change" : "reason"),
                       DIGEST_REASON_BYTES);
}

static void add_line(struct buffer *out, const json_t *event, enum template_id id, const char *label)
{
    bool lasting =
        id == TEMPLATE_PROBLEM || id == TEMPLATE_REGISTRANT_PROBLEM || id == TEMPLATE_REGISTRANT_BROKEN;
    const json_t *detail = json_object_get(event, id == TEMPLATE_CHANGE ? "channel" : "detail");
    buffer_add_text(out, out->size ? "\n  " : "  ");
    value_add(out, event, "domain");
    buffer_printf(out, ": %s, %s", label, lasting ? "since " : "");
    value_add(out, event, lasting ? "since" : "time");
    if ((id == TEMPLATE_PROBLEM || id == TEMPLATE_CHANGE) && json_string_length(detail)) {
        buffer_add_text(out, " (");
        value_add_text(out, detail, DIGEST_DETAIL_BYTES);
        buffer_add_char(out, ')');
    }
}

static void digest_add(struct digest *digest, const json_t *event, enum template_id id)
{
    struct buffer label = {0};
    add_label(&label, event, id);
    json_int_t before = json_integer_value(json_object_get(digest->counts, label.data));
    json_object_set_new(digest->counts, label.data, json_integer(before + 1));
    digest->count++;
    if (digest->listed < DIGEST_LINES && digest->list.size < DIGEST_LIST_BYTES) {
        add_line(&digest->list, event, id, label.data);
        digest->listed++;
    }
    buffer_free(&label);
}

static bool gather(struct digest *digest, const json_t *events, bool for_registrant, struct error *error)
{
    for (size_t i = 0; i < json_array_size(events); i++) {
        const json_t *event = json_array_get(events, i);
        enum template_id id = choose(event, for_registrant);
        if (id == TEMPLATE_COUNT)
            return error_set(error, "the mail has an event of no known kind");
        if (is_new(digest, event))
            digest_add(digest, event, id);
    }
    if (digest->count > digest->listed)
        buffer_printf(&digest->list, "\n  and %zu more", digest->count - digest->listed);
    return digest->count || error_set(error, "the mail has no events");
}

static void add_summary(struct buffer *out, json_t *counts)
{
    const char *label = NULL, *separator = "";
    const json_t *count = NULL;
    json_object_foreach (counts, label, count) {
        buffer_printf(out, "%s%7" JSON_INTEGER_FORMAT "  %s", separator, json_integer_value(count), label);
        separator = "\n";
    }
}

static void fill(const void *context, const char *placeholder, struct buffer *out)
{
    const struct values *values = context;
    if (strcmp(placeholder, "to") == 0)
        value_add(out, values->mail, "to");
    else if (strcmp(placeholder, "from") == 0)
        buffer_add_text(out, values->from);
    else if (strcmp(placeholder, "count") == 0)
        buffer_printf(out, "%zu", values->digest.count);
    else if (strcmp(placeholder, "summary") == 0)
        add_summary(out, values->digest.counts);
    else if (strcmp(placeholder, "list") == 0)
        buffer_add_text(out, buffer_text(&values->digest.list));
    else
        value_add(out, values->event, placeholder);
}

static void write_text(const struct template_text *text, const struct template_text *footer,
                       const struct values *values, struct buffer *subject, struct buffer *body)
{
    template_expand(text->subject, fill, values, subject);
    for (size_t i = 0; i < subject->size; i++) {
        if (subject->data[i] == '\n')
            subject->data[i] = ' ';
    }
    template_expand(text->body, fill, values, body);
    buffer_add_text(body, "\n-- \n");
    template_expand(footer->body, fill, values, body);
}

bool mail_text_write(const struct templates *templates, const json_t *mail, const char *from,
                     struct buffer *subject, struct buffer *body, struct error *error)
{
    enum template_id footer = choose_footer(mail);
    if (footer == TEMPLATE_COUNT)
        return error_set(error, "the mail has no known audience");
    bool for_registrant = footer == TEMPLATE_FOOTER_REGISTRANT;
    const json_t *events = json_object_get(mail, "events");
    struct values values = {.mail = mail, .event = json_array_get(events, 0), .from = from};
    values.digest.seen = memory_require(json_object());
    values.digest.counts = memory_require(json_object());
    bool good = gather(&values.digest, events, for_registrant, error);
    if (good) {
        enum template_id digest = for_registrant ? TEMPLATE_REGISTRANT_DIGEST : TEMPLATE_DIGEST;
        enum template_id id = values.digest.count > 1 ? digest : choose(values.event, for_registrant);
        write_text(templates_get(templates, id), templates_get(templates, footer), &values, subject, body);
    }
    json_decref(values.digest.seen);
    json_decref(values.digest.counts);
    buffer_free(&values.digest.list);
    return good;
}

static bool can_stand_plain(const char *text)
{
    size_t word = 0;
    for (const unsigned char *at = (const unsigned char *)text; *at; at++) {
        word = *at == ' ' ? 0 : word + 1;
        if (*at < ' ' || *at > '~' || word > PLAIN_WORD_BYTES)
            return false;
    }
    return !strstr(text, "=?");
}

/* RFC 2047 §5: no character is split between two words. */
static void add_encoded_words(struct buffer *out, const char *text)
{
    while (*text) {
        size_t size = strnlen(text, ENCODED_WORD_BYTES);
        while (size > 1 && ((unsigned char)text[size] & 0xC0) == 0x80)
            size--;
        unsigned char encoded[LINE_COLUMNS];
        EVP_EncodeBlock(encoded, (const unsigned char *)text, (int)size);
        text += size;
        buffer_printf(out, " =?UTF-8?B?%s?=%s", encoded, *text ? "\r\n" : "");
    }
}

static void add_folded_words(struct buffer *out, const char *text, size_t column)
{
    while (*(text += strspn(text, " "))) {
        size_t size = strcspn(text, " ");
        if (column + 1 + size > LINE_COLUMNS) {
            buffer_add_text(out, "\r\n");
            column = 0;
        }
        buffer_add_char(out, ' ');
        buffer_add(out, text, size);
        column += 1 + size;
        text += size;
    }
}

static void add_subject(struct buffer *out, const char *subject)
{
    buffer_add_text(out, "Subject:");
    if (can_stand_plain(subject))
        add_folded_words(out, subject, strlen("Subject:"));
    else
        add_encoded_words(out, subject);
    buffer_add_text(out, "\r\n");
}

static void add_from(struct buffer *out, const struct mail_sender *from)
{
    buffer_add_text(out, "From:");
    if (!from->name[0]) {
        buffer_printf(out, " %s\r\n", from->address.text);
        return;
    }
    if (can_stand_plain(from->name) && !strpbrk(from->name, "\"\\")) {
        buffer_printf(out, " \"%s\"", from->name);
    } else {
        add_encoded_words(out, from->name);
        buffer_add_text(out, "\r\n");
    }
    buffer_printf(out, " <%s>\r\n", from->address.text);
}

/* strftime's names would follow the locale. */
static void add_date(struct buffer *out, time_t date)
{
    static const char *const days[] = {"Sun", "Mon", "Tue", "Wed", "Thu", "Fri", "Sat"};
    static const char *const months[] = {"Jan", "Feb", "Mar", "Apr", "May", "Jun",
                                         "Jul", "Aug", "Sep", "Oct", "Nov", "Dec"};
    struct tm utc = {0};
    gmtime_r(&date, &utc);
    buffer_printf(out, "Date: %s, %02d %s %d %02d:%02d:%02d +0000\r\n", days[utc.tm_wday], utc.tm_mday,
                  months[utc.tm_mon], utc.tm_year + 1900, utc.tm_hour, utc.tm_min, utc.tm_sec);
}

static void add_message_id(struct buffer *out, const struct mail_message *message)
{
    struct buffer identity = {0};
    uint8_t digest[SHA256_DIGEST_LENGTH] = {0};
    buffer_printf(&identity, "%s %s", message->to->text, message->origin);
    SHA256((const uint8_t *)identity.data, identity.size, digest);
    buffer_free(&identity);
    buffer_printf(out, "Message-ID: <%" PRId64 ".", message->id);
    buffer_add_hex(out, digest, ID_DIGEST_BYTES);
    buffer_printf(out, "%s>\r\n", strchr(message->from->address.text, '@'));
}

static void add_unsubscribe(struct buffer *out, const char *address)
{
    buffer_add_text(out, "List-Unsubscribe: <mailto:");
    for (; *address; address++) {
        if (isalnum((unsigned char)*address) || strchr("@.-_", *address))
            buffer_add_char(out, *address);
        else
            buffer_printf(out, "%%%02X", (unsigned char)*address);
    }
    buffer_add_text(out, "?subject=unsubscribe>\r\n");
}

/* A leading dot is escaped too, so the body is right however a relay handles dot-stuffing. */
static bool needs_escape(const uint8_t *at, size_t column)
{
    if (*at == ' ')
        return at[1] == '\n';
    return *at < ' ' || *at > '~' || *at == '=' || (*at == '.' && column == 0);
}

static void add_quoted_printable(struct buffer *out, const char *body)
{
    size_t start = out->size;
    for (const uint8_t *at = (const uint8_t *)body; *at; at++) {
        size_t column = out->size - start;
        if (*at == '\n' || column + (needs_escape(at, column) ? 3 : 1) >= LINE_COLUMNS) {
            buffer_add_text(out, *at == '\n' ? "\r\n" : "=\r\n");
            start = out->size;
        }
        if (*at == '\n')
            continue;
        if (needs_escape(at, out->size - start)) {
            buffer_add_char(out, '=');
            buffer_add_hex(out, at, 1);
        } else {
            buffer_add_char(out, (char)*at);
        }
    }
}

void mail_message_write(const struct mail_message *message, struct buffer *out)
{
    add_date(out, message->date);
    add_from(out, message->from);
    buffer_printf(out, "To: %s\r\n", message->to->text);
    add_subject(out, message->subject);
    add_message_id(out, message);
    add_unsubscribe(out, message->from->address.text);
    buffer_add_text(out, "Auto-Submitted: auto-generated\r\n"
                         "MIME-Version: 1.0\r\n"
                         "Content-Type: text/plain; charset=UTF-8\r\n"
                         "Content-Transfer-Encoding: quoted-printable\r\n\r\n");
    add_quoted_printable(out, message->body);
}
