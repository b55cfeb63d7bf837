/* A subject and a body as an RFC 5322 message: printable ASCII in short lines that end in CRLF. */
#pragma once

#include "base/buffer.h"
#include "base/mail_address.h"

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
