/* The receivers of alerts: report queries, mail and the webhook. */
#include "base/log.h"
#include "base/member.h"
#include "dns/wire.h"
#include "notify/mail/mail.h"
#include "notify/outbox_worker.h"
#include "notify/report.h"
#include "notify/webhook.h"
#include "scanner/lookup.h"

#include <stdlib.h>

enum {
    LONGEST_MAIL_MS = 900000,
    LONGEST_WEBHOOK_MS = 30000,
};

static bool store_result(struct outbox_worker *outbox, const char *ids, const char *subject,
                         enum delivery result, const char *why)
{
    struct worker *worker = &outbox->worker;
    if (result == DELIVERY_DONE)
        return outbox_worker_run(outbox, "SELECT messages_done($1)", PARAMETERS(ids));
    bool given_up = false;
    if (!database_ask(worker->connection, "SELECT messages_failed($1, $2, $3)",
                      PARAMETERS(ids, why, sql_boolean(result == DELIVERY_PERMANENT_FAILURE)), &given_up,
                      &worker->error))
        return false;
    log_event(LOG_LEVEL_WARNING, subject, "delivery", NULL, "not delivered by %s, and %s: %s",
              outbox->receiver->name, given_up ? "given up" : "kept to be tried again", why);
    return true;
}

static bool store_one(struct outbox_worker *outbox, const json_t *item, enum delivery result, const char *why)
{
    struct buffer ids = {0};
    sql_array_add(&ids, item_id(item).text);
    bool ok = store_result(outbox, ids.data, member_text(item, "domain"), result, why);
    buffer_free(&ids);
    return ok;
}

static bool has_reports(const struct settings *settings)
{
    return settings->reports;
}

/* Its resolver is made when there is a first report to send. */
static void *open_reports(const struct settings *settings, struct error *error)
{
    (void)settings;
    (void)error;
    return memory_new(sizeof(struct lookups));
}

static void close_reports(void *state)
{
    lookups_close(state);
    free(state);
}

static const uint8_t *query_name(const json_t *report, struct arena *arena)
{
    uint8_t child[NAME_SIZE_MAX];
    uint8_t agent_domain[NAME_SIZE_MAX];
    uint8_t name[NAME_SIZE_MAX];
    struct error ignored;
    return name_parse(member_text(report, "domain"), NULL, child, &ignored) &&
                   name_parse(member_text(report, "agent_domain"), NULL, agent_domain, &ignored) &&
                   report_name(child, report_code(member_text(report, "reason")), agent_domain, name)
               ? name_copy(arena, name)
               : NULL;
}

/* Any answer, even a denial or a bogus one, shows that the monitoring agent has seen the query. */
static bool send_reports(struct outbox_worker *outbox, const json_t *reports, struct arena *arena)
{
    size_t most = json_array_size(reports);
    struct question *questions = ARENA_ARRAY(arena, struct question, most);
    struct resolver_answer *answers = ARENA_ARRAY(arena, struct resolver_answer, most);
    const json_t **asked = ARENA_ARRAY(arena, const json_t *, most);
    size_t count = 0;
    bool ok = true;
    for (size_t i = 0; ok && i < most; i++) {
        asked[count] = json_array_get(reports, i);
        questions[count] = (struct question){query_name(asked[count], arena), DNS_TYPE_TXT};
        if (questions[count].name)
            count++;
        else
            ok = store_one(outbox, asked[count], DELIVERY_PERMANENT_FAILURE,
                           "its name would be over 255 octets");
    }
    lookups_ask_all(outbox->state, RESOLVER_FRESH, questions, answers, count, arena);
    for (size_t i = 0; ok && i < count; i++)
        ok = store_one(outbox, asked[i],
                       answers[i].result.security == SECURITY_FAILED ? DELIVERY_REFUSED : DELIVERY_DONE,
                       answers[i].result.problem);
    return ok;
}

static bool deliver_reports(struct outbox_worker *outbox, const json_t *reports, enum delivery *result)
{
    struct lookups *lookups = outbox->state;
    *result = DELIVERY_DONE;
    if (!lookups->resolver && !lookups_open(lookups, outbox->worker.env.settings, &outbox->worker.error)) {
        lookups_close(lookups);
        return false;
    }
    lookups->cancel = &outbox->worker.stopping;
    struct arena arena = {0};
    bool ok = send_reports(outbox, reports, &arena);
    arena_clear(&arena);
    return ok;
}

const struct receiver report_receiver = {"report",
                                         has_reports,
                                         NULL,
                                         "SELECT take_reports($1)",
                                         open_reports,
                                         close_reports,
                                         deliver_reports,
                                         outbox_worker_longest_dns_ms};

static bool has_mail(const struct settings *settings)
{
    return settings->smtp != NULL;
}

static void *open_mail(const struct settings *settings, struct error *error)
{
    return mailer_new(settings, error);
}

static void close_mail(void *state)
{
    mailer_free(state);
}

static bool deliver_mail(struct outbox_worker *outbox, const json_t *mail, enum delivery *result)
{
    struct error why;
    *result = mailer_send(outbox->state, mail, &outbox->worker.stopping, &why);
    const json_t *events = json_object_get(mail, "events");
    struct buffer ids = {0};
    for (size_t i = 0; i < json_array_size(events); i++)
        sql_array_add(&ids, item_id(json_array_get(events, i)).text);
    bool ok = store_result(outbox, sql_array_text(&ids), member_text(mail, "to"), *result, why.text);
    buffer_free(&ids);
    return ok;
}

static uint64_t longest_mail_ms(const struct settings *settings)
{
    (void)settings;
    return LONGEST_MAIL_MS;
}

const struct receiver mail_receiver = {
    "mail",       has_mail,       "SELECT open_channel($1)", "SELECT take_mail($1)", open_mail, close_mail,
    deliver_mail, longest_mail_ms};

static bool has_webhook(const struct settings *settings)
{
    return settings->webhook != NULL;
}

static void *open_webhook(const struct settings *settings, struct error *error)
{
    return webhook_new(settings, error);
}

static void close_webhook(void *state)
{
    webhook_free(state);
}

static bool deliver_to_webhook(struct outbox_worker *outbox, const json_t *event, enum delivery *result)
{
    struct error why;
    *result = webhook_send(outbox->state, event, &outbox->worker.stopping, &why);
    return store_one(outbox, event, *result, why.text);
}

static uint64_t longest_webhook_ms(const struct settings *settings)
{
    (void)settings;
    return LONGEST_WEBHOOK_MS;
}

const struct receiver webhook_receiver = {
    "webhook",    has_webhook,   "SELECT open_channel($1)", "SELECT take_webhook($1)",
    open_webhook, close_webhook, deliver_to_webhook,        longest_webhook_ms};
