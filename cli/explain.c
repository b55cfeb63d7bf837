#include "cli/commands.h"
#include "cli/output.h"
#include "cli/report.h"
#include "dns/wire.h"
#include "policy/json.h"

#include <string.h>

static bool agrees(const json_t *decision, const struct verdict *verdict, struct arena *arena)
{
    struct rrset ds;
    const char *reason = reason_name(verdict->reason);
    return strcmp(output_text(decision, "outcome", arena), outcome_name(verdict->outcome)) == 0 &&
           strcmp(output_text(decision, "reason", arena), reason ? reason : "") == 0 &&
           json_read_rrset(json_object_get(decision, "ds"), DNS_TYPE_DS, &ds, arena) &&
           rrset_equal(ds, verdict->ds);
}

static void print_json(const json_t *decision, const struct stored_evidence *file,
                       const struct verdict *verdict, bool same)
{
    json_t *json = json_of_verdict(file->evidence.delegation.name, verdict);
    json_object_set(json, "id", json_object_get(decision, "id"));
    json_object_set(json, "time", json_object_get(decision, "time"));
    json_object_set_new(json, "checks", json_of_checks(verdict));
    json_object_set_new(json, "as_stored", json_boolean(same));
    output_json(json);
    json_decref(json);
}

static bool judge_again(struct call *call, const json_t *decision)
{
    struct arena *arena = &call->arena;
    struct stored_evidence file;
    if (!json_read_evidence(json_object_get(decision, "evidence"), &file, arena, &call->error))
        return false;
    struct verdict verdict = policy_judge(&file.policy, &file.evidence, file.time, arena);
    bool same = agrees(decision, &verdict, arena);
    if (call->json) {
        print_json(decision, &file, &verdict, same);
        return true;
    }
    report_print(&file.evidence, &verdict);
    printf("\nThis is decision %s of %s, judged again under the rules and settings of that time.\n",
           output_text(decision, "id", arena), output_text(decision, "time", arena));
    printf(same ? "It agrees with what was stored: %s.\n" : "It DIFFERS from what was stored: %s.\n",
           output_summary(decision, arena));
    return true;
}

bool command_explain(struct call *call)
{
    const char *domain = call_domain(call, call->arguments[0]);
    const char *id = NULL;
    json_t *decision = domain && call_id(call, &id)
                           ? call_json(call, "SELECT decision_to_explain($1, $2)", PARAMETERS(domain, id))
                           : NULL;
    bool ok = decision && judge_again(call, decision);
    json_decref(decision);
    return ok;
}
