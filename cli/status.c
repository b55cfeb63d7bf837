#include "base/member.h"
#include "cli/commands.h"
#include "cli/output.h"

static void print_agents(const json_t *agents, struct arena *arena)
{
    if (!json_array_size(agents))
        puts("Agents       none is running");
    for (size_t i = 0; i < json_array_size(agents); i++) {
        const json_t *agent = json_array_get(agents, i);
        printf("%-13s%s, process %s, since %s%s%s\n", i ? "" : "Agents", output_text(agent, "host", arena),
               output_text(agent, "pid", arena), output_text(agent, "started", arena),
               member_is_true(agent, "daemon") ? "" : ", for one run",
               member_is_true(agent, "dry_run") ? ", as a dry run" : "");
    }
}

static void print_counts(const char *label, json_t *counts)
{
    const char *name = NULL;
    json_t *count = NULL;
    json_object_foreach (counts, name, count) {
        printf("%-13s%" JSON_INTEGER_FORMAT " %s\n", label, json_integer_value(count), name);
        label = "";
    }
}

static void print_outbox(const json_t *receivers, struct arena *arena)
{
    for (size_t i = 0; i < json_array_size(receivers); i++) {
        const json_t *queue = json_array_get(receivers, i);
        const char *oldest = output_text(queue, "oldest", arena);
        printf("%-13s%s: %s pending, %s failing%s%s\n", i ? "" : "Outbox",
               output_text(queue, "receiver", arena), output_text(queue, "pending", arena),
               output_text(queue, "failing", arena), *oldest ? ", the oldest from " : "", oldest);
        output_wrapped(15, output_text(queue, "error", arena));
    }
}

static void print_status(const json_t *status, struct arena *arena)
{
    const char *due_since = output_text(status, "due_since", arena);
    const char *conflicts = output_text(status, "conflicts", arena);
    if (member_is_true(status, "paused"))
        puts("Automation is paused. \"cdsagent resume\" ends that.\n");
    printf("Schema       version %s\n", output_text(status, "schema", arena));
    printf("Delegations  %s, of which %s are due%s%s\n", output_text(status, "delegations", arena),
           output_text(status, "due", arena), *due_since ? ", the first since " : "", due_since);
    print_agents(json_object_get(status, "agents"), arena);
    print_counts("Outcomes", json_object_get(status, "outcomes"));
    print_counts("Reasons", json_object_get(status, "reasons"));
    print_outbox(json_object_get(status, "outbox"), arena);
    if (*conflicts)
        puts("Conflicts    changed by hand at the parent's primary in the last week:");
    output_wrapped(15, conflicts);
}

bool command_status(struct call *call)
{
    return output_rows(call, &(struct listing){.print = print_status}, "SELECT show_status()", NO_PARAMETERS);
}
