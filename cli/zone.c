#include "base/member.h"
#include "cli/commands.h"
#include "cli/output.h"

static void print_zone(const json_t *row, struct arena *arena)
{
    const char *way = member_is_true(row, "is_catalog") ? "catalog"
                      : member_is_true(row, "served")   ? "served"
                                                        : "updated";
    printf("%s  %s", member_text(row, "zone"), member_is_true(row, "followed") ? way : "no longer followed");
    if (member_or_null(row, "catalog"))
        printf(", from %s", member_text(row, "catalog"));
    if (member_or_null(row, "refreshed"))
        printf(", serial %s as of %s", output_text(row, "primary_serial", arena),
               member_text(row, "refreshed"));
    if (member_is_true(row, "served") && member_number(row, "serial"))
        printf(", served as %s", output_text(row, "serial", arena));
    puts(!member_or_null(row, "refreshed") ? ", not transferred yet"
         : member_is_true(row, "expired")  ? ", expired"
                                           : "");
    output_wrapped(4, output_text(row, "error", arena));
}

bool command_zone_list(struct call *call)
{
    return output_rows(call,
                       &(struct listing){.print = print_zone, .if_empty = "no zone is followed by transfer"},
                       "SELECT zone_json(z) FROM zone z ORDER BY NOT is_catalog, name", NO_PARAMETERS);
}

static void print_requested(const json_t *row, struct arena *arena)
{
    printf("%s is due for a refresh; \"zone list\" shows how it went.\n", output_text(row, "zone", arena));
}

static void print_forgotten(const json_t *row, struct arena *arena)
{
    printf("%s is forgotten, with its %s delegations. Their history stays.\n",
           output_text(row, "zone", arena), output_text(row, "removed", arena));
}

static bool act(struct call *call, const char *sql, void (*print)(const json_t *row, struct arena *arena))
{
    const char *zone = call_domain(call, call->arguments[0]);
    return zone && output_rows(call, &(struct listing){.print = print}, sql,
                               PARAMETERS(zone, sql_boolean(call_option(call, "force"))));
}

bool command_zone_refresh(struct call *call)
{
    return act(call, "SELECT request_refresh($1, $2)", print_requested);
}

bool command_zone_forget(struct call *call)
{
    return act(call, "SELECT forget_zone($1, $2)", print_forgotten);
}
