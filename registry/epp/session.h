/* The server's side of EPP without its transport: a command goes in, and its response comes out. */
#pragma once

#include "registry/epp/protocol.h"
#include "registry/lgr/groups.h"
#include "sql/connections.h"

/* What all sessions of an agent share. */
struct epp_registry {
    const struct settings *settings;
    struct connections *connections;
    struct groups *groups; /* NULL without label rules */
    unsigned services;
    struct buffer zones; /* an SQL array, or empty */
};

/* Checks the settings, which must outlive it. */
struct epp_registry *epp_registry_new(struct store *store, const struct settings *settings,
                                      struct error *error);
void epp_registry_free(struct epp_registry *registry);

struct session {
    const struct epp_registry *registry;
    char *registrar; /* NULL until it has logged in */
    unsigned services;
    bool ending; /* the connection is to be closed */

    /* Only for a connection. In `epp apply`, `limits` is NULL. */
    struct login_limits *limits;
    struct address peer;
    SSL *tls;
    unsigned failed_logins;
};

/* `response` stays empty if it is not known whether the command took effect. */
enum epp_code session_answer(struct session *session, const struct buffer *command, struct buffer *response);

/* For a frame that was not read. */
void session_refuse_frame(struct session *session, const struct error *why, struct buffer *response);
