/* Hands finished messages to the configured mail server. */
#pragma once

#include "base/buffer.h"
#include "base/settings.h"
#include "notify/delivery.h"

#include <stdatomic.h>

struct smtp;

/* `sender` and `recipient` are addresses that mail_address_read has given. */
struct smtp *smtp_new(const struct settings *settings, const char *sender, struct error *error);
void smtp_free(struct smtp *smtp);

enum delivery smtp_send(struct smtp *smtp, const char *recipient, const struct buffer *message,
                        const atomic_bool *cancel, struct error *error);

/* Opens a session, and sends no mail. Only smtp_free may follow. */
bool smtp_probe(struct smtp *smtp, uint64_t timeout_ms, struct error *error);
