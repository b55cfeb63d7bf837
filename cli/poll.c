#include "cli/commands.h"
#include "cli/output.h"
#include "registry/epp/message.h"

static const char records_query[] = "SELECT show_poll_records($1, $2)";

struct xml_stream {
    struct error error;
    bool failed;
};

static void print_record(const json_t *row, struct arena *arena)
{
    const char *ds = output_text(row, "ds", arena);
    printf("%s  %s  %s  %s  DS %s\n", output_text(row, "id", arena), output_text(row, "time", arena),
           output_text(row, "domain", arena), output_text(row, "change", arena), *ds ? ds : "none");
}

static void print_xml(void *context, json_t *row)
{
    struct xml_stream *stream = context;
    struct buffer xml = {0};
    stream->failed = stream->failed || !message_print(&xml, row, &stream->error);
    if (!stream->failed)
        fputs(buffer_text(&xml), stdout);
    buffer_free(&xml);
}

bool command_poll_list(struct call *call)
{
    const char *registrar = call->arguments[0];
    const char *id = NULL;
    if (!call_id(call, &id))
        return false;
    if (!call_option(call, "xml"))
        return output_rows(call, &(struct listing){.print = print_record, .if_empty = "there is no record"},
                           records_query, PARAMETERS(registrar, id));
    if (call->json)
        return call_misuse(call, "choose --json or --xml, not both");
    struct xml_stream stream = {0};
    return call_each(call, records_query, PARAMETERS(registrar, id), print_xml, &stream) &&
           (!stream.failed || error_set(&call->error, "%s", stream.error.text));
}
