/* A domain at its registry: what `info` shows of it, and the updates that a registrar's agent sends. */
#pragma once

#include "registry/epp/domain_xml.h"
#include "registry/epp/secdns.h"
#include "registry/epp_client/client.h"

#define CLIENT_LOCK "clientUpdateProhibited"

enum info_result {
    INFO_OURS,
    INFO_MOVED,    /* to another sponsor; with a reason */
    INFO_NOT_OURS, /* with a reason */
    INFO_NONE,     /* with a reason */
};

enum sending {
    SENT_ACCEPTED,
    SENT_REFUSED, /* with a reason */
    SENT_LOST,    /* with a reason; it may have taken effect */
};

struct remote {
    struct epp_client *client;
    const char *client_id;
    const char *name;
    const uint8_t *owner;
    struct arena arena;
    struct error why;

    /* After INFO_OURS. */
    json_t *shown; /* hosts, statuses and automation, with glue if the registry gives any */
    json_t *lock;  /* the text and lang of CLIENT_LOCK, or NULL if it is not set */
    struct secdns dnssec;
};

enum info_result remote_look(struct remote *remote);
bool remote_has_status(const struct remote *remote, const char *status);

/* With keys, any digests of just those will do. */
bool remote_holds(struct remote *remote, struct secdns wanted);

/* From what was last seen. As key data if `as_keys`. */
enum sending remote_send_dnssec(struct remote *remote, struct secdns wanted, bool as_keys);

/* Sets it as in `lock`, or lifts it if that is NULL. */
enum sending remote_send_lock(struct remote *remote, const json_t *lock);

void remote_clear(struct remote *remote);
