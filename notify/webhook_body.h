/* What the webhook posts, and its signature. */
#pragma once

#include "base/buffer.h"

#include <jansson.h>

/* The event with `text` added, for the caller to free; NULL if it is not an object that can be written. */
char *webhook_body(const json_t *event);

/* Appends HMAC-SHA256 of "TIMESTAMP.BODY", in lower-case hexadecimal. */
void webhook_sign(const char *secret, int64_t timestamp, const char *body, struct buffer *out);
