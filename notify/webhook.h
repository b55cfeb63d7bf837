/* Events as signed JSON, posted to one URL. */
#pragma once

#include "base/buffer.h"
#include "base/settings.h"
#include "notify/delivery.h"

#include <jansson.h>
#include <stdatomic.h>

struct webhook;

/* Reads the secret, and sends nothing. Call it before starting threads that use it. */
struct webhook *webhook_new(const struct settings *settings, struct error *error);
void webhook_free(struct webhook *webhook);

/* Gives up soon after `*cancel` is set. */
enum delivery webhook_send(struct webhook *webhook, const json_t *event, const atomic_bool *cancel,
                           struct error *error);

/* Connects, and makes no request. Only webhook_free may follow. */
bool webhook_probe(struct webhook *webhook, uint64_t timeout_ms, struct error *error);

/* The event with `text` added, for the caller to free; NULL if it is not an object that can be written. */
char *webhook_body(const json_t *event);

/* Appends HMAC-SHA256 of "TIMESTAMP.BODY", in lower-case hexadecimal. */
void webhook_sign(const char *secret, int64_t timestamp, const char *body, struct buffer *out);
