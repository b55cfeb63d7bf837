/* Registry values as people type them. Each returns the form that is stored, or NULL with the reason. */
#pragma once

#include "base/arena.h"
#include "base/error.h"

/* The statuses of RFC 5731, of which "ok" is the last, and then those of RFC 3915. */
extern const char *const field_epp_statuses[];

/* The EPP status that `text` spells in any letter case, with or without a blank, - or _ between words. */
const char *field_epp_status(const char *text);

/* An EPP status in its own spelling, or a registry's own as given: 1 to 64 letters, digits, - or _. */
const char *field_status(const char *text, struct arena *arena, struct error *error);

/* 1 to 64 characters of UTF-8, with no control character and no blank at either end. */
const char *field_registrar(const char *text, struct arena *arena, struct error *error);

/* An address that mail_address_read accepts, as it was typed. */
const char *field_mail(const char *text, struct arena *arena, struct error *error);

/* An absolute URI, by the characters that RFC 3986 allows; and one with the scheme http or https, and
 * a host. */
bool field_is_uri(const char *text);
bool field_is_web_url(const char *text);
