#include "dns/dsync.h"
#include "base/log.h"
#include "cli/commands.h"
#include "cli/output.h"

struct printing {
    struct call *call;
    const char *own_endpoint;
    unsigned long long ttl;
};

static void print_record(const struct printing *printing, const uint8_t *owner, const struct dsync *dsync,
                         struct arena *arena)
{
    const char *head = arena_printf(arena, "%s %llu IN ", name_text(owner).text, printing->ttl);
    const char *plain = arena_printf(arena, "%s%s", head, dsync_text(dsync, false, arena));
    const char *generic = arena_printf(arena, "%s%s", head, dsync_text(dsync, true, arena));
    if (!printing->call->json) {
        /* One form is a comment, so that the output can go into a zone file as it is. */
        bool for_old_servers = call_option(printing->call, "generic");
        printf("%s\n; %s\n", for_old_servers ? generic : plain, for_old_servers ? plain : generic);
        return;
    }
    json_t *json =
        json_pack("{ss ss si ss ss}", "owner", name_text(owner).text, "target", name_text(dsync->target).text,
                  "port", dsync->port, "record", plain, "generic", generic);
    output_json(json);
    json_decref(json);
}

static void print_row(void *context, json_t *row)
{
    const struct printing *printing = context;
    struct arena arena = {0};
    struct error error;
    uint8_t name[NAME_SIZE_MAX];
    uint8_t parent[NAME_SIZE_MAX];
    uint8_t owner[NAME_SIZE_MAX];
    struct dsync dsync;
    const char *domain = output_text(row, "domain", &arena);
    const char *endpoint = json_is_true(json_object_get(row, "own")) ? printing->own_endpoint
                                                                     : output_text(row, "endpoint", &arena);
    error_format(&error, "the name would be too long");
    if (!*endpoint)
        log_warning("%s: its registrar automates, but has no --notify-endpoint", domain);
    else if (name_parse(domain, NULL, name, &error) &&
             name_parse(output_text(row, "parent", &arena), NULL, parent, &error) &&
             dsync_parse(endpoint, &dsync, &error) && dsync_owner(name, parent, owner))
        print_record(printing, owner, &dsync, &arena);
    else
        log_warning("%s has no DSYNC record: %s", domain, error.text);
    arena_clear(&arena);
}

static const char *own_endpoint(struct call *call)
{
    const struct settings *settings = call->settings;
    const char *typed = call->argument_count ? call->arguments[0] : settings->notify_endpoint;
    struct dsync dsync;
    if (typed && !dsync_parse(typed, &dsync, &call->error))
        call->error.kind = ERROR_USAGE;
    else if (typed)
        return typed;
    else
        (void)call_misuse(call, "set notify-endpoint to the HOST:PORT at which children reach notify-listen");
    return NULL;
}

bool command_dsync(struct call *call)
{
    const uint8_t *origin = NULL;
    struct printing printing = {call, own_endpoint(call), call->settings->default_ttl_ms / 1000};
    return printing.own_endpoint && call_origin(call, &origin) &&
           call_each(call, "SELECT show_dsync($1)",
                     PARAMETERS(origin ? arena_copy_text(&call->arena, name_text(origin).text) : NULL),
                     print_row, &printing);
}
