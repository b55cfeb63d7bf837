#include "dns/message.h"
#include "dns/wire.h"
#include "policy/json.h"
#include "policy/streak.h"

static json_t *name_json(const uint8_t *name)
{
    return json_string(name_text(name).text);
}

json_t *json_of_rrset(uint16_t type, struct rrset records)
{
    json_t *array = json_array();
    struct arena scratch = {0};
    for (size_t i = 0; i < records.count; i++)
        json_array_append_new(array, json_string((type == DNS_TYPE_DS ? rdata_text : rdata_exact_text)(
                                         &scratch, type, records.records[i])));
    arena_clear(&scratch);
    return array;
}

json_t *json_of_verdict(const uint8_t *domain, const struct verdict *verdict)
{
    return json_pack("{so ss ss? so sb ss}", "domain", name_json(domain), "outcome",
                     outcome_name(verdict->outcome), "reason", reason_name(verdict->reason), "ds",
                     json_of_rrset(DNS_TYPE_DS, verdict->ds), "ds_broken", verdict->ds_broken, "detail",
                     verdict->detail);
}

json_t *json_of_checks(const struct verdict *verdict)
{
    json_t *checks = json_array();
    for (enum check check = 0; check < CHECK_COUNT; check++)
        json_array_append_new(checks, json_pack("{ss ss}", "check", check_name(check), "result",
                                                check_result_name(verdict->checks[check])));
    return checks;
}

static json_t *answer_json(const struct answer *answer, enum qtype qtype)
{
    json_t *denials = json_array();
    for (size_t i = 0; i < answer->denial_count; i++) {
        const struct signed_rrset *denial = &answer->denials[i];
        json_array_append_new(denials, json_pack("{so ss so so}", "owner", name_json(denial->owner), "type",
                                                 message_type_name(denial->type), "records",
                                                 json_of_rrset(denial->type, denial->records), "signatures",
                                                 json_of_rrset(DNS_TYPE_RRSIG, denial->signatures)));
    }
    return json_pack("{so so so sb}", "records", json_of_rrset(qtype_code(qtype), answer->records),
                     "signatures", json_of_rrset(DNS_TYPE_RRSIG, answer->signatures), "denials", denials,
                     "tcp", answer->over_tcp);
}

static json_t *server_json(const struct server *server)
{
    json_t *answers = json_object();
    json_t *failures = json_object();
    for (enum qtype qtype = 0; qtype < QTYPE_COUNT; qtype++) {
        const struct answer *answer = &server->answers[qtype];
        if (answer->received)
            json_object_set_new(answers, qtype_name(qtype), answer_json(answer, qtype));
        if (answer->failure)
            json_object_set_new(failures, qtype_name(qtype), json_string(answer->failure));
    }
    struct address_text address = address_text(&server->address);
    return json_pack("{so sb sb ss? ss? so so}", "host", name_json(server->host), "our_fault",
                     server->our_fault, "alive", server->alive, "address",
                     *address.text ? address.text : NULL, "unheard", server->unheard, "answers", answers,
                     "failures", failures);
}

static json_t *host_signals_json(const struct evidence *evidence)
{
    json_t *array = evidence->host_signals_fetched ? json_array() : json_null();
    for (size_t i = 0; i < evidence->host_signal_count; i++) {
        json_t *signal = json_pack("{so}", "host", name_json(evidence->host_signals[i].host));
        for (enum qtype qtype = QTYPE_CDS; qtype <= QTYPE_CDNSKEY; qtype++) {
            const struct lookup_result *result = &evidence->host_signals[i].results[qtype];
            json_object_set_new(signal, qtype_name(qtype),
                                json_pack("{ss sb ss? so}", "security", security_name(result->security),
                                          "our_fault", result->our_fault, "problem", result->problem,
                                          "records", json_of_rrset(qtype_code(qtype), result->records)));
        }
        json_array_append_new(array, signal);
    }
    return array;
}

/* The numbers whose flag is `wanted`. */
static json_t *codes_json(const bool flags[UINT8_MAX + 1], bool wanted)
{
    json_t *codes = json_array();
    for (int code = 0; code <= UINT8_MAX; code++)
        if (flags[code] == wanted)
            json_array_append_new(codes, json_integer(code));
    return codes;
}

static json_t *policy_json(const struct policy *policy)
{
    json_t *retries = json_array();
    for (unsigned i = 0; i < policy->retry_schedule.count; i++)
        json_array_append_new(retries, json_integer(policy->retry_schedule.seconds[i]));
    return json_pack(
        "{si so sb so sI ss? sb so so}", "rules", (int)(policy->rules ? policy->rules : RULES_LATEST),
        "algorithms", codes_json(policy->algorithms, true), "require_all_algorithms",
        policy->require_all_algorithms, "retry_schedule", retries, "bootstrap_delay",
        (json_int_t)policy->bootstrap_delay, "blocking_statuses", policy->blocking_statuses, "as_registrar",
        policy->as_registrar, "checkable_algorithms", codes_json(policy->lacking_algorithms, false),
        "checkable_digests", codes_json(policy->lacking_digests, false));
}

json_t *json_of_objections(struct objections objections)
{
    json_t *array = json_array();
    for (size_t i = 0; i < objections.count; i++) {
        const struct objection *objection = &objections.items[i];
        json_t *json = json_pack("{sI}", "time", (json_int_t)objection->time);
        if (objection->host)
            json_object_update_new(json, json_pack("{so ss ss ss}", "host", name_json(objection->host),
                                                   "address", address_text(&objection->address).text,
                                                   "request", fingerprint_text(&objection->request).text,
                                                   "kind", objection_kind_name(objection->kind)));
        json_array_append_new(array, json);
    }
    return array;
}

static json_t *standing_json(const struct standing *standing)
{
    const struct streak *streak = &standing->streak;
    return json_pack("{sb sb sb ss? sI so so s{ss sI sI si}}", "stored", standing->stored,
                     "registrar_cannot_remove", standing->registrar_cannot_remove, "on_hold",
                     standing->on_hold, "lock", standing->lock, "signed_at", (json_int_t)standing->signed_at,
                     "signed_for", json_of_rrset(DNS_TYPE_DS, standing->signed_for), "objections",
                     json_of_objections(standing->objections), "streak", "fingerprint",
                     fingerprint_text(&streak->fingerprint).text, "since", (json_int_t)streak->since,
                     "retry_at", (json_int_t)streak->retry_at, "retries", (int)streak->retries);
}

static json_t *glue_json(const struct delegation *delegation)
{
    json_t *glue = json_object();
    for (const struct name_server *host = delegation->hosts;
         host < delegation->hosts + delegation->host_count; host++) {
        json_t *addresses = host->glue_count ? json_array() : NULL;
        for (size_t i = 0; i < host->glue_count; i++)
            json_array_append_new(addresses, json_string(address_text(&host->glue[i]).text));
        if (addresses)
            json_object_set_new(glue, name_text(host->name).text, addresses);
    }
    return glue;
}

json_t *json_of_evidence(const struct policy *policy, const struct evidence *evidence,
                         const struct verdict *verdict)
{
    const struct delegation *delegation = &evidence->delegation;
    json_t *hosts = json_array();
    for (size_t i = 0; i < delegation->host_count; i++)
        json_array_append_new(hosts, name_json(delegation->hosts[i].name));
    json_t *servers = json_array();
    for (size_t i = 0; i < evidence->server_count; i++)
        json_array_append_new(servers, server_json(&evidence->servers[i]));
    return json_pack("{so ss? ss? sI so so so sb so so ss? ss? so so so}", "domain",
                     name_json(delegation->name), "parent", delegation->parent, "registrar",
                     delegation->registrar, "time", (json_int_t)verdict->time, "name_servers", hosts, "glue",
                     glue_json(delegation), "ds", json_of_rrset(DNS_TYPE_DS, delegation->ds), "ds_broken",
                     verdict->ds_broken, "servers", servers, "host_signals", host_signals_json(evidence),
                     "incomplete", evidence->incomplete, "wrong_clock", evidence->wrong_clock, "checks",
                     json_of_checks(verdict), "policy", policy_json(policy), "standing",
                     standing_json(&delegation->standing));
}
