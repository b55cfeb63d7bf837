/* A registrar's session with one registry: connecting, logging in, pacing, and backing off. Calls block. */
#pragma once

#include "base/settings.h"
#include "registry/epp/protocol.h"

struct epp_client;

struct response {
    xmlDoc *document;
    const xmlNode *data, *extension, *queue; /* resData's child; each may be NULL */
    unsigned code;
    struct error words; /* the code with the registry's message and reason */
};

/* Checks the settings and reads the files, but does not connect. */
struct epp_client *epp_client_new(const struct registry_settings *settings, struct error *error);
void epp_client_free(struct epp_client *client);

/* These two are safe in any thread. */
void epp_client_share_rate(struct epp_client *client, unsigned agents);
void epp_client_cancel(struct epp_client *client);

/* While it is set, a wait runs its course whether cancelled or not. */
void epp_client_persist(struct epp_client *client, bool persist);

/* Ends the pause after a failure, unless that was a refused login. */
void epp_client_hurry(struct epp_client *client);

/* Whether the last greeting offered it. */
bool epp_client_has(const struct epp_client *client, enum service service);

/* The element that names the command, in a new document. */
xmlNode *epp_command_new(const char *verb);

/*
 * Takes over the command's document. False if no response came, and then the command may or may not have
 * taken effect. One that is `repeatable` is sent again if an old connection turns out to be dead.
 */
bool epp_client_send(struct epp_client *client, xmlNode *verb, bool repeatable, struct response *response,
                     struct error *error);
void response_clear(struct response *response);

void epp_client_log_out(struct epp_client *client);

/* Logs in and out. */
bool epp_client_probe(struct epp_client *client, struct error *error);
