#include "registry/web/html.h"

#include "base/memory.h"
#include "base/text_file.h"

#include <stdarg.h>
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
