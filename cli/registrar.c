#include "cli/commands.h"
#include "cli/output.h"
#include "dns/dsync.h"
#include "registry/fields.h"

static void print_registrar(const json_t *row, struct arena *arena)
{
    const char *endpoint = output_text(row, "notify_endpoint", arena);
    const char *switched = output_text(row, "switched", arena);
    printf("%s  %s domains, automates: %s, can remove DS: %s%s%s\n", output_text(row, "id", arena),
           output_text(row, "domains", arena), output_text(row, "automates", arena),
           output_text(row, "can_remove_ds", arena), *endpoint ? ", notify endpoint: " : "", endpoint);
    if (*switched)
        printf("The flag was switched on %s of them.\n", switched);
}

static bool read_endpoint(struct call *call, const char **endpoint)
{
    struct dsync dsync;
    *endpoint = call_option(call, "notify-endpoint");
    if (!*endpoint || !**endpoint)
        return true;
    if (!dsync_parse(*endpoint, &dsync, &call->error))
        return call_misuse(call, "--notify-endpoint: %s", call->error.text);
    *endpoint = arena_printf(&call->arena, "%s:%u", name_text(dsync.target).text, dsync.port);
    return true;
}

bool command_registrar_set(struct call *call)
{
    const char *automates = NULL;
    const char *can_remove = NULL;
    const char *automation = NULL;
    const char *endpoint = NULL;
    const char *id = field_registrar(call->arguments[0], &call->arena, &call->error);
    call->misused = !id;
    return id && call_switch(call, "automates", &automates) &&
           call_switch(call, "can-remove-ds", &can_remove) && call_switch(call, "automation", &automation) &&
           read_endpoint(call, &endpoint) &&
           output_rows(call, &(struct listing){.print = print_registrar},
                       "SELECT edit_registrar($1, $2, $3, $4, $5)",
                       PARAMETERS(id, automates, can_remove, endpoint, automation));
}

bool command_registrar_list(struct call *call)
{
    return output_rows(call, &(struct listing){.print = print_registrar, .if_empty = "there is no registrar"},
                       "SELECT registrar_json(r, NULL) FROM registrar r ORDER BY id", NO_PARAMETERS);
}
