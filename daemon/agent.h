/* The life of an agent process: its services, and the signals that end them. */
#pragma once

#include "daemon/services.h"

/* Returns when the work is done, or at SIGTERM or SIGINT. SIGHUP has a daemon read its settings again
 * from `source`, and put them in the place of `*settings`. */
bool agent_run(struct store *store, const struct settings_source *source, struct settings **settings,
               struct services_plan plan, struct error *error);
