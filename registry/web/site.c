#include "registry/web/site.h"

#include "base/memory.h"
#include "registry/fields.h"
#include "registry/web/request.h"

#include <stdlib.h>
#include <string.h>

struct site {
    struct sites *all;
    bool for_operators;
    struct connections *connections; /* its own, so that the public cannot keep a health check waiting */
    struct http_server *server;
};

struct sites {
    const struct settings *settings;
    const struct worker_env *env;
    struct site public, admin;
    struct stats_cache scores, overview;
    char overview_sql[64];
};

/* A path that ends in / takes the rest as its subject. The first that fits counts. */
static const struct {
    const char *path;
    route *follow;
    bool for_operators;
} routes[] = {
    {"/rdap/domain/", route_rdap_domain, false},
    {"/rdap/entity/", route_rdap_entity, false},
    {"/rdap/help", route_rdap_help, false},
    {"/rdap/", route_rdap_other, false},
    {"/domain/", route_status, false},
    {"/domain", route_search, false},
    {"/registrar/", route_registrar, false},
    {"/metrics", route_metrics, true},
    {"/healthz", route_health, true},
};

static route *find_route(const struct site *site, struct web_request *request)
{
    const char *path = request->call->path;
    if (strcmp(path, "/") == 0)
        return site->for_operators ? route_overview : route_home;
    for (size_t i = 0; i < COUNT_OF(routes); i++) {
        const size_t size = strlen(routes[i].path);
        if ((site->for_operators || !routes[i].for_operators) && strncmp(path, routes[i].path, size) == 0 &&
            (!path[size] || path[size - 1] == '/')) {
            request->subject = path + size;
            return routes[i].follow;
        }
    }
    return NULL;
}

static enum format format_for(const struct http_call *call)
{
    const char *accepted = http_header(call, "Accept");
    if (strncmp(call->path, "/rdap/", strlen("/rdap/")) == 0)
        return FORMAT_RDAP;
    return strcmp(http_argument(call, "format"), "json") == 0 ||
                   (strstr(accepted, "json") && !strstr(accepted, "html"))
               ? FORMAT_JSON
               : FORMAT_HTML;
}

static const char *refusal_text(enum http_status status)
{
    return status == HTTP_TOO_MANY     ? "There were too many requests from your address. Try again shortly."
           : status == HTTP_BAD_METHOD ? "Nothing here can be changed; use GET or HEAD."
                                       : "The request is too long.";
}

static void handle(void *context, struct http_call *call)
{
    const struct site *site = context;
    struct web_request request = {
        .call = call,
        .format = format_for(call),
        .for_operators = site->for_operators,
        .settings = site->all->settings,
        .stalled = *site->all->env->stalled,
        .connections = site->connections,
        .scores = &site->all->scores,
        .overview = &site->all->overview,
        .kept = json_array(),
    };
    route *follow = find_route(site, &request);
    call->for_any_origin = !site->for_operators; /* RFC 7480 §5.6 */
    if (call->status != HTTP_OK)
        web_refuse(&request, call->status, refusal_text(call->status));
    else if (follow)
        follow(&request);
    else if (!html_serve_asset(call))
        web_refuse(&request, HTTP_NOT_FOUND, "There is no such page.");
    json_decref(request.kept);
}

static bool set_up(struct sites *all, struct site *site, struct store *store, enum listener_kind listener,
                   struct error *error)
{
    if (!all->settings->listen[listener].count)
        return true;
    site->all = all;
    site->for_operators = listener == LISTENER_ADMIN;
    site->connections =
        connections_new(store, all->settings, site->for_operators ? 2 : LIMIT_HTTP_DATABASE_CONNECTIONS, true,
                        "SET statement_timeout = '10s'");
    return (site->server = http_server_new(all->settings, handle, site, error));
}

struct sites *sites_new(struct store *store, const struct settings *settings, struct error *error)
{
    struct sites *all = memory_new(sizeof(*all));
    all->settings = settings;
    snprintf(all->overview_sql, sizeof(all->overview_sql), "SELECT overview(%s)",
             sql_number((int64_t)settings->scan_interval_ms).text);
    bool ok = !settings->http_url || field_is_web_url(settings->http_url) ||
              error_set(error, "http-url: \"%s\" is not an http or https URL", settings->http_url);
    if (ok && set_up(all, &all->public, store, LISTENER_HTTP, error) &&
        set_up(all, &all->admin, store, LISTENER_ADMIN, error))
        return all;
    sites_free(all);
    return NULL;
}

void sites_start(struct sites *all, const struct sockets *listeners, const struct worker_env *env)
{
    all->env = env;
    if ((all->public.server || all->admin.server) && all->settings->assessments == ASSESSMENTS_ALL)
        stats_cache_start(&all->scores, env, "SELECT registrar_scores()");
    if (all->admin.server) {
        stats_cache_start(&all->overview, env, all->overview_sql);
        http_server_start(all->admin.server, &listeners[LISTENER_ADMIN], env);
    }
    if (all->public.server)
        http_server_start(all->public.server, &listeners[LISTENER_HTTP], env);
}

void sites_stop(struct sites *all)
{
    if (!all)
        return;
    http_server_stop(all->public.server);
    http_server_stop(all->admin.server);
    stats_cache_stop(&all->scores);
    stats_cache_stop(&all->overview);
}

bool sites_have_ended(const struct sites *all)
{
    return !all || (http_server_has_ended(all->public.server) && http_server_has_ended(all->admin.server) &&
                    worker_has_ended(&all->scores.worker) && worker_has_ended(&all->overview.worker));
}

void sites_free(struct sites *all)
{
    if (!all)
        return;
    sites_stop(all);
    http_server_free(all->public.server);
    http_server_free(all->admin.server);
    stats_cache_clear(&all->scores);
    stats_cache_clear(&all->overview);
    connections_free(all->public.connections);
    connections_free(all->admin.connections);
    free(all);
}
