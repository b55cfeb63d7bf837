#include "cli/commands.h"
#include "cli/output.h"

static void print_entry(const json_t *row, struct arena *arena)
{
    const char *error = output_text(row, "error", arena);
    printf("%s  %s  %s  %s  %s", output_text(row, "receiver", arena), output_text(row, "id", arena),
           output_text(row, "time", arena), output_text(row, "domain", arena),
           output_text(row, "change", arena));
    if (*error)
        printf("  failures: %s, next try %s: %s", output_text(row, "attempts", arena),
               output_text(row, "next_attempt", arena), error);
    putchar('\n');
}

bool command_outbox_list(struct call *call)
{
    return output_rows(
        call, &(struct listing){.print = print_entry, .if_empty = "the outbox is empty"},
        "SELECT to_json(u) FROM (SELECT receiver, id, rfc3339(time) AS time, domain, change, attempts, "
        "rfc3339(next_attempt) AS next_attempt, error FROM undelivered ORDER BY receiver, id) u",
        NO_PARAMETERS);
}

static void print_hastened(const json_t *row, struct arena *arena)
{
    printf("%s waiting changes are due now.\n", output_text(row, "hastened", arena));
}

bool command_outbox_retry(struct call *call)
{
    return output_rows(
        call, &(struct listing){.print = print_hastened},
        "SELECT json_build_object('hastened', coalesce(sum(retry_now(receiver) + "
        "retry_messages_now(receiver)), 0)) FROM (SELECT DISTINCT receiver FROM undelivered) waiting",
        NO_PARAMETERS);
}

static void print_dropped(const json_t *row, struct arena *arena)
{
    printf("%s undelivered changes were dropped.\n", output_text(row, "dropped", arena));
}

bool command_outbox_forget(struct call *call)
{
    return output_rows(call, &(struct listing){.print = print_dropped},
                       "SELECT json_build_object('dropped', CASE WHEN $1 IN ('report', 'mail', 'webhook') "
                       "THEN close_channel($1) ELSE forget_receiver($1) END)",
                       PARAMETERS(call->arguments[0]));
}
