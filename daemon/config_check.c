#include "daemon/config_check.h"

#include "daemon/services.h"
#include "registry/epp/server.h"
#include "sql/database.h"

static bool check_epp_server(const struct settings *settings, struct error *error)
{
    struct epp_server *server = epp_server_new(NULL, settings, error);
    const bool ok = server != NULL;
    epp_server_free(server);
    return ok;
}

/* With some names to keep to and no EPP server, services_new stores no label rules in the database. */
static bool check_services(const struct settings *settings, struct error *error)
{
    struct settings without_epp = *settings;
    without_epp.listen[LISTENER_EPP].count = 0;
    uv_loop_t *loop = loop_new();
    struct services *services = services_new(
        loop, NULL, &without_epp, (struct services_plan){.daemon = true, .only_names = "{}"}, error);
    const bool ok = services && services_free(services, error);
    loop_free(loop);
    return ok;
}

bool config_check(const struct settings *settings, struct error *error)
{
    return (!settings->database || conninfo_check(settings->database, error)) &&
           settings_check_listeners(settings, error) && check_services(settings, error) &&
           (!settings->listen[LISTENER_EPP].count || check_epp_server(settings, error));
}
