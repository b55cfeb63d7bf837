/* As many scanners as `threads` says, each on a thread of its own. The client is called on those threads. */
#pragma once

#include "scanner/scanner.h"

struct pool;

struct pool *pool_new(const struct settings *settings, struct scanner_client client, struct error *error);

/* Waits for the threads, and drops all requests. From then on pool_submit does nothing. */
void pool_stop(struct pool *pool);

/* Takes NULL. */
void pool_free(struct pool *pool);

/* Safe in any thread, like the next. */
void pool_submit(struct pool *pool, struct scan_request *request);

/* Keeps to this agent's part of each rate. */
void pool_set_agents(struct pool *pool, unsigned count);
