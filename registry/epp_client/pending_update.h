/* What a registrar's agent does at the registry for one domain, kept in step with the database. */
#pragma once

#include "registry/epp_client/remote.h"
#include "sql/assignment.h"
#include "sql/worker.h"

/* One registry's connection, with the worker that uses it. A failure of the database leaves its error in the
 * worker. */
struct registry_session {
    struct worker worker;
    const struct registry_settings *registry;
    struct epp_client *client;
};

/* Before a scan. True if that may go on; else the assignment has its result. */
bool pending_update_refresh(struct registry_session *session, struct assignment *assignment);

/* After a scan that found a change. The assignment's result then tells what the registry has confirmed. */
void pending_update_send(struct registry_session *session, struct assignment *assignment,
                         struct secdns wanted);

/* Takes up what a crash or a lost reply has left open. */
void pending_update_resume(struct registry_session *session, const char *name);
