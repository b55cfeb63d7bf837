/* A settings file, with the lists in it that are parsed later, or a TSIG key file. No named file
 * is opened. */
#include "base/mail_address.h"
#include "dns/dsync.h"
#include "registry/catalog/access.h"
#include "tests/fuzz/fuzz.h"

static bool read_keys(const char *path)
{
    struct error error;
    struct key_ring *keys = key_ring_load(path, &error);
    const bool read = keys != NULL;
    key_ring_free(keys);
    return read;
}

bool fuzz_settings(struct rdata input, struct arena *arena)
{
    struct error error;
    const char *path = fuzz_file(input, arena);
    struct settings *settings = settings_load(&(struct settings_source){.file = path}, &error);
    if (!settings)
        return read_keys(path);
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
