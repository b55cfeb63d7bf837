#include "cli/commands.h"
#include "cli/output.h"

static void print_records(const json_t *row, struct arena *arena)
{
    output_ds(
        "",
        arena_printf(arena, "%s %s", output_text(row, "domain", arena), output_text(row, "ds_ttl", arena)),
        json_object_get(row, "ds"));
}

bool command_export(struct call *call)
{
    const uint8_t *origin = NULL;
    return call_origin(call, &origin) &&
           output_rows(call, &(struct listing){.print = print_records}, "SELECT export_ds($1)",
                       PARAMETERS(origin ? arena_copy_text(&call->arena, name_text(origin).text) : NULL));
}
