#include "registry/import/zone_transfer.h"

#include "dns/ds.h"
#include "dns/serial.h"
#include "dns/wire.h"
#include "dns/xfr/transfer.h"
#include "registry/import/zone_record.h"
#include "registry/import/zone_table.h"

static bool take(void *context, const struct resource *record, bool removed, struct error *error)
{
    (void)removed;
    struct zone *zone = context;
    struct address address;
    if (!zone_table_has_room(zone))
        return error_set(error, "the zone is too large to be held in memory");
    switch (record->type) {
    case DNS_TYPE_NS:
        zone_table_add_host(zone, record->owner, record->data.data);
        return true;
    case DNS_TYPE_DS:
        if (!ds_check(record->data, error))
            return error_wrap(error, "%s", name_text(record->owner).text);
        zone_table_add_ds(zone, record->owner, record->data, record->ttl);
        return true;
    case DNS_TYPE_A:
    case DNS_TYPE_AAAA:
        if (address_from_octets(record->data.data, record->data.size, &address))
            zone_table_add_address(zone, record->owner, &address);
        return true;
    case ZONE_TYPE_DNAME:
        zone_table_add_dname(zone, record->owner);
        return true;
    default:
        return true;
    }
}

struct zone *zone_transfer(const struct primary *primary, const uint8_t *apex, const char *label,
                           struct error *error)
{
    struct zone *zone = zone_table_new(error);
    struct transfer transfer = {.zone = apex, .take = take, .context = zone};
    struct arena arena = {0};
    const bool ok = zone && transfer_fetch(primary, &transfer, &arena, error);
    if (ok)
        zone_table_set_serial(zone, serial_of(transfer.soa.data));
    arena_clear(&arena);
    if (!ok) {
        zone_free(zone);
        return NULL;
    }
    zone_table_finish(zone, apex, label);
    return zone;
}
