#include "base/member.h"
#include "cli/commands.h"
#include "cli/output.h"

static void print_field(const char *label, const char *value)
{
    if (*value)
        printf("  %-14s%s\n", label, value);
}

static void print_list(const char *label, const json_t *items)
{
    for (size_t i = 0; i < json_array_size(items); i++)
        print_field(i ? "" : label, texts_at(items, i));
}

static const char *automation_text(const json_t *row)
{
    if (!member_is_true(row, "automation"))
        return "off";
    return member_is_true(row, "suspended") ? "on, but suspended until there is a DS set again" : "on";
}

static void print_delegation(const json_t *row, struct arena *arena)
{
    const json_t *last = json_object_get(row, "last");
    const char *ttl = output_text(row, "ds_ttl", arena);
    const char *low_until = output_text(row, "low_ttl_until", arena);
    puts(output_text(row, "domain", arena));
    print_list("Name servers", json_object_get(row, "name_servers"));
    print_list("Glue", json_object_get(row, "glue"));
    print_list("DS", json_object_get(row, "ds"));
    print_field("DS", *ttl ? "" : "none");
    print_field("DS TTL", *low_until ? arena_printf(arena, "%s, lowered until %s", ttl, low_until) : ttl);
    print_field("Automation", automation_text(row));
    print_field("Registrar", output_text(row, "registrar", arena));
    print_field("Statuses", output_text(row, "statuses", arena));
    print_field("Tech", output_text(row, "tech", arena));
    print_field("Registrant", output_text(row, "registrant", arena));
    print_field("Last scan", json_is_null(last)
                                 ? "none yet"
                                 : arena_printf(arena, "%s  %s", output_text(last, "time", arena),
                                                output_summary(last, arena)));
    output_wrapped(16, output_text(last, "detail", arena));
    print_field("Next scan", output_text(row, "next_scan", arena));
}

bool command_show(struct call *call)
{
    const char *domain = call_domain(call, call->arguments[0]);
    return domain && output_rows(call, &(struct listing){.print = print_delegation},
                                 "SELECT show_delegation($1)", PARAMETERS(domain));
}
