/* A domain's status page: why its DS set is as it is. */
#include "base/memory.h"
#include "dns/ds.h"
#include "dns/key.h"
#include "dns/wire.h"
#include "policy/json.h"
#include "registry/web/request.h"
#include "registry/web/status.h"

#include <string.h>
#include <sys/param.h>

enum {
    DRAWING_WIDTH = 420,
    BOX_WIDTH = 172,
    BOX_HEIGHT = 66,
    ROW_HEIGHT = 78,
    TOP_MARGIN = 26,
    ARROW_END_LENGTH = 12,
    MOST_DRAWN = 12,
};

static const char *algorithm_name(struct http_call *call, json_int_t algorithm)
{
    static const char *const names[] = {
        [ALGORITHM_RSASHA1] = "RSA/SHA-1",      [ALGORITHM_RSASHA1_NSEC3] = "RSA/SHA-1",
        [ALGORITHM_RSASHA256] = "RSA/SHA-256",  [ALGORITHM_RSASHA512] = "RSA/SHA-512",
        [ALGORITHM_ECDSA_P256] = "ECDSA P-256", [ALGORITHM_ECDSA_P384] = "ECDSA P-384",
        [ALGORITHM_ED25519] = "Ed25519",        [ALGORITHM_ED448] = "Ed448",
    };
    return algorithm >= 0 && algorithm <= ALGORITHM_ED448 && names[algorithm]
               ? names[algorithm]
               : arena_printf(&call->arena, "algorithm %lld", algorithm);
}

static const char *digest_name(struct http_call *call, uint8_t type)
{
    return type == DIGEST_SHA256   ? "SHA-256 digest"
           : type == DIGEST_SHA384 ? "SHA-384 digest"
           : type == DIGEST_SHA1   ? "SHA-1 digest"
                                   : arena_printf(&call->arena, "digest type %u", type);
}

static void draw_box(struct http_call *call, int x, size_t row, const char *tone, const char *const lines[3])
{
    const int y = TOP_MARGIN + (int)row * ROW_HEIGHT;
    html(call,
         "<g class=\"box %s\"><rect x=\"%d\" y=\"%d\" width=\"%d\" height=\"%d\" rx=\"9\"/><text "
         "class=\"title\" x=\"%d\" "
         "y=\"%d\">%s</text><text x=\"%d\" y=\"%d\">%s</text><text class=\"note\" x=\"%d\" "
         "y=\"%d\">%s</text></g>",
         tone, x, y, BOX_WIDTH, BOX_HEIGHT, x + 12, y + 21, lines[0], x + 12, y + 39, lines[1], x + 12,
         y + 56, lines[2]);
}

static void draw_arrow(struct http_call *call, size_t from, size_t to, bool checked)
{
    const int start = TOP_MARGIN + (int)from * ROW_HEIGHT + BOX_HEIGHT / 2;
    const int end = TOP_MARGIN + (int)to * ROW_HEIGHT + BOX_HEIGHT / 2;
    const int right = DRAWING_WIDTH - BOX_WIDTH - 3;
    html(call, "<path class=\"arrow %s\" d=\"M%d %dC%d %d %d %d %d %dH%dm-7 -5l7 5l-7 5\"/>",
         checked ? "good" : "unchecked", BOX_WIDTH + 1, start, DRAWING_WIDTH / 2, start,
         DRAWING_WIDTH / 2 - ARROW_END_LENGTH, end, right - ARROW_END_LENGTH, end, right);
}

/* A set that was changed after the scan can be matched only by key tag. */
static void draw_ds(struct http_call *call, const json_t *status, struct rdata ds, size_t row)
{
    const json_t *keys = json_object_get(status, "keys");
    const bool checked =
        !member_is_true(status, "ds_is_newer") && json_array_size(json_object_get(status, "servers"));
    bool found = false;
    for (size_t i = 0; i < json_array_size(keys); i++) {
        const json_t *key = json_array_get(keys, i);
        if (member_number(key, "tag") == ds_key_tag(ds) &&
            member_number(key, "algorithm") == ds_algorithm(ds) &&
            (!checked || member_is_true(key, "named"))) {
            draw_arrow(call, row, i, checked);
            found = true;
        }
    }
    draw_box(call, 1, row,
             !checked ? "neutral"
             : found  ? "good"
                      : "warning",
             (const char *const[]){arena_printf(&call->arena, "DS %u", ds_key_tag(ds)),
                                   digest_name(call, ds_digest_type(ds)),
                                   !checked ? "not checked yet"
                                   : found  ? "matches a key"
                                            : "no such key was seen"});
}

static void draw_key(struct http_call *call, const json_t *key, size_t row)
{
    const bool named = member_is_true(key, "named");
    const bool everywhere = member_is_true(key, "everywhere");
    draw_box(call, DRAWING_WIDTH - BOX_WIDTH - 1, row,
             !everywhere ? "warning"
             : named     ? "good"
                         : "neutral",
             (const char *const[]){arena_printf(&call->arena, "Key %lld", member_number(key, "tag")),
                                   algorithm_name(call, member_number(key, "algorithm")),
                                   !everywhere                     ? "not on every server"
                                   : named                         ? "on every server"
                                   : member_is_true(key, "wanted") ? "a DS is asked for"
                                                                   : "has no DS"});
}

/* Draws which DS record points to which key, or nothing if the status has neither. */
static void draw_keys(struct http_call *call, const json_t *status)
{
    const json_t *keys = json_object_get(status, "keys");
    struct rrset ds = {0};
    json_read_rrset(json_object_get(status, "ds"), DNS_TYPE_DS, &ds, &call->arena);
    ds.count = MIN(ds.count, MOST_DRAWN);
    const size_t rows = MAX(ds.count, json_array_size(keys));
    if (!rows)
        return;
    html(call,
         "<svg class=\"keys\" viewBox=\"0 0 %d %d\" role=\"img\" aria-label=\"Which DS record points to "
         "which key\">"
         "<text class=\"head\" x=\"2\" y=\"14\">In the parent</text><text class=\"head\" x=\"%d\" "
         "y=\"14\">In the zone</text>",
         DRAWING_WIDTH, TOP_MARGIN + (int)rows * ROW_HEIGHT - 8, DRAWING_WIDTH - BOX_WIDTH);
    for (size_t i = 0; i < ds.count; i++)
        draw_ds(call, status, ds.records[i], i);
    for (size_t i = 0; i < json_array_size(keys); i++)
        draw_key(call, json_array_get(keys, i), i);
    html(call, "</svg>");
}

static const struct {
    const char *member, *heading;
} columns[] = {
    {"answers", "Answers"},          {"cds", "CDS"},
    {"cdnskey", "CDNSKEY"},          {"validates", "Validates now"},
    {"authentic", "Request signed"}, {"safe", "Would validate"},
};

static void show_verdict(struct web_request *request, const json_t *status)
{
    struct http_call *call = request->call;
    const char *ascii = web_ascii_name(request, member_text(status, "domain"));
    const char *unicode = web_unicode_name(request, member_text(status, "domain"));
    const json_t *last = json_object_get(status, "last");
    html_begin(call, unicode, true);
    html(call, "<h1><bdi>%s</bdi> <small>%s</small></h1>", unicode, strcmp(ascii, unicode) == 0 ? "" : ascii);
    html(call, "<section class=\"verdict %s\"><p class=\"summary\">%s</p><p>%s</p>",
         member_text(status, "tone"), member_text(status, "summary"), member_text(status, "advice"));
    if (json_is_object(last))
        html(call, "<p class=\"detail\"><code>%s%s%s</code> %s</p>", member_text(last, "outcome"),
             member_or_null(last, "reason") ? " " : "", member_text(last, "reason"),
             member_text(last, "detail"));
    html(call, "</section>");
}

static void show_facts(struct http_call *call, const json_t *status)
{
    const json_t *last = json_object_get(status, "last");
    const char *registrar = member_or_null(status, "registrar");
    html(call, "<dl class=\"tiles\"><div><dt>Last scan</dt><dd>");
    if (json_is_object(last))
        html_time(call, member_text(last, "time"));
    else
        html(call, "none yet");
    html(call, "</dd></div><div><dt>Next scan</dt><dd>");
    if (member_is_true(status, "paused") || member_is_true(status, "due"))
        html(call, "%s", member_is_true(status, "paused") ? "after the pause" : "due now");
    else
        html_time(call, member_text(status, "next_scan"));
    html(call, "</dd></div><div><dt>Automation</dt><dd>%s</dd></div><div><dt>Registrar</dt><dd>",
         !member_is_true(status, "automation") ? "off"
         : member_is_true(status, "suspended") ? "suspended"
                                               : "on");
    if (registrar)
        html(call, "<a href=\"../registrar/%s\"><bdi>%s</bdi></a>", http_escape(registrar, &call->arena),
             registrar);
    else
        html(call, "none");
    html(call, "</dd></div></dl>");
}

/* True if it disagrees with others. */
static bool show_server(struct web_request *request, const json_t *server)
{
    struct http_call *call = request->call;
    const char *host = member_or_null(server, "host");
    bool differs = false;
    html(call, "<tr><th scope=\"row\">%s<small>%s</small></th>",
         host ? web_ascii_name(request, host) : "a former name server",
         member_or_null(server, "address") ? member_text(server, "address") : "no address");
    for (size_t i = 0; i < COUNT_OF(columns); i++) {
        const json_t *cell = json_object_get(json_object_get(server, "checks"), columns[i].member);
        html(call, "<td class=\"%s\" data-label=\"%s\"><span>%s<i>%s</i></span></td>",
             cell ? member_text(cell, "result") : "none", columns[i].heading,
             cell ? member_text(cell, "text") : "unknown",
             member_equals(cell, "result", "differs") ? " (differs)" : "");
        differs |= member_equals(cell, "result", "differs");
    }
    html(call, "</tr>");
    return differs;
}

static void show_servers(struct web_request *request, const json_t *status)
{
    struct http_call *call = request->call;
    const json_t *servers = json_object_get(status, "servers");
    const json_t *hosts = json_object_get(status, "name_servers");
    html(call, "<section class=\"card\"><h2>Name servers");
    if (!json_array_size(servers)) {
        html(call, "</h2><p class=\"quiet\">No scan has asked them all yet.</p><ul>");
        for (size_t i = 0; i < json_array_size(hosts); i++)
            html(call, "<li>%s</li>", web_ascii_name(request, texts_at(hosts, i)));
        html(call, "</ul></section>");
        return;
    }
    html(call, " <small>as of ");
    html_time(call, member_text(status, "surveyed"));
    html(call, "</small></h2><table class=\"grid\"><thead><tr><th scope=\"col\">Address</th>");
    for (size_t i = 0; i < COUNT_OF(columns); i++)
        html(call, "<th scope=\"col\">%s</th>", columns[i].heading);
    html(call, "</tr></thead><tbody>");
    bool disagree = false;
    for (size_t i = 0; i < json_array_size(servers); i++)
        disagree |= show_server(request, json_array_get(servers, i));
    html(call, "</tbody></table><p class=\"quiet\">%s</p></section>",
         disagree ? "≠ marks where the servers disagree." : "");
}

static void show_ttl(struct http_call *call, const json_t *status)
{
    html(call, "<p class=\"quiet\">Resolvers keep the DS records for %s.",
         html_duration(call, member_number(status, "ds_ttl")));
    if (member_or_null(status, "low_ttl_until")) {
        html(call, " The usual, longer TTL returns on ");
        html_time(call, member_text(status, "low_ttl_until"));
        html(call, ".");
    }
    html(call, "</p>");
}

static void show_keys(struct http_call *call, const json_t *status)
{
    const json_t *ds = json_object_get(status, "ds");
    html(call, "<section class=\"card\"><h2>DS records and keys</h2>");
    draw_keys(call, status);
    if (!json_array_size(ds))
        html(call, "<p class=\"quiet\">There is no DS record, so DNSSEC is off for this domain.</p>");
    for (size_t i = 0; i < json_array_size(ds); i++)
        html(call, "<code class=\"record\">%s</code>", texts_at(ds, i));
    if (json_array_size(ds))
        show_ttl(call, status);
    html(call, "</section>");
}

static void show_score(struct web_request *request, const json_t *status)
{
    struct http_call *call = request->call;
    const json_t *assessment = json_object_get(status, "assessment");
    const json_t *points = json_object_get(status, "points");
    if (!json_is_array(points)) {
        if (json_is_object(assessment))
            assessment_show_imported(request, assessment);
        return;
    }
    html(call,
         "<section class=\"card\"><h2>Reliability</h2><p class=\"score\"><b>%lld</b> of %lld</p><ul "
         "class=\"points\">",
         member_number(assessment, "scoreValue"), member_number(assessment, "scoreMaxValue"));
    for (size_t i = 0; i < json_array_size(points); i++) {
        const json_t *point = json_array_get(points, i);
        html(call, "<li class=\"%s\"><span>%s</span><b>%lld / %lld</b></li>",
             member_number(point, "points") ? "passed" : "missed", member_text(point, "text"),
             member_number(point, "points"), member_number(point, "most"));
    }
    html(call, "</ul></section>");
}

static void show_difference(struct http_call *call, const json_t *set, const json_t *other, const char *word)
{
    for (size_t i = 0; i < json_array_size(set); i++)
        if (!texts_have(other, texts_at(set, i)))
            html(call, "<span class=\"chip %s\" title=\"%s\">DS %s %s</span> ", word, texts_at(set, i),
                 arena_printf(&call->arena, "%.*s", (int)strcspn(texts_at(set, i), " "), texts_at(set, i)),
                 word);
}

static void show_history(struct http_call *call, const json_t *history)
{
    html(call, "<section class=\"card\"><h2>History</h2>");
    if (!json_array_size(history))
        html(call, "<p class=\"quiet\">Nothing has been changed or refused.</p>");
    html(call, "<ol class=\"timeline\">");
    for (size_t i = 0; i < json_array_size(history); i++) {
        const json_t *decision = json_array_get(history, i);
        const struct advice advice = advice_on_decision(decision);
        html(call, "<li class=\"%s\">", advice.tone);
        html_time(call, member_text(decision, "time"));
        html(call, "<b>%s</b><p>%s</p>", advice.summary, member_text(decision, "detail"));
        if (!member_is_true(decision, "dry_run")) {
            show_difference(call, json_object_get(decision, "ds"), json_object_get(decision, "ds_before"),
                            "added");
            show_difference(call, json_object_get(decision, "ds_before"), json_object_get(decision, "ds"),
                            "removed");
        }
        html(call, "</li>");
    }
    html(call, "</ol></section>");
}

static void show_links(struct web_request *request, const json_t *status)
{
    struct http_call *call = request->call;
    const json_t *variants = json_object_get(status, "variants");
    const char *name = http_escape(web_ascii_name(request, member_text(status, "domain")), &call->arena);
    html(call, "<p class=\"quiet\">");
    for (size_t i = 0; i < json_array_size(variants); i++)
        html(call, "%s<a href=\"./%s\"><bdi>%s</bdi></a> · ",
             i ? "" : "Variants: ", http_escape(web_ascii_name(request, texts_at(variants, i)), &call->arena),
             web_unicode_name(request, texts_at(variants, i)));
    html(call, "<a href=\"./%s?format=json\">JSON</a> · <a href=\"../rdap/domain/%s\">RDAP</a></p>", name,
         name);
}

void route_status(struct web_request *request)
{
    struct http_call *call = request->call;
    const json_t *status = status_read(request);
    if (status && request->format == FORMAT_JSON)
        web_send_json(request, status);
    if (!status || request->format == FORMAT_JSON)
        return;
    show_verdict(request, status);
    show_facts(call, status);
    show_servers(request, status);
    html(call, "<div class=\"pair\">");
    show_keys(call, status);
    show_score(request, status);
    html(call, "</div>");
    show_history(call, json_object_get(status, "history"));
    show_links(request, status);
    html_end(call);
}
