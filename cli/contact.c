#include "base/member.h"
#include "cli/commands.h"
#include "cli/output.h"
#include "registry/fields.h"

static void print_address(const json_t *row, struct arena *arena)
{
    printf("%s  gets %s\n", output_text(row, "address", arena),
           member_is_true(row, "mail") ? "mail" : "no mail");
}

bool command_contact_set(struct call *call)
{
    const char *mail = NULL;
    const char *address = field_mail(call->arguments[0], &call->arena, &call->error);
    if (!address)
        return call_misuse(call, "%s", call->error.text);
    if (!call_switch(call, "mail", &mail))
        return false;
    if (!mail)
        return call_misuse(call, "say --mail on or --mail off");
    return output_rows(call, &(struct listing){.print = print_address},
                       "SELECT json_build_object('address', $1::text, 'mail', $2::boolean, 'changed', "
                       "set_opt_out($1, NOT $2::boolean))",
                       PARAMETERS(address, mail));
}

bool command_contact_list(struct call *call)
{
    return output_rows(call, &(struct listing){.print = print_address, .if_empty = "nobody has opted out"},
                       "SELECT json_build_object('address', address, 'mail', false) FROM opt_outs "
                       "ORDER BY address COLLATE \"C\"",
                       NO_PARAMETERS);
}
