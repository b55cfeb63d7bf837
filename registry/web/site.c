#include "registry/web/site.h"

#include "base/memory.h"
#include "base/parse.h"
#include "dns/name.h"
#include "policy/survey.h"
#include "registry/fields.h"
#include "registry/web/request.h"

#include <stdlib.h>
#include <string.h>

static void route_home(struct web_request *request)
{
    struct http_call *call = request->call;
    html_begin(call, "DNSSEC automation", false);
    html(call, "<section class=\"intro\"><h1>Why has my DS record not changed?</h1><p>See what the name "
               "servers of a domain "
               "ask for, what was decided, and what to do next.</p>");
    html_search(call, true);
    html(call, "</section>");
    html_end(call);
}

/* People paste addresses from their browsers. */
static void route_search(struct web_request *request)
{
    struct http_call *call = request->call;
    char *typed = parse_trim(arena_copy_text(&call->arena, http_argument(call, "name")));
    uint8_t name[NAME_SIZE_MAX];
    struct error ignored;
    if (strstr(typed, "://")) {
        typed = strstr(typed, "://") + strlen("://");
        typed[strcspn(typed, "/:?#")] = '\0';
    }
    if (!*typed || !name_parse_typed(typed, name, &ignored) || !*name) {
        web_refuse(request, HTTP_BAD_REQUEST, "That is not a domain name.");
        return;
    }
    call->status = HTTP_SEE_OTHER;
    call->location = arena_printf(&call->arena, "domain/%s",
                                  http_escape(web_ascii_name(request, name_text(name).text), &call->arena));
}

static void show_scores(struct http_call *call, const json_t *scores)
{
    const json_int_t total = member_number(scores, "domains");
    html(call,
         "<section class=\"card\"><h2>Reliability</h2><p class=\"score\"><b>%.1f</b> of %d</p><p "
         "class=\"quiet\">The mean "
         "of its %s assessed domains. The page of each shows where its points come from.</p><table "
         "class=\"bars\">",
         json_number_value(json_object_get(scores, "mean")), SURVEY_SCORE_MAX, html_number(call, total));
    for (int score = SURVEY_SCORE_MAX; score >= 0; score--) {
        const json_int_t count = member_number(json_object_get(scores, "counts"), sql_number(score).text);
        if (count)
            html(call,
                 "<tr><th scope=\"row\">%d of %d</th><td><progress value=\"%lld\" "
                 "max=\"%lld\"></progress></td><td>%s</td></tr>",
                 score, SURVEY_SCORE_MAX, count, total, html_number(call, count));
    }
    html(call, "</table></section>");
}

static void route_registrar(struct web_request *request)
{
    struct http_call *call = request->call;
    const json_t *registrar = web_find_registrar(request);
    if (!registrar)
        return;
    const char *id = member_text(registrar, "id");
    json_t *assessment = assessment_of_registrar(request, registrar);
    const bool imported = assessment_is_imported(request, registrar);
    if (request->format == FORMAT_JSON) {
        web_send_json(
            request,
            web_keep(request, json_pack("{ss sb sO? sO?}", "id", id, "automates",
                                        member_is_true(registrar, "automates"), "assessment", assessment,
                                        "scores", imported ? NULL : json_object_get(registrar, "scores"))));
        return;
    }
    html_begin(call, id, true);
    html(call, "<h1><bdi>%s</bdi> <small>registrar</small></h1>", id);
    if (member_is_true(registrar, "automates"))
        html(call, "<p>It maintains the DS records of its domains itself.</p>");
    if (imported)
        assessment_show_imported(request, assessment);
    else if (assessment)
        show_scores(call, json_object_get(registrar, "scores"));
    else
        html(call, "<p class=\"quiet\">No assessment is published.</p>");
    html_end(call);
}

struct site {
    struct sites *all;
    bool for_operators;
    struct connections *connections; /* its own, so that the public cannot keep a health check waiting */
    struct http_server *server;
};

struct sites {
    const struct settings *settings;
    const struct worker_env *env; /* once they are started */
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
        .stalled = site->all->env ? *site->all->env->stalled : NULL,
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
