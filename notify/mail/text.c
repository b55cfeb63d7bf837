#include "notify/mail/text.h"

#include "base/member.h"
#include "base/memory.h"
#include "notify/mail/template_value.h"

#include <stdlib.h>
#include <string.h>

/* These keep a full digest under the 10 MB that mail servers commonly take. */
enum {
    DIGEST_LINES = 20000,
    DIGEST_LIST_BYTES = 7 * 1000 * 1000,
    DIGEST_DETAIL_BYTES = 160,
    DIGEST_REASON_BYTES = 40,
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
