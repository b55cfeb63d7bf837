/* A settings file, and the lists in it that are parsed later. No file that it names is opened. */
#include "dns/dsync.h"
#include "notify/mail_address.h"
#include "registry/catalog/access.h"
#include "tests/fuzz/fuzz.h"

bool fuzz_settings(struct rdata input, struct arena *arena)
{
    struct error error;
    struct settings *settings =
        settings_load(&(struct settings_source){.file = fuzz_file(input, arena)}, &error);
    if (!settings)
        return false;
    name_list_parse(settings->epp_zones, &(struct name_list){0}, arena, &error);
    if (settings->notify_endpoint)
        dsync_parse(settings->notify_endpoint, &(struct dsync){0}, &error);
    if (settings->mail_from)
        mail_sender_read(settings->mail_from, &(struct mail_sender){0});
    for (const struct zone_settings *zone = settings->parents;
         zone < settings->parents + settings->parent_count; zone++)
        json_decref(access_from_settings(zone->allow_transfer, zone->secondary_key, &error));
    settings_free(settings);
    return true;
}
