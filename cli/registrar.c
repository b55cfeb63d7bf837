#include "base/parse.h"
#include "cli/commands.h"
#include "cli/output.h"
#include "registry/fields.h"

#include <string.h>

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
    const char *typed = *endpoint = call_option(call, "notify-endpoint");
    if (!typed || !*typed)
        return true;
    const char *colon = strchr(typed, ':');
    uint64_t port = 0;
    if (!colon || !parse_number(colon + 1, UINT16_MAX, &port) || !port)
        return call_misuse(call, "--notify-endpoint takes HOST:PORT, not \"%s\"", typed);
    const char *host = call_domain(call, arena_printf(&call->arena, "%.*s", (int)(colon - typed), typed));
    *endpoint = host ? arena_printf(&call->arena, "%s%s", host, colon) : NULL;
    return host != NULL;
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
