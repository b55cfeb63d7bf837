#include "base/member.h"
#include "cli/commands.h"
#include "cli/output.h"
#include "registry/lgr/group_index.h"

static const char *unregistered_status(const struct groups *groups, const json_t *group, const char *domain)
{
    struct error ignored;
    const char *primary = member_or_null(group, "primary");
    if (primary)
        return groups_allow(groups, primary, domain) ? "allocatable" : "blocked";
    if (json_array_size(json_object_get(group, "members")))
        return "blocked";
    return groups_admit(groups, domain, &ignored) ? "available" : "invalid";
}

static void print_group(const json_t *group, struct arena *arena)
{
    const json_t *members = json_object_get(group, "members");
    const char *primary = member_or_null(group, "primary");
    printf("%s is %s. Its group has %s%s\n", member_text(group, "domain"), member_text(group, "status"),
           primary                    ? "the primary domain "
           : json_array_size(members) ? "no primary domain."
                                      : "no member.",
           primary ? primary : "");
    for (size_t i = 0; i < json_array_size(members); i++) {
        const json_t *member = json_array_get(members, i);
        const json_t *last = json_object_get(member, "last");
        printf("  %-32s %-10s %-16s %-11s automation %-3s  %s\n", member_text(member, "domain"),
               member_text(member, "status"), output_text(member, "registrar", arena),
               member_text(member, "dnssec"), member_is_true(member, "automation") ? "on" : "off",
               json_is_null(last) ? "not scanned yet" : output_summary(last, arena));
    }
    if (member_is_true(group, "partly_secure"))
        puts("The group is only partly secure. Each member needs a DS set of its own, from its own signed "
             "zone.");
}

/* Indexing by other rules, even in a transaction that is undone, would hold up every EPP
 * command meanwhile. */
static bool refuse_other_rules(struct call *call)
{
    bool other = false;
    return database_ask(call->connection,
                        "SELECT coalesce(label_rules <> $1, EXISTS (SELECT FROM unindexed)) AND label_rules "
                        "IS NOT NULL FROM control",
                        PARAMETERS(call->groups ? groups_digest(call->groups) : NULL), &other,
                        &call->error) &&
           (!other || error_set(&call->error, "label-rules: the database has adopted others; "
                                              "\"group preview\" shows what these would change"));
}

/* The answer is for the rules that are set, but looking must not adopt them. */
bool command_group_show(struct call *call)
{
    const char *domain = call_domain(call, call->arguments[0]);
    if (!domain || !call_groups(call) || !call_database(call) || !refuse_other_rules(call) ||
        !database_script(call->connection, "BEGIN", &call->error) ||
        !group_index_adopt(call->groups, call->connection, &call->error))
        return false;
    struct placement place = groups_place(call->groups, domain);
    json_t *group =
        call_json(call, "SELECT show_group($1, $2)", PARAMETERS(domain, *place.key ? place.key : NULL));
    call_disconnect(call);
    if (!group)
        return false;
    if (!member_or_null(group, "status"))
        member_set(group, "status", json_string(unregistered_status(call->groups, group, domain)));
    if (call->json)
        output_json(group);
    else
        print_group(group, &call->arena);
    json_decref(group);
    return true;
}

static void print_exempted(const json_t *row, struct arena *arena)
{
    const json_t *members = json_object_get(row, "members");
    for (size_t i = 0; i < json_array_size(members); i++) {
        const json_t *member = json_array_get(members, i);
        printf("%s%-32s %-16s now %s\n", i ? "          " : "exempted  ", member_text(member, "domain"),
               output_text(member, "registrar", arena), member_text(member, "was"));
    }
}

bool command_group_preview(struct call *call)
{
    if (!call->settings->label_rules)
        return call_misuse(call, "name the rules to try, with -o label-rules=FILE");
    return call_groups(call) && call_database(call) &&
           group_index_preview(call->groups, call->connection, &call->error) &&
           output_rows(call,
                       &(struct listing){.print = print_exempted, .if_empty = "no name would be exempted"},
                       "SELECT preview_groups()", NO_PARAMETERS);
}

static void print_dissolved(const json_t *row, struct arena *arena)
{
    printf("The label rules are forgotten, and with them %s primary domains' groups.\n",
           output_text(row, "dissolved", arena));
}

bool command_group_forget(struct call *call)
{
    if (call->settings->label_rules)
        return call_misuse(call, "unset label-rules first, for every agent");
    return output_rows(call, &(struct listing){.print = print_dissolved}, "SELECT forget_label_rules()",
                       NO_PARAMETERS);
}
