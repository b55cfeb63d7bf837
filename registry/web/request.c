#include "registry/web/request.h"

#include "base/log.h"
#include "base/memory.h"
#include "dns/name.h"
#include "policy/survey.h"
#include "registry/fields.h"

#include <idn2.h>
#include <stdlib.h>
#include <string.h>

json_t *web_keep(struct web_request *request, json_t *value)
{
    json_array_append_new(request->kept, value);
    return value;
}

void web_send_json(struct web_request *request, const json_t *value)
{
    char *text = memory_require(json_dumps(value, JSON_COMPACT | JSON_REAL_PRECISION(15)));
    request->call->type = request->format == FORMAT_RDAP ? "application/rdap+json" : "application/json";
    buffer_add_text(&request->call->body, text);
    buffer_add_char(&request->call->body, '\n');
    free(text);
}

/* RFC 9083 §6 */
void web_refuse(struct web_request *request, enum http_status status, const char *why)
{
    struct http_call *call = request->call;
    call->status = status;
    if (request->format == FORMAT_HTML) {
        html_begin(call, http_status_text(status), false);
        html(call, "<section class=\"intro\"><h1>%s</h1><p>%s</p>", http_status_text(status), why);
        html_search(call, true);
        html(call, "</section>");
        html_end(call);
        return;
    }
    json_t *error = web_keep(request, json_pack("{si ss s[s]}", "errorCode", status, "title",
                                                http_status_text(status), "description", why));
    if (request->format == FORMAT_RDAP)
        member_set(error, "rdapConformance", json_pack("[s]", "rdap_level_0"));
    web_send_json(request, error);
}

static json_t *require_read(struct web_request *request, json_t *value)
{
    if (!value)
        web_refuse(request, HTTP_UNAVAILABLE, "The database is busy or out of reach. Try again shortly.");
    return value;
}

json_t *web_try(struct web_request *request, const char *sql, const char *parameter)
{
    struct error error;
    PGconn *connection = connections_take(request->connections, &error);
    json_t *value = connection ? database_json(connection, sql, parameter != NULL, &parameter, &error) : NULL;
    if (connection)
        connections_give(request->connections, connection);
    /* The workers already warn of an outage, so it is not repeated for each request. */
    if (!value)
        log_debug("http: %s", error.text);
    return web_keep(request, value);
}

json_t *web_read(struct web_request *request, const char *sql, const char *parameter)
{
    return require_read(request, web_try(request, sql, parameter));
}

json_t *web_read_stats(struct web_request *request, struct stats_cache *cache, const char *key)
{
    return require_read(request, web_keep(request, stats_cache_get(cache, key, &(uint64_t){0})));
}

static json_t *require_found(struct web_request *request, json_t *value, const char *why)
{
    if (!json_is_null(value))
        return value;
    web_refuse(request, HTTP_NOT_FOUND, why);
    return NULL;
}

json_t *web_find_domain(struct web_request *request, const char *sql)
{
    uint8_t name[NAME_SIZE_MAX];
    struct error error;
    if (!*request->subject || !name_parse_typed(request->subject, name, &error) || !*name) {
        web_refuse(request, HTTP_BAD_REQUEST, "That is not a domain name.");
        return NULL;
    }
    const char *stored = arena_copy_text(&request->call->arena, name_text(name).text);
    return require_found(
        request, web_read(request, sql, stored),
        arena_printf(&request->call->arena, "%s is not a delegation here.", web_ascii_name(request, stored)));
}

json_t *web_find_registrar(struct web_request *request)
{
    struct error error;
    const char *id = field_registrar(request->subject, &request->call->arena, &error);
    if (!id) {
        web_refuse(request, HTTP_BAD_REQUEST, "That is not a registrar's ID.");
        return NULL;
    }
    json_t *registrar = require_found(request, web_read(request, "SELECT public_registrar($1)", id),
                                      "There is no such registrar.");
    if (!registrar || request->settings->assessments != ASSESSMENTS_ALL)
        return registrar;
    json_t *scores = web_read_stats(request, request->scores, member_text(registrar, "id"));
    json_object_set(registrar, "scores", scores);
    return scores ? registrar : NULL;
}

const char *web_url(struct web_request *request, const char *path, const char *name)
{
    struct arena *arena = &request->call->arena;
    const char *host = http_header(request->call, "Host");
    const char *base = request->settings->http_url;
    const enum listener_kind listener =
        request->settings->listen[LISTENER_HTTP].count ? LISTENER_HTTP : LISTENER_ADMIN;
    if (!*host || host[strspn(host, "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789.-:[]")])
        host = arena_copy_text(arena, endpoint_text(request->settings->listen[listener].items).text);
    base = base ? base : arena_printf(arena, "http://%s", host);
    return arena_printf(arena, "%.*s%s%s", (int)strlen(base) - (base[strlen(base) - 1] == '/'), base, path,
                        http_escape(name, arena));
}

const char *web_ascii_name(struct web_request *request, const char *stored)
{
    return name_without_dot(stored, &request->call->arena);
}

/* Only where that leads back to the same name, since an invalid A-label can decode to anything. */
const char *web_unicode_name(struct web_request *request, const char *stored)
{
    const char *ascii = web_ascii_name(request, stored);
    char *unicode = NULL;
    uint8_t again[NAME_SIZE_MAX];
    struct error error;
    bool sound = strstr(ascii, "xn--") && idn2_to_unicode_8z8z(ascii, &unicode, 0) == IDN2_OK &&
                 name_parse_typed(unicode, again, &error) && strcmp(name_text(again).text, stored) == 0;
    const char *text = sound ? arena_copy_text(&request->call->arena, unicode) : ascii;
    idn2_free(unicode);
    return text;
}

bool assessment_is_imported(const struct web_request *request, const json_t *subject)
{
    return request->settings->assessments != ASSESSMENTS_NONE &&
           json_is_object(json_object_get(subject, "imported"));
}

static json_t *choose(struct web_request *request, const json_t *subject, json_t *score, const char *time,
                      const char *evidence)
{
    if (assessment_is_imported(request, subject))
        return json_object_get(subject, "imported");
    if (request->settings->assessments != ASSESSMENTS_ALL || !json_is_number(score))
        return NULL;
    return web_keep(request,
                    json_pack("{ss sO si ss ss ss}", "scoreScheme", SURVEY_SCHEME, "scoreValue", score,
                              "scoreMaxValue", SURVEY_SCORE_MAX, "scoreDate", time, "scoreIssuer",
                              request->settings->assessment_issuer, "evidenceUri", evidence));
}

json_t *assessment_of_domain(struct web_request *request, const json_t *domain)
{
    return choose(request, domain, json_object_get(domain, "score"), member_text(domain, "surveyed"),
                  web_url(request, "/domain/", web_ascii_name(request, member_text(domain, "domain"))));
}

json_t *assessment_of_registrar(struct web_request *request, const json_t *registrar)
{
    const json_t *scores = json_object_get(registrar, "scores");
    return choose(request, registrar, json_object_get(scores, "mean"), member_text(scores, "time"),
                  web_url(request, "/registrar/", member_text(registrar, "id")));
}

void assessment_show_imported(struct web_request *request, const json_t *envelope)
{
    struct http_call *call = request->call;
    const json_t *value = json_object_get(envelope, "scoreValue");
    const json_t *most = json_object_get(envelope, "scoreMaxValue");
    html(call, "<section class=\"card\"><h2>Reliability</h2>");
    if (json_is_number(value))
        html(call, "<p class=\"score\"><b>%s</b>%s</p>",
             arena_printf(&call->arena, "%g", json_number_value(value)),
             json_is_number(most) ? arena_printf(&call->arena, " of %g", json_number_value(most)) : "");
    html(call, "<dl><dt>Assessed by</dt><dd>%s</dd><dt>Scheme</dt><dd>%s</dd><dt>Date</dt><dd>%s</dd></dl>",
         member_or_null(envelope, "scoreIssuer") ? member_text(envelope, "scoreIssuer") : "a third party",
         member_text(envelope, "scoreScheme"), member_text(envelope, "scoreDate"));
    if (field_is_web_url(member_text(envelope, "evidenceUri")))
        html(call, "<p><a rel=\"nofollow\" href=\"%s\">Its evidence</a></p>",
             member_text(envelope, "evidenceUri"));
    html(call, "</section>");
}
