/* The manual channel. */
#include "dns/ds.h"
#include "base/member.h"
#include "cli/batch.h"
#include "cli/commands.h"
#include "cli/output.h"
#include "sql/stored_delegation.h"

#include <string.h>

struct trial {
    struct call *call;
    struct delegation delegation;
    bool safe;
};

/* A whole zone file line may be given, if it is this domain's. NULL if it is another's. */
static const char *without_owner(struct call *call, const uint8_t *name, const char *text)
{
    const char *type = strcasestr(text, " DS ");
    if (!type)
        return text;
    const char *owner = arena_printf(&call->arena, "%.*s", (int)strcspn(text, " "), text);
    uint8_t parsed[NAME_SIZE_MAX];
    if (!strchr(owner, '.') || (name_parse_typed(owner, parsed, &call->error) && name_equal(parsed, name)))
        return type + strlen(" DS ");
    error_format(&call->error, "the record is for %s, not for %s", owner, name_text(name).text);
    return NULL;
}

/* Words are joined until they make a record, so that quotes are optional. */
static bool read_records(struct call *call, const uint8_t *name, struct rrset *ds)
{
    struct rdata *records = ARENA_ARRAY(&call->arena, struct rdata, call->argument_count);
    size_t count = 0;
    struct buffer wire = {0};
    char *text = NULL;
    for (size_t i = 1; i < call->argument_count; i++) {
        text = arena_printf(&call->arena, "%s%s%s", text ? text : "", text ? " " : "", call->arguments[i]);
        if (strlen(text) > LIMIT_DS_TEXT_BYTES) {
            error_format(&call->error, "this is no DS record within %d characters", LIMIT_DS_TEXT_BYTES);
            break;
        }
        for (char *blank = text; (blank = strpbrk(blank, "\t\r\n"));)
            *blank = ' ';
        const char *data = without_owner(call, name, text);
        if (data && ds_parse(data, &wire, &call->error)) {
            records[count++] = rdata_copy(&call->arena, wire.data, wire.size);
            text = NULL;
        }
    }
    buffer_free(&wire);
    *ds = rrset_from(records, count);
    return !text || call_misuse(call, "\"%.200s\": %s", text, call->error.text);
}

static struct delegation describe(void *context, size_t index, struct arena *arena)
{
    (void)index;
    (void)arena;
    return ((struct trial *)context)->delegation;
}

static bool note_verdict(void *context, const struct evidence *evidence, const struct verdict *verdict)
{
    (void)evidence;
    struct trial *trial = context;
    trial->safe = outcome_is_change(verdict->outcome);
    if (!trial->safe)
        error_format(&trial->call->error,
                     "the DS set was refused as %s. %s To set it all the same, use --force.",
                     reason_name(verdict->reason), verdict->detail);
    return true;
}

static bool is_safe(struct call *call, const struct delegation *delegation, struct rrset ds)
{
    if (!ds.count || rrset_equal(ds, delegation->ds) || call_option(call, "force"))
        return true;
    struct trial trial = {.call = call, .delegation = *delegation};
    trial.delegation.proposed = ds;
    return batch_scan(&(struct batch){1, &trial, describe, note_verdict, NULL}, call->settings,
                      &call->error) &&
           trial.safe;
}

static void print_result(const json_t *row, struct arena *arena)
{
    const char *domain = output_text(row, "domain", arena);
    const json_t *ds = json_object_get(row, "ds");
    bool changed = member_is_true(row, "changed");
    if (json_array_size(ds))
        printf("%s %s:\n", domain, changed ? "now has this DS set" : "had this DS set already");
    else
        printf("%s %s.\n", domain, changed ? "now has no DS set" : "had no DS set to remove");
    output_ds("    ", domain, ds);
    if (member_is_true(row, "suspended"))
        puts("Automation is suspended until it has a DS set again.");
    else if (member_is_true(row, "automation"))
        puts("Automation goes on, and the next scan follows what the child asks for. "
             "\"set --automation off\" stops that.");
}

/* Without `given`, the set before the present one. */
static bool change(struct call *call, const uint8_t *name, const struct rrset *given, const char *note)
{
    const char *domain = arena_copy_text(&call->arena, name_text(name).text);
    struct delegation delegation;
    struct rrset previous;
    if (call->settings->role == ROLE_REGISTRAR)
        return error_set(&call->error,
                         "a registrar's agent follows the registry's DS sets; change this one there");
    if (!call_database(call) || !stored_delegation_fetch(call->connection, domain, &delegation, &previous,
                                                         &call->arena, &call->error))
        return false;
    if (!given && !previous.records)
        return error_set(&call->error, "the DS set of %s has never changed, so there is none to return to",
                         domain);
    if (!given && !call_option(call, "force") &&
        !database_run(call->connection, "SELECT refuse_second_rollback($1)", PARAMETERS(domain),
                      &call->error))
        return false;
    struct rrset ds = given ? *given : previous;
    if (ds.count && call_option(call, "force"))
        note = arena_printf(&call->arena, "%s It was forced, and not checked.", note);
    return is_safe(call, &delegation, ds) &&
           output_rows(call, &(struct listing){.print = print_result},
                       given ? "SELECT change_by_command($1, $2, $3, $4)"
                             : "SELECT roll_back($1, $2, $3, $4)",
                       PARAMETERS(domain, stored_ds_array(ds, &call->arena),
                                  given ? NULL : stored_ds_array(delegation.ds, &call->arena), note));
}

bool command_ds_set(struct call *call)
{
    const uint8_t *name = call_name(call, call->arguments[0]);
    struct rrset ds;
    return name && read_records(call, name, &ds) && change(call, name, &ds, "Set by hand.");
}

bool command_ds_remove(struct call *call)
{
    const uint8_t *name = call_name(call, call->arguments[0]);
    return name && change(call, name, &(struct rrset){0}, "Removed by hand.");
}

bool command_ds_rollback(struct call *call)
{
    const uint8_t *name = call_name(call, call->arguments[0]);
    return name && change(call, name, NULL, "Rolled back by hand.");
}
