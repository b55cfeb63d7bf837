/* A service message as a poll response: a change-poll record (RFC 8590), or news of a transfer. */
#pragma once

#include "registry/epp/request.h"

#include <jansson.h>

/* From first_message() or show_poll_records(). */
void message_add(struct reply *reply, const json_t *message, struct arena *arena);

/* As a whole response, for a client that has every extension. False if EPP cannot name the registrar. */
bool message_print(struct buffer *out, const json_t *record, struct error *error);
