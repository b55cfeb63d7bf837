/* The small public pages: the search box, and a registrar's scores. */
#include "base/parse.h"
#include "dns/name.h"
#include "policy/survey.h"
#include "registry/web/request.h"

#include <string.h>

void route_home(struct web_request *request)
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
void route_search(struct web_request *request)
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

void route_registrar(struct web_request *request)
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
