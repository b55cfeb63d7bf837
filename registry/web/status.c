#include "registry/web/status.h"

#include "base/member.h"
#include "base/memory.h"
#include "base/parse.h"
#include "policy/survey.h"
#include "policy/verdict.h"
#include "registry/fields.h"
#include "registry/web/request.h"

#include <string.h>

#define NOTHING "There is nothing to do."

static const struct advice by_reason[REASON_COUNT] = {
    [REASON_NO_SIGNAL] = {"neutral", "The zone does not ask for a change.",
                          "To change the DS records, have the DNS operator publish CDS or CDNSKEY records on "
                          "every name server."},
    [REASON_IN_SYNC] = {"good", "The DS records are as the zone asks.", NOTHING},
    [REASON_DS_BROKEN] = {"bad",
                          "The DS records do not match the zone, so many people may be unable to reach it.",
                          "Have the DNS operator sign with the key that they name, or have the registrar "
                          "replace or remove them."},
    [REASON_OVER_LIMIT] = {"bad", "The request was refused, because it is too large to check.",
                           "Have the DNS operator publish fewer records, keys or server addresses."},
    [REASON_MALFORMED_SIGNAL] = {"bad", "The request was refused, because its records are malformed.",
                                 "Have the DNS operator correct the CDS and CDNSKEY records."},
    [REASON_INCONSISTENT_NAMESERVERS] =
        {"bad", "The request was refused, because the name servers disagree about it.",
         "Have every DNS operator of the zone publish the same CDS and CDNSKEY records."},
    [REASON_INCONSISTENT_TYPES] =
        {"bad", "The request was refused, because CDS and CDNSKEY name different keys.",
         "Have the DNS operator make both name the same keys, or publish only one of the two."},
    [REASON_UNACCEPTABLE_ALGORITHM] =
        {"bad", "The request was refused, because it uses an algorithm that is not accepted here.",
         "Have the DNS operator use a current algorithm, such as 13, with SHA-256 digests."},
    [REASON_NOT_AUTHENTICATED] =
        {"bad", "The request was refused, because it is not signed by a key that is trusted now.",
         "Have the DNS operator sign it with a key that a present DS record names. If that key is "
         "lost, change the DS records through the registrar."},
    [REASON_BOOTSTRAP_UNAUTHENTICATED] =
        {"bad", "DNSSEC was not turned on, because nobody vouches for the request.",
         "Have the DNS operator publish bootstrapping signals (RFC 9615), or give the "
         "registrar the first DS record."},
    [REASON_WOULD_BREAK] =
        {"bad", "The request was refused, because the zone would stop validating.",
         "Have the DNS operator publish the new key and sign with it on every name server first."},
    [REASON_REPLAY] = {"bad",
                       "The request was refused, because it is older than the last one that was accepted.",
                       "Have the DNS operator sign the CDS and CDNSKEY records again."},
    [REASON_UNREACHABLE] =
        {"warning", "Nothing was changed, because not every server that has to be asked gave an answer.",
         "Have the server mended, or have the registrar take it out of the delegation. It is tried again."},
    [REASON_WAITING] = {"warning", "The request is sound, and is waiting its turn.",
                        "Keep the CDS and CDNSKEY records as they are, on every name server."},
    [REASON_AUTOMATION_DISABLED] = {"neutral", "Automation is turned off for this domain.",
                                    "Ask the registrar to turn it on, or to change the DS records by hand."},
    [REASON_SUSPENDED] = {"warning", "Automation is suspended, because the DS records were removed by hand.",
                          "Give the registrar a DS record. Automation resumes once there is one."},
    [REASON_LOCKED] = {"warning", "The request is sound, but a lock on the domain holds it back.",
                       "Ask the registrar to have the lock lifted. The change is then made."},
    [REASON_REGISTRAR_AUTOMATES] = {"neutral",
                                    "The registrar maintains the DS records of this domain itself.",
                                    "Ask the registrar about its automation."},
    [REASON_REGISTRAR_CANNOT_REMOVE] =
        {"warning", "DNSSEC was not turned on, because the registrar could not turn it off again.",
         "Ask the registrar to support DS records, or move to one that does."},
    [REASON_REGISTRY_AUTOMATES] = {"neutral", "The registry maintains the DS records of this domain itself.",
                                   "Ask the registry about its automation."},
    [REASON_ON_HOLD] = {"warning", "DNSSEC was not turned on, because the domain is on hold.",
                        "Ask the registrar about the hold. The request is looked at again when it ends."},
};

struct advice advice_on_decision(const json_t *decision)
{
    enum reason reason = REASON_NONE;
    const bool manual = member_is_true(decision, "manual");
    if (reason_parse(member_text(decision, "reason"), &reason) && reason != REASON_NONE)
        return by_reason[reason];
    if (member_is_true(decision, "dry_run"))
        return (struct advice){
            "neutral", "The request is sound, but automation is only on trial here and changed nothing.",
            "Change the DS records through the registrar for now."};
    if (member_equals(decision, "outcome", "delete"))
        return (struct advice){"neutral",
                               manual ? "The DS records were removed by hand."
                                      : "DNSSEC was turned off, as the zone asked.",
                               "Keep the zone signed until resolvers have forgotten the old DS records."};
    if (member_equals(decision, "outcome", "bootstrap"))
        return (struct advice){
            "good", manual ? "DS records were added by hand." : "DNSSEC was turned on, as the zone asked.",
            NOTHING};
    return (struct advice){"good",
                           manual ? "The DS records were changed by hand."
                                  : "The DS records were changed, as the zone asked.",
                           "Keep the old key in the zone until resolvers have forgotten the old DS records."};
}

struct advice advice_for(const json_t *status)
{
    const json_t *last = json_object_get(status, "last");
    if (!member_is_true(status, "automation"))
        return by_reason[REASON_AUTOMATION_DISABLED];
    if (member_is_true(status, "suspended"))
        return by_reason[REASON_SUSPENDED];
    if (!json_array_size(json_object_get(status, "name_servers")))
        return (struct advice){"neutral", "The domain has no name servers.",
                               "Give the registrar its name servers."};
    if (member_is_true(status, "paused"))
        return (struct advice){"warning", "Automation is paused for all domains.",
                               "Wait until it resumes, or change the DS records through the registrar."};
    if (!json_is_object(last))
        return (struct advice){"neutral", "The domain has not been scanned yet.",
                               "Look again after the next scan."};
    /* The verdict is about a state that has since been changed. */
    if (member_is_true(status, "ds_is_newer"))
        return (struct advice){"neutral", "The DS records were changed by hand after the last scan.",
                               "Make sure that the zone's CDS and CDNSKEY records ask for the same, since "
                               "the next scan follows them."};
    if (member_equals(last, "reason", "suspended") ||
        (member_equals(last, "reason", "automation-disabled") && member_is_true(status, "due")))
        return (struct advice){"neutral",
                               "Automation is on again, and the domain has not been scanned since.",
                               "Look again after the next scan."};
    return advice_on_decision(last);
}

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
static bool is_outside_majority(const struct survey *survey, enum qtype qtype, uint8_t variety)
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
    json_t *cell = new_cell(is_outside_majority(survey, qtype, signal->variety) ? "differs"
                            : signal->variety                                   ? "shown"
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
