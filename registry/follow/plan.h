/* Which zones to follow: those that the settings name, and within their limits the members of catalogs. */
#pragma once

#include "base/settings.h"
#include "dns/tsig/key.h"
#include "sql/database.h"

/* It never changes, so any thread may use it. */
struct plan {
    const struct settings *settings;
    struct key_ring *keys;
    struct arena arena;
    json_t *named; /* the argument of adopt_zones() */
    struct plan_catalog *catalogs;
};

/* Checks the settings. */
struct plan *plan_new(const struct settings *settings, struct error *error);
void plan_free(struct plan *plan);

/* Brings the database in line with the settings, and with each catalog's last good version. */
bool plan_adopt(const struct plan *plan, PGconn *connection, struct error *error);

/* Within the transaction that has just stored a new version of the catalog. */
bool plan_follow_catalog(const struct plan *plan, PGconn *connection, const char *catalog,
                         struct error *error);

/* The first few of what catalog_read ignored. */
void plan_log_notes(const char *catalog, const json_t *notes);
