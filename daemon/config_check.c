#include "daemon/config_check.h"

#include "daemon/services.h"
#include "registry/epp/server.h"
#include "sql/conninfo.h"

static bool rehearse_epp_server(const struct settings *settings, struct error *error)
{
    struct epp_server *server = epp_server_new(NULL, settings, error);
    const bool ok = server != NULL;
    epp_server_free(server);
    return ok;
}

/* A shift stores its label rules in the database, unless it keeps to some names and has no EPP server. */
static bool rehearse_shift(const struct settings *settings, struct error *error)
{
    struct settings without_epp = *settings;
    without_epp.listen[DOOR_EPP].count = 0;
    uv_loop_t *loop = loop_new();
    struct shift *shift =
        shift_new(loop, NULL, &without_epp, (struct shift_plan){.daemon = true, .only_names = "{}"}, error);
    const bool ok = shift && shift_free(shift, error);
    loop_free(loop);
    return ok;
}

bool rehearse_start(const struct settings *settings, struct error *error)
{
    return (!settings->database || conninfo_check(settings->database, error)) &&
           settings_check_doors(settings, error) && rehearse_shift(settings, error) &&
           (!settings->listen[DOOR_EPP].count || rehearse_epp_server(settings, error));
}
