#include "registry/web/assessment.h"

#include "policy/survey.h"
#include "registry/fields.h"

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
