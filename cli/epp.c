#include "cli/commands.h"
#include "registry/epp/session.h"
#include "registry/lgr/group_index.h"

#include <errno.h>
#include <string.h>

/* Editors and here-documents leave blank lines before the XML declaration, where XML allows none. */
static bool read_command(struct call *call, struct buffer *command, bool *oversized)
{
    char part[4096];
    for (size_t size, total = 0; !*oversized && (size = fread(part, 1, sizeof(part) - 1, stdin));) {
        part[size] = '\0';
        size_t blanks = command->size ? 0 : strspn(part, " \t\r\n");
        buffer_add(command, part + blanks, size - blanks);
        total += size;
        *oversized = total > call->settings->epp_frame_size;
    }
    return !ferror(stdin) || error_set(&call->error, "cannot read the command: %s", strerror(errno));
}

static bool apply(struct call *call, struct session *session)
{
    struct buffer command = {0};
    struct buffer response = {0};
    bool oversized = false;
    bool ok = read_command(call, &command, &oversized);
    if (ok && oversized) {
        struct error why;
        error_format(&why, "the command is over epp-frame-size, %u bytes",
                     (unsigned)call->settings->epp_frame_size);
        session_refuse_frame(session, &why, &response);
    } else if (ok && session_answer(session, &command, &response) == EPP_FAILED) {
        ok = error_set(&call->error, "%s",
                       response.size ? "the command failed, and changed nothing"
                                     : "it is not known whether the command took effect; ask with <info>");
    }
    fputs(buffer_text(&response), stdout);
    frame_wipe(&command);
    buffer_free(&response);
    return ok;
}

bool command_epp_apply(struct call *call)
{
    const char *registrar = call_option(call, "registrar");
    if (!registrar)
        return call_misuse(call, "name the client with --registrar");
    if (call->json)
        return call_misuse(call, "the response is XML, and not JSON");
    if (!call_database(call) ||
        !database_run(call->connection, "SELECT known_registrar($1)", PARAMETERS(registrar), &call->error))
        return false;
    struct epp_registry *registry = epp_registry_new(call->store, call->settings, &call->error);
    const unsigned unknown = call_option(call, "group-aware") ? 0 : SERVICE_BIT(SERVICE_VARIANTS);
    bool ok = registry && group_index_require(registry->groups, call->connection, &call->error);
    call_disconnect(call);
    ok = ok && apply(call, &(struct session){.registry = registry,
                                             .registrar = arena_copy_text(&call->arena, registrar),
                                             .services = registry->services & ~unknown});
    epp_registry_free(registry);
    return ok;
}
