/* A daemon's two web sites: the public one, and the operator's. docs/reference/web.md has their routes. */
#pragma once

#include "base/sockets.h"
#include "sql/worker.h"

struct sites;

/* Checks the settings. A site whose listener has no endpoint is left out. */
struct sites *sites_new(struct store *store, const struct settings *settings, struct error *error);
void sites_start(struct sites *all, const struct sockets *listeners, const struct worker_env *env);

/* These three take NULL. The first does not wait. */
void sites_stop(struct sites *all);
bool sites_have_ended(const struct sites *all);
void sites_free(struct sites *all);
