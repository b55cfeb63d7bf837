#include "cli/commands.h"
#include "cli/output.h"

static void print_decision(const json_t *row, struct arena *arena)
{
    const char *ds = output_text(row, "ds", arena);
    printf("%s  %s  %s  by %s", output_text(row, "id", arena), output_text(row, "time", arena),
           output_summary(row, arena), output_text(row, "trigger", arena));
    if (!json_equal(json_object_get(row, "ds"), json_object_get(row, "ds_before")))
        printf("  DS %s", *ds ? ds : "none");
    printf("  %s\n", output_text(row, "detail", arena));
}

bool command_history(struct call *call)
{
    static const char *const columns[] = {"id",     "time",      "domain", "trigger", "actor",  "outcome",
                                          "reason", "ds_before", "ds",     "dry_run", "detail", NULL};
    static const struct listing listing = {columns, print_decision,
                                           "there has been no change and no refusal"};
    const char *domain = call_domain(call, call->arguments[0]);
    return domain && output_rows(call, &listing, "SELECT show_history($1)", PARAMETERS(domain));
}
