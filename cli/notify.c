#include "base/log.h"
#include "cli/commands.h"
#include "cli/output.h"
#include "notify/sender.h"

#include <string.h>

/* `finder` is NULL if there is no agent domain to check. */
static bool notify_parent(struct call *call, struct lookups *lookups, struct finder *finder,
                          const struct notification *notification, struct error *error)
{
    struct dsync dsync;
    struct endpoint reached;
    if ((finder && !sender_check_agent(finder, notification, &call->arena, error)) ||
        !sender_discover(lookups, notification->zone, &dsync, &call->arena, error) ||
        !sender_notify(lookups, call->settings, &dsync, notification, &reached, error))
        return false;
    if (!call->json) {
        printf("%s  acknowledged by %s (%s)\n", name_text(notification->zone).text,
               name_text(dsync.target).text, endpoint_text(&reached).text);
        return true;
    }
    json_t *json = json_pack("{ss ss ss si}", "domain", name_text(notification->zone).text, "target",
                             name_text(dsync.target).text, "address", address_text(&reached.address).text,
                             "port", dsync.port);
    output_json(json);
    json_decref(json);
    return true;
}

bool command_notify(struct call *call)
{
    struct notification notification = {0};
    const char *typed_agent = call_option(call, "agent-domain");
    const uint8_t *agent_domain = typed_agent ? call_name(call, typed_agent) : NAME_ROOT;
    const uint8_t **names = agent_domain ? call_names(call) : NULL;
    if (!names)
        return false;
    memcpy(notification.agent_domain, agent_domain, name_size(agent_domain));
    struct lookups lookups;
    struct finder *finder = NULL;
    bool opened = lookups_open(&lookups, call->settings, &call->error) &&
                  (!*agent_domain || (finder = finder_new(call->settings, &call->error)));
    bool ok = opened;
    for (size_t i = 0; opened && i < call->argument_count; i++) {
        struct error error;
        memcpy(notification.zone, names[i], name_size(names[i]));
        if (!notify_parent(call, &lookups, finder, &notification, &error)) {
            log_event(LOG_LEVEL_ERROR, name_text(names[i]).text, NULL, NULL, "%s", error.text);
            ok = false;
        }
    }
    if (finder)
        finder_free(finder);
    lookups_close(&lookups);
    return ok;
}
