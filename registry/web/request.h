/* One request with what it may read, and the routes that answer it. */
#pragma once

#include "registry/web/html.h"
#include "registry/web/stats_cache.h"
#include "sql/connections.h"

enum format {
    FORMAT_HTML,
    FORMAT_JSON,
    FORMAT_RDAP,
};

struct visit {
    struct http_call *call;
    enum format format;
    bool for_operators;  /* it came to admin-listen */
    const char *subject; /* the rest of the path, after the route's part */
    const struct settings *settings;
    struct connections *connections;
    struct census *scores, *overview;
    json_t *kept; /* an array of the values to free at the end */
};

typedef void route(struct visit *visit);

route route_rdap_domain, route_rdap_entity, route_rdap_help, route_rdap_other; /* rdap.c */
route route_home, route_search, route_registrar;                               /* pages.c */
route route_status;                                                            /* status_page.c */
route route_overview;                                                          /* overview.c */
route route_metrics, route_health;                                             /* metrics.c */

/* Answers with an error, in the visit's format. */
void visit_refuse(struct visit *visit, enum http_status status, const char *why);
void visit_send_json(struct visit *visit, const json_t *value);

/* Has the value freed with the visit. */
json_t *visit_keep(struct visit *visit, json_t *value);

/* The statement's one JSON value, or NULL. */
json_t *visit_try(struct visit *visit, const char *sql, const char *parameter);

/* These give NULL once they have refused the visit. */
json_t *visit_read(struct visit *visit, const char *sql, const char *parameter);
json_t *visit_census(struct visit *visit, struct census *census, const char *key);

/* By the subject, with public_domain() or public_status(). */
json_t *visit_find_domain(struct visit *visit, const char *sql);

/* By the subject, with its `scores` if they are published. */
json_t *visit_find_registrar(struct visit *visit);

/* An absolute URL on the public site. `name` is escaped. */
const char *visit_url(struct visit *visit, const char *path, const char *name);

/* A stored name without its final dot: as it is, and with U-labels. */
const char *visit_ascii_name(struct visit *visit, const char *stored);
const char *visit_unicode_name(struct visit *visit, const char *stored);
