/* Mail to people, from templates, by SMTP. docs/reference/mail.md has the templates and the settings. */
#pragma once

#include "base/settings.h"
#include "notify/delivery.h"

#include <jansson.h>
#include <stdatomic.h>

struct mailer;

/* Reads the templates and the password, and sends nothing. Call it before starting threads that use it. */
struct mailer *mailer_new(const struct settings *settings, struct error *error);
void mailer_free(struct mailer *mailer);

/*
 * One mail, which is a digest if there are several events. `mail` has `id` (a number that a repeat shares),
 * `to`, `audience` (operator, tech or registrant) and `events`. Gives up soon after `*cancel` is set.
 */
enum delivery mailer_send(struct mailer *mailer, const json_t *mail, const atomic_bool *cancel,
                          struct error *error);

/* Opens a session, and sends no mail. Only mailer_free may follow. */
bool mailer_probe(struct mailer *mailer, uint64_t timeout_ms, struct error *error);
