/* Logging in, and the limits on guessing and on sessions. */
#pragma once

#include "registry/epp/session.h"

enum {
    PASSWORD_MIN = 6,
    PASSWORD_SCHEMA_MAX = 16, /* RFC 5730 §4.1; like most servers, we take longer ones too */
    PASSWORD_MAX = 128,
};

/* Whether a login can carry it. */
bool login_check_password(const char *password, struct error *error);

/* One for all connections of a server. */
struct login_limits *login_limits_new(void);
void login_limits_free(struct login_limits *limits);

/* When the connection ends. */
void login_end(struct session *session);
