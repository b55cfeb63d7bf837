/* One request: what it may read, the routes that answer it, and the writing of pages. */
#pragma once

#include "base/member.h"
#include "registry/web/http.h"
#include "registry/web/stats_cache.h"
#include "sql/connections.h"

enum format {
    FORMAT_HTML,
    FORMAT_JSON,
    FORMAT_RDAP,
};

struct web_request {
    struct http_call *call;
    enum format format;
    bool for_operators;  /* it came to admin-listen */
    const char *subject; /* the rest of the path, after the route's part */
    const struct settings *settings;
    const char *stalled; /* a service of this daemon that makes no progress, or NULL */
    struct connections *connections;
    struct stats_cache *scores, *overview;
    json_t *kept; /* an array of the values to free at the end */
};

typedef void route(struct web_request *request);

route route_rdap_domain, route_rdap_entity, route_rdap_help, route_rdap_other; /* rdap.c */
route route_status;                                                            /* status_page.c */
route route_overview;                                                          /* overview.c */
route route_metrics, route_health;                                             /* metrics.c */

/* Answers with an error, in the request's format. */
void web_refuse(struct web_request *request, enum http_status status, const char *why);
void web_send_json(struct web_request *request, const json_t *value);

/* Has the value freed with the request. */
json_t *web_keep(struct web_request *request, json_t *value);

/* The statement's one JSON value, or NULL. */
json_t *web_try(struct web_request *request, const char *sql, const char *parameter);

/* These give NULL once they have refused the request. */
json_t *web_read(struct web_request *request, const char *sql, const char *parameter);
json_t *web_read_stats(struct web_request *request, struct stats_cache *cache, const char *key);

/* By the subject, with public_domain() or public_status(). */
json_t *web_find_domain(struct web_request *request, const char *sql);

/* By the subject, with its `scores` if they are published. */
json_t *web_find_registrar(struct web_request *request);

/* An absolute URL on the public site. `name` is escaped. */
const char *web_url(struct web_request *request, const char *path, const char *name);

/* A stored name without its final dot: as it is, and with U-labels. */
const char *web_ascii_name(struct web_request *request, const char *stored);
const char *web_unicode_name(struct web_request *request, const char *stored);

/* The envelope of draft-bertoldi-regext-rdap-reliability-scoring: a third party's while it is fresh, else the
 * agent's own. NULL if there is none to publish. It is freed with the request. */
json_t *assessment_of_domain(struct web_request *request, const json_t *domain);
json_t *assessment_of_registrar(struct web_request *request, const json_t *registrar);

/* Whether that would be a third party's. */
bool assessment_is_imported(const struct web_request *request, const json_t *subject);

/* For a page. */
void assessment_show_imported(struct web_request *request, const json_t *envelope);

/* Text can enter a page only escaped. This is like printf with %s, %d, %lld and %.1f alone. Each %s is
 * escaped, for an element or a quoted attribute. */
void html(struct http_call *call, const char *format, ...) __attribute__((format(printf, 2, 3)));

/* Links are relative, so that a proxy may serve the pages under any path. */
void html_begin(struct http_call *call, const char *title, bool with_search);
void html_end(struct http_call *call);

void html_search(struct http_call *call, bool prominent);

/* From RFC 3339. */
void html_time(struct http_call *call, const char *time);

/* With thousands set off. */
const char *html_number(struct http_call *call, json_int_t number);

/* "3 hours". */
const char *html_duration(struct http_call *call, json_int_t seconds);

/* The style sheet, the icon and robots.txt. False for any other path. */
bool html_serve_asset(struct http_call *call);
