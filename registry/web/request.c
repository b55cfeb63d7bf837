#include "registry/web/request.h"

#include "base/log.h"
#include "base/memory.h"
#include "dns/name.h"
#include "registry/fields.h"

#include <idn2.h>
#include <stdlib.h>
#include <string.h>

json_t *visit_keep(struct visit *visit, json_t *value)
{
    json_array_append_new(visit->kept, value);
    return value;
}

void visit_send_json(struct visit *visit, const json_t *value)
{
    char *text = memory_require(json_dumps(value, JSON_COMPACT | JSON_REAL_PRECISION(15)));
    visit->call->type = visit->format == FORMAT_RDAP ? "application/rdap+json" : "application/json";
    buffer_add_text(&visit->call->body, text);
    buffer_add_char(&visit->call->body, '\n');
    free(text);
}

/* RFC 9083 §6 */
void visit_refuse(struct visit *visit, enum http_status status, const char *why)
{
    struct http_call *call = visit->call;
    call->status = status;
    if (visit->format == FORMAT_HTML) {
        html_begin(call, http_status_text(status), false);
        html(call, "<section class=\"hero\"><h1>%s</h1><p>%s</p>", http_status_text(status), why);
        html_search(call, true);
        html(call, "</section>");
        html_end(call);
        return;
    }
    json_t *error = visit_keep(visit, json_pack("{si ss s[s]}", "errorCode", status, "title",
                                                http_status_text(status), "description", why));
    if (visit->format == FORMAT_RDAP)
        member_set(error, "rdapConformance", json_pack("[s]", "rdap_level_0"));
    visit_send_json(visit, error);
}

static json_t *require_read(struct visit *visit, json_t *value)
{
    if (!value)
        visit_refuse(visit, HTTP_UNAVAILABLE, "The database is busy or out of reach. Try again shortly.");
    return value;
}

json_t *visit_try(struct visit *visit, const char *sql, const char *parameter)
{
    struct error error;
    PGconn *connection = connections_take(visit->connections, &error);
    json_t *value = connection ? database_json(connection, sql, parameter != NULL, &parameter, &error) : NULL;
    if (connection)
        connections_give(visit->connections, connection);
    /* The workers warn of an outage, and not once for each visitor. */
    if (!value)
        log_debug("http: %s", error.text);
    return visit_keep(visit, value);
}

json_t *visit_read(struct visit *visit, const char *sql, const char *parameter)
{
    return require_read(visit, visit_try(visit, sql, parameter));
}

json_t *visit_census(struct visit *visit, struct census *census, const char *key)
{
    return require_read(visit, visit_keep(visit, census_get(census, key, &(uint64_t){0})));
}

static json_t *require_found(struct visit *visit, json_t *value, const char *why)
{
    if (!json_is_null(value))
        return value;
    visit_refuse(visit, HTTP_NOT_FOUND, why);
    return NULL;
}

json_t *visit_find_domain(struct visit *visit, const char *sql)
{
    uint8_t name[NAME_SIZE_MAX];
    struct error error;
    if (!*visit->subject || !name_parse_typed(visit->subject, name, &error) || !*name) {
        visit_refuse(visit, HTTP_BAD_REQUEST, "That is not a domain name.");
        return NULL;
    }
    const char *stored = arena_copy_text(&visit->call->arena, name_text(name).text);
    return require_found(
        visit, visit_read(visit, sql, stored),
        arena_printf(&visit->call->arena, "%s is not a delegation here.", visit_ascii_name(visit, stored)));
}

json_t *visit_find_registrar(struct visit *visit)
{
    struct error error;
    const char *id = field_registrar(visit->subject, &visit->call->arena, &error);
    if (!id) {
        visit_refuse(visit, HTTP_BAD_REQUEST, "That is not a registrar's ID.");
        return NULL;
    }
    json_t *registrar = require_found(visit, visit_read(visit, "SELECT public_registrar($1)", id),
                                      "There is no such registrar.");
    if (!registrar || visit->settings->assessments != ASSESSMENTS_ALL)
        return registrar;
    json_t *scores = visit_census(visit, visit->scores, member_text(registrar, "id"));
    json_object_set(registrar, "scores", scores);
    return scores ? registrar : NULL;
}

const char *visit_url(struct visit *visit, const char *path, const char *name)
{
    struct arena *arena = &visit->call->arena;
    const char *host = http_header(visit->call, "Host");
    const char *base = visit->settings->http_url;
    const enum door door = visit->settings->listen[DOOR_HTTP].count ? DOOR_HTTP : DOOR_ADMIN;
    if (!*host || host[strspn(host, "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789.-:[]")])
        host = arena_copy_text(arena, endpoint_text(visit->settings->listen[door].items).text);
    base = base ? base : arena_printf(arena, "http://%s", host);
    return arena_printf(arena, "%.*s%s%s", (int)strlen(base) - (base[strlen(base) - 1] == '/'), base, path,
                        http_escape(name, arena));
}

const char *visit_ascii_name(struct visit *visit, const char *stored)
{
    return name_without_dot(stored, &visit->call->arena);
}

/* Only where that leads back to the same name, since an invalid A-label can decode to anything. */
const char *visit_unicode_name(struct visit *visit, const char *stored)
{
    const char *ascii = visit_ascii_name(visit, stored);
    char *unicode = NULL;
    uint8_t again[NAME_SIZE_MAX];
    struct error error;
    bool sound = strstr(ascii, "xn--") && idn2_to_unicode_8z8z(ascii, &unicode, 0) == IDN2_OK &&
                 name_parse_typed(unicode, again, &error) && strcmp(name_text(again).text, stored) == 0;
    const char *text = sound ? arena_copy_text(&visit->call->arena, unicode) : ascii;
    idn2_free(unicode);
    return text;
}
