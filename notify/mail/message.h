/* From a mail's events to its subject and body, and from those to an RFC 5322 message in printable ASCII. */
#pragma once

#include "base/buffer.h"
#include "base/mail_address.h"
#include "notify/mail/template.h"

#include <jansson.h>

/* Appends UTF-8 to `subject` and `body`. Fails if the audience or an event is of no known kind. */
bool mail_text_write(const struct templates *templates, const json_t *mail, const char *from,
                     struct buffer *subject, struct buffer *body, struct error *error);

struct mail_message {
    const struct mail_sender *from;
    const struct mail_address *to;
    int64_t id;
    const char *origin; /* tells apart mails of different databases that share an id */
    int64_t date;
    const char *subject; /* UTF-8 */
    const char *body;    /* UTF-8, each line ending in LF */
};

void mail_message_write(const struct mail_message *message, struct buffer *out);
