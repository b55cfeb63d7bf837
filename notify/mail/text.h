/* Fills the templates with a mail's events, to give its subject and body. */
#pragma once

#include "notify/mail/template.h"

#include <jansson.h>

/* Appends UTF-8 to `subject` and `body`. Fails if the audience or an event is of no known kind. */
bool mail_text_write(const struct templates *templates, const json_t *mail, const char *from,
                     struct buffer *subject, struct buffer *body, struct error *error);
