/* The life of an agent process: its services, and the signals that end them. */
#pragma once

#include "cli/call.h"
#include "daemon/services.h"

/* Returns when the work is done, or at SIGTERM or SIGINT. SIGHUP has a daemon read its settings again. */
bool agent_run(struct call *call, struct services_plan plan);
