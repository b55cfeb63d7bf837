/* A request to the public site. The parts: the decoded path, and the value of every argument and header. */
#include "base/text_file.h"
#include "registry/web/site.h"
#include "tests/fuzz/fuzz.h"
#include "tests/fuzz/stand_ins.h"

#include <string.h>

static const char *finds_nothing(const char *sql)
{
    (void)sql;
    return "null";
}

static const char *finds_something(const char *sql)
{
    return strstr(sql, "public_registrar(")
               ? "{\"id\": \"reg\"}"
               : "{\"domain\": \"xn--bcher-kva.example.\", \"registrar\": \"reg\"}";
}

static bool request(const char *path, const char *(*database)(const char *sql))
{
    struct http_call call = {.path = path, .status = HTTP_OK};
    stand_ins.database = database;
    stand_in_site.handle(stand_in_site.context, &call);
    REQUIRE(text_is_utf8(buffer_text(&call.body)));
    REQUIRE(!call.type || !strstr(call.type, "html") || !strstr(buffer_text(&call.body), "<script"));
    REQUIRE(!call.location || !strpbrk(call.location, "\r\n:"));
    buffer_free(&call.body);
    arena_clear(&call.arena);
    return call.status < HTTP_BAD_REQUEST;
}

/* The site lasts until the process ends. It is never started, so nothing listens. */
static void make_site(void)
{
    struct error error;
    struct settings *settings = fuzz_settings_with("http-listen = 127.0.0.1:8080");
    settings->assessments = ASSESSMENTS_IMPORTED;
    REQUIRE(sites_new(NULL, settings, &error));
}

bool fuzz_http(struct rdata input, struct arena *arena)
{
    if (!stand_in_site.handle)
        make_site();
    const char *path = fuzz_text_part(&input, arena);
    stand_ins.http_value = fuzz_text_part(&input, arena);
    request(path, finds_nothing);
    return request(path, finds_something);
}
