#include "sql/import.h"
#include "cli/commands.h"
#include "cli/fetch.h"
#include "cli/output.h"
#include "registry/import/source.h"

#include <string.h>
#include <strings.h>

static bool read_format(struct call *call, enum source_format *format)
{
    const char *typed = call_option(call, "format");
    *format = !typed ? SOURCE_DETECT : strcasecmp(typed, "csv") == 0 ? SOURCE_CSV : SOURCE_ZONE;
    return *format != SOURCE_ZONE || strcasecmp(typed, "zone") == 0 ||
           call_misuse(call, "--format takes zone or csv, not \"%s\"", typed);
}

static bool send_rows(struct call *call, struct import *import, struct source *source)
{
    enum source_read result = SOURCE_ROW;
    while (result == SOURCE_ROW) {
        struct arena scratch = {0};
        struct import_row row;
        result = source_next(source, &row, &scratch, &call->error);
        if (result == SOURCE_ROW && !import_add(import, &row, &scratch, &call->error))
            result = SOURCE_FAILED;
        arena_clear(&scratch);
    }
    return result == SOURCE_END;
}

static void print_examples(const json_t *effect, const char *action, struct arena *arena)
{
    const json_t *examples = json_object_get(effect, "examples");
    json_int_t left = json_integer_value(json_object_get(effect, action));
    for (size_t i = 0; i < json_array_size(examples); i++) {
        const json_t *example = json_array_get(examples, i);
        const char *what = output_text(example, "what", arena);
        if (strcmp(output_text(example, "action", arena), action) != 0)
            continue;
        printf("%-9s%s%s\n", action, output_text(example, "domain", arena),
               *what ? arena_printf(arena, " (%s)", what) : "");
        left--;
    }
    if (left)
        printf("%-9sand %" JSON_INTEGER_FORMAT " more\n", action, left);
}

static void print_effect(struct call *call, json_t *effect, bool dry_run)
{
    struct arena *arena = &call->arena;
    if (call->json) {
        json_object_del(effect, "examples");
        output_json(effect);
        return;
    }
    print_examples(effect, "added", arena);
    print_examples(effect, "changed", arena);
    print_examples(effect, "removed", arena);
    print_examples(effect, "spared", arena);
    printf("%s added, %s changed, %s removed, %s unchanged%s\n", output_text(effect, "added", arena),
           output_text(effect, "changed", arena), output_text(effect, "removed", arena),
           output_text(effect, "unchanged", arena), dry_run ? " (a dry run: nothing was stored)" : "");
}

static struct source *open_source(struct call *call, enum source_format format, const uint8_t *origin)
{
    const char *place = call->arguments[0];
    if (!fetch_check_options(call, place))
        return NULL;
    if (!fetch_is_meant(place))
        return source_open(place, format, origin, &call->error);
    const bool fits = format != SOURCE_CSV || call_misuse(call, "a transfer gives a zone, not CSV");
    return fits ? source_of_zone(fetch_zone(call, place, origin)) : NULL;
}

bool command_import(struct call *call)
{
    const uint8_t *origin = NULL;
    enum source_format format = SOURCE_DETECT;
    if (!call_origin(call, &origin) || !read_format(call, &format) || !call_groups(call))
        return false;
    struct source *source = open_source(call, format, origin);
    if (!source)
        return false;
    struct import import = {
        .connection = call_database(call),
        .file = call->arguments[0],
        .parent = source_parent(source),
        .is_zone = source_is_zone(source),
        .complete = call_option(call, "complete"),
        .serial = source_serial(source),
        .after_restore = call_option(call, "after-restore"),
        .force = call_option(call, "force"),
        .dry_run = call_option(call, "dry-run"),
    };
    json_t *effect =
        import.connection && import_begin(&import, &call->error) && send_rows(call, &import, source)
            ? import_finish(&import, &call->error)
            : NULL;
    source_close(source);
    if (!effect)
        return false;
    print_effect(call, effect, import.dry_run);
    json_decref(effect);
    return import.dry_run || call_adopt_groups(call) ||
           error_wrap(&call->error, "%s", "the import is stored, but not grouped yet");
}
