#include "registry/web/status.h"

#include "base/memory.h"
#include "base/parse.h"
#include "policy/survey.h"
#include "registry/fields.h"
#include "registry/web/advice.h"
#include "registry/web/assessment.h"

#include <string.h>

static json_t *new_cell(const char *result, const char *text)
{
    return json_pack("{ss ss}", "result", result, "text", text);
}

static size_t count_alike(const struct survey *survey, enum qtype qtype, uint8_t variety)
{
    size_t count = 0;
    for (size_t i = 0; i < survey->server_count; i++)
        count += survey->servers[i].heard && survey->servers[i].signals[qtype].variety == variety;
    return count;
}

/* With no majority, all that differ are marked. */
static bool is_odd_one_out(const struct survey *survey, enum qtype qtype, uint8_t variety)
{
    for (size_t i = 0; i < survey->server_count && survey->inconsistent; i++) {
        const uint8_t other = survey->servers[i].signals[qtype].variety;
        if (survey->servers[i].heard && other != variety &&
            count_alike(survey, qtype, other) >= count_alike(survey, qtype, variety))
            return true;
    }
    return false;
}

static json_t *signal_cell(const struct survey *survey, const struct survey_server *server, enum qtype qtype)
{
    const struct survey_signal *signal = &server->signals[qtype];
    struct buffer text = {0};
    for (size_t i = 0; i < signal->tag_count; i++)
        if (!i || signal->tags[i] != signal->tags[i - 1])
            buffer_printf(&text, "%s%u", i ? ", " : "key ", signal->tags[i]);
    json_t *cell = new_cell(is_odd_one_out(survey, qtype, signal->variety) ? "differs"
                            : signal->variety                              ? "shown"
                                                                           : "none",
                            signal->is_delete ? "delete"
                            : signal->variety ? buffer_text(&text)
                                              : "none");
    buffer_free(&text);
    return cell;
}

static json_t *yes_or_no(bool passed)
{
    return passed ? new_cell("passed", "yes") : new_cell("failed", "no");
}

/* A bootstrap is refused for the zone as a whole, with no server at fault. */
static json_t *check_cell(const struct survey *survey, const struct survey_server *server,
                          enum check_result result)
{
    bool any_at_fault = false;
    for (size_t i = 0; i < survey->server_count; i++)
        any_at_fault |= survey->servers[i].at_fault;
    if (result == CHECK_PASSED || result == CHECK_STOPPED)
        return yes_or_no(result == CHECK_PASSED || (any_at_fault && !server->at_fault));
    return new_cell("none", result == CHECK_WAIVED ? "not needed" : "not checked");
}

static const char *host_of(const struct survey_server *server, const json_t *hosts)
{
    uint8_t name[NAME_SIZE_MAX];
    struct error ignored;
    for (size_t i = 0; i < json_array_size(hosts); i++)
        if (name_parse(texts_at(hosts, i), NULL, name, &ignored) && survey_host_mark(name) == server->host)
            return texts_at(hosts, i);
    return NULL;
}

static json_t *new_server(const struct survey *survey, const struct survey_server *server,
                          const json_t *hosts)
{
    const struct address_text address = address_text(&server->address);
    json_t *checks = json_pack("{so}", "answers", yes_or_no(server->heard));
    if (server->heard) {
        member_set(checks, "cds", signal_cell(survey, server, QTYPE_CDS));
        member_set(checks, "cdnskey", signal_cell(survey, server, QTYPE_CDNSKEY));
        member_set(checks, "validates",
                   survey->secure ? yes_or_no(server->validates) : new_cell("none", "no DS"));
        member_set(checks, "authentic", check_cell(survey, server, survey->authentication));
        member_set(checks, "safe", check_cell(survey, server, survey->continuity));
    }
    return json_pack("{ss? ss? so}", "host", host_of(server, hosts), "address",
                     *address.text ? address.text : NULL, "checks", checks);
}

static json_t *new_points(const struct survey *survey)
{
    json_t *points = json_array();
    for (enum point point = 0; point < POINT_COUNT; point++) {
        const struct point_rule *rule = &point_rules[point];
        json_array_append_new(points, json_pack("{ss ss si si}", "name", rule->name, "text", rule->text,
                                                "points", survey->points[point] ? (int)rule->worth : 0,
                                                "most", (int)rule->worth));
    }
    return points;
}

static void add_survey(json_t *status, bool with_points)
{
    struct buffer bytes = {0};
    struct survey survey = {0};
    if (!parse_hex(member_text(status, "survey"), &bytes) ||
        !survey_read((const uint8_t *)bytes.data, bytes.size, &survey))
        survey.server_count = survey.key_count = 0;
    buffer_free(&bytes);
    json_t *servers = json_array();
    json_t *keys = json_array();
    for (size_t i = 0; i < survey.server_count; i++)
        json_array_append_new(
            servers, new_server(&survey, &survey.servers[i], json_object_get(status, "name_servers")));
    for (const struct survey_key *key = survey.keys; key < survey.keys + survey.key_count; key++)
        json_array_append_new(keys, json_pack("{si si sb sb sb}", "tag", key->tag, "algorithm",
                                              key->algorithm, "named", key->named, "wanted", key->wanted,
                                              "everywhere", key->everywhere));
    member_set(status, "servers", servers);
    member_set(status, "keys", keys);
    member_set(status, "points", with_points ? new_points(&survey) : NULL);
}

/* A stored detail names the lock of its time, which the domain may no longer have. */
static void hide_own_lock(json_t *verdict, struct arena *arena)
{
    static const char before_name[] = "registry's lock ";
    if (!member_equals(verdict, "reason", "locked"))
        return;
    const char *found = strstr(member_text(verdict, "detail"), before_name);
    const char *name = found ? found + strlen(before_name) : "";
    if (!field_epp_status(arena_printf(arena, "%.*s", (int)strcspn(name, " "), name)))
        member_set(verdict, "detail",
                   json_string("The request is sound, but a lock of the registry is set. It is carried out "
                               "once the lock is lifted."));
}

/* A registry's own status can tell of a court order or an investigation. */
static void hide_own_statuses(json_t *status, struct arena *arena)
{
    const json_t *stored = json_object_get(status, "statuses");
    const json_t *history = json_object_get(status, "history");
    json_t *standard = json_array();
    for (size_t i = 0; i < json_array_size(stored); i++)
        if (field_epp_status(texts_at(stored, i)))
            texts_add(standard, texts_at(stored, i));
    member_set(status, "statuses", standard);
    hide_own_lock(json_object_get(status, "last"), arena);
    for (size_t i = 0; i < json_array_size(history); i++)
        hide_own_lock(json_array_get(history, i), arena);
}

json_t *status_read(struct web_request *request)
{
    static const char *const inner[] = {"survey", "score", "imported", "now", "roid"};
    json_t *status = web_find_domain(request, "SELECT public_status($1)");
    if (!status)
        return NULL;
    if (!request->for_operators)
        hide_own_statuses(status, &request->call->arena);
    const struct advice advice = advice_for(status);
    json_t *assessment = assessment_of_domain(request, status);
    member_set(status, "tone", json_string(advice.tone));
    member_set(status, "summary", json_string(advice.summary));
    member_set(status, "advice", json_string(advice.action));
    member_set(status, "assessment", json_incref(assessment));
    add_survey(status, assessment && !assessment_is_imported(request, status));
    for (size_t i = 0; i < COUNT_OF(inner); i++)
        json_object_del(status, inner[i]);
    return status;
}
