#include "base/member.h"
#include "cli/commands.h"
#include "cli/output.h"
#include "registry/fields.h"
#include "registry/lgr/group_index.h"

#include <string.h>

/* The option may be repeated, and may list several with commas between. */
static const char *read_statuses(struct call *call, const char *option)
{
    struct buffer array = {0};
    const char *status = "";
    for (size_t i = 0; status && i < call->option_count; i++) {
        if (strcmp(call->options[i].name, option) != 0)
            continue;
        for (char *rest = arena_copy_text(&call->arena, call->options[i].value); status && rest;)
            if ((status = field_status(strsep(&rest, ","), &call->arena, &call->error)))
                sql_array_add(&array, status);
    }
    const char *text = status ? arena_copy_text(&call->arena, sql_array_text(&array)) : NULL;
    buffer_free(&array);
    if (!text)
        call->error.kind = ERROR_USAGE;
    return text;
}

/* An empty value clears the field. */
static bool read_field(struct call *call, const char *option,
                       const char *(*check)(const char *, struct arena *, struct error *), const char **value)
{
    *value = call_option(call, option);
    if (!*value || !**value || (*value = check(*value, &call->arena, &call->error)))
        return true;
    return call_misuse(call, "--%s: %s", option, call->error.text);
}

static void print_result(const json_t *row, struct arena *arena)
{
    printf("%s  %s\n", output_text(row, "domain", arena),
           member_is_true(row, "changed") ? "changed" : "was so already");
}

bool command_set(struct call *call)
{
    const char *automation = NULL;
    const char *registrar = NULL;
    const char *tech = NULL;
    const char *registrant = NULL;
    const bool whole_groups = call_option(call, "group");
    if (call->option_count == whole_groups)
        return call_misuse(call, "say what to change");
    const char *names = call_domains(call);
    const char *added = names ? read_statuses(call, "add-status") : NULL;
    const char *removed = added ? read_statuses(call, "remove-status") : NULL;
    return removed && call_switch(call, "automation", &automation) &&
           read_field(call, "registrar", field_registrar, &registrar) &&
           read_field(call, "tech", field_mail, &tech) &&
           read_field(call, "registrant", field_mail, &registrant) &&
           (!whole_groups || (call_groups(call) && call_database(call) &&
                              group_index_require(call->groups, call->connection, &call->error))) &&
           output_rows(call, &(struct listing){.print = print_result},
                       whole_groups ? "SELECT edit_delegations(with_their_groups($1), $2, $3, $4, $5, $6, $7)"
                                    : "SELECT edit_delegations($1, $2, $3, $4, $5, $6, $7)",
                       PARAMETERS(names, automation, registrar, added, removed, tech, registrant));
}
