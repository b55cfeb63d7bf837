#include "notify/mail/mail.h"

#include "base/clock.h"
#include "base/member.h"
#include "base/memory.h"
#include "notify/curl_client.h"
#include "notify/mail/message.h"
#include "notify/mail/smtp.h"
#include "notify/mail/text.h"

#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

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
