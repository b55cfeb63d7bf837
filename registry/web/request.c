#include "registry/web/request.h"

#include "base/log.h"
#include "base/memory.h"
#include "base/text_file.h"
#include "dns/name.h"
#include "policy/survey.h"
#include "registry/fields.h"

#include <idn2.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>
#include <sys/param.h>

/* From registry/web/style.css, by the Makefile. */
extern const char html_style[];

/* Controls that reorder text could make one name look like another. */
static bool is_bidi_control(const char *text)
{
    const uint8_t *at = (const uint8_t *)text;
    return at[0] == 0xE2 && ((at[1] == 0x80 && at[2] >= 0xAA && at[2] <= 0xAE) ||
                             (at[1] == 0x81 && at[2] >= 0xA6 && at[2] <= 0xA9));
}

static void add_escaped(struct buffer *out, const char *text)
{
    for (size_t size; *text; text += size ? size : 1) {
        size = text_character_size(text);
        if (strchr("<>&\"'", *text))
            buffer_printf(out, "&#%d;", *text);
        else if (!size || (uint8_t)*text < ' ' || is_bidi_control(text))
            buffer_add_text(out, "\xEF\xBF\xBD");
        else
            buffer_add(out, text, size);
    }
}

void html(struct http_call *call, const char *format, ...)
{
    va_list values;
    va_start(values, format);
    for (const char *mark; (mark = strchr(format, '%')); format = mark + 1 + strcspn(mark + 1, "sdf%") + 1) {
        buffer_add(&call->body, format, (size_t)(mark - format));
        if (mark[1] == 's')
            add_escaped(&call->body, va_arg(values, const char *));
        else if (mark[1] == 'd')
            buffer_printf(&call->body, "%d", va_arg(values, int));
        else if (mark[1] == 'l')
            buffer_printf(&call->body, "%lld", va_arg(values, long long));
        else if (mark[1] == '.')
            buffer_printf(&call->body, "%.1f", va_arg(values, double));
        else
            buffer_add_char(&call->body, '%');
    }
    buffer_add_text(&call->body, format);
    va_end(values);
}

/* The relative path to the site's root, such as "./" or "../". A page that exists is at most one level deep:
 * any further slash was an escaped one in its subject. */
static const char *html_root(struct http_call *call)
{
    static const char steps[] = "../../../../../../../../";
    size_t depth = 0;
    for (const char *at = call->path; *at && (at = strchr(at + 1, '/'));)
        depth++;
    depth = MIN(depth, call->status == HTTP_OK ? 1 : strlen(steps) / strlen("../"));
    return depth ? steps + strlen(steps) - depth * strlen("../") : "./";
}

void html_search(struct http_call *call, bool prominent)
{
    html(call,
         "<form class=\"%s\" action=\"%sdomain\" role=\"search\"><input name=\"name\" type=\"search\" "
         "required "
         "maxlength=\"300\" aria-label=\"Domain name\" placeholder=\"Domain name\" autocapitalize=\"none\" "
         "spellcheck=\"false\" value=\"%s\"><button>Look up</button></form>",
         prominent ? "search big" : "search", html_root(call), http_argument(call, "name"));
}

void html_begin(struct http_call *call, const char *title, bool with_search)
{
    const char *root = html_root(call);
    call->type = "text/html; charset=utf-8";
    html(
        call,
        "<!DOCTYPE html>\n<html lang=\"en\"><head><meta charset=\"utf-8\">"
        "<meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">"
        "<meta name=\"color-scheme\" content=\"light dark\"><title>%s</title>"
        "<link rel=\"stylesheet\" href=\"%sstyle.css\"><link rel=\"icon\" href=\"%sicon.svg\"></head>\n"
        "<body><header><a class=\"brand\" href=\"%s\"><img src=\"%sicon.svg\" alt=\"\">DNSSEC automation</a>",
        title, root, root, root, root);
    if (with_search)
        html_search(call, false);
    html(call, "</header>\n<main>");
}

void html_end(struct http_call *call)
{
    html(call, "</main>\n<footer>cdsagent · times are UTC</footer></body></html>\n");
}

void html_time(struct http_call *call, const char *time)
{
    const char *clock = strchr(time, 'T');
    html(call, "<time datetime=\"%s\">%s</time>", time,
         arena_printf(&call->arena, "%.10s %.5s", time, clock ? clock + 1 : ""));
}

const char *html_number(struct http_call *call, json_int_t number)
{
    return number < 1000
               ? arena_printf(&call->arena, "%lld", number)
               : arena_printf(&call->arena, "%s,%03lld", html_number(call, number / 1000), number % 1000);
}

const char *html_duration(struct http_call *call, json_int_t seconds)
{
    static const struct {
        json_int_t seconds;
        const char *name;
    } units[] = {{86400, "day"}, {3600, "hour"}, {60, "minute"}, {1, "second"}};
    size_t unit = 0;
    while (unit + 1 < COUNT_OF(units) && seconds < 2 * units[unit].seconds &&
           (!seconds || seconds % units[unit].seconds))
        unit++;
    const json_int_t count = (seconds + units[unit].seconds / 2) / units[unit].seconds;
    return arena_printf(&call->arena, "%lld %s%s", count, units[unit].name, count == 1 ? "" : "s");
}

bool html_serve_asset(struct http_call *call)
{
    static const struct {
        const char *path, *type, *content;
    } assets[] = {
        {"/style.css", "text/css; charset=utf-8", html_style},
        {"/robots.txt", "text/plain; charset=utf-8", "User-agent: *\nDisallow: /\n"},
        {"/icon.svg", "image/svg+xml",
         "<svg xmlns=\"http://www.w3.org/2000/svg\" viewBox=\"0 0 32 32\"><rect width=\"32\" height=\"32\" "
         "rx=\"8\" "
         "fill=\"#2563c9\"/><g fill=\"none\" stroke=\"#fff\" stroke-width=\"2.6\" "
         "stroke-linecap=\"round\"><circle "
         "cx=\"10.5\" cy=\"16\" r=\"4.5\"/><path d=\"M15 16h11M21 16v4.5M26 16v3\"/></g></svg>"},
    };
    for (size_t i = 0; i < COUNT_OF(assets); i++) {
        if (strcmp(call->path, assets[i].path) == 0) {
            call->type = assets[i].type;
            buffer_add_text(&call->body, assets[i].content);
            return true;
        }
    }
    return false;
}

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
        log_event(LOG_LEVEL_DEBUG, NULL, "http", NULL, "%s", error.text);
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
