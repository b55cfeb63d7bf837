#include "registry/zone.h"

#include "dns/wire.h"
#include "registry/zone_reader.h"
#include "registry/zone_table.h"

struct parent {
    struct zone *zone;
    struct buffer octets;
};

static bool take_record(void *context, struct zone_record *record, struct error *error)
{
    struct parent *parent = context;
    struct buffer *octets = &parent->octets;
    uint8_t host[NAME_SIZE_MAX];
    struct address address;
    if (!zone_table_has_room(parent->zone))
        return error_set(error, "the zone is too large to be held in memory");
    switch (record->head.type) {
    case DNS_TYPE_NS:
        if (!zone_reader_name(record, host, error))
            return false;
        zone_table_add_host(parent->zone, record->owner, host);
        return true;
    case DNS_TYPE_DS:
        if (!zone_record_ds(record->words, octets, error))
            return false;
        zone_table_add_ds(parent->zone, record->owner, (struct rdata){(uint8_t *)octets->data, octets->size},
                          record->head.ttl);
        return true;
    case DNS_TYPE_A:
    case DNS_TYPE_AAAA:
        if (!zone_record_address(record->words, record->head.type, octets, &address, error))
            return false;
        zone_table_add_address(parent->zone, record->owner, &address);
        return true;
    default:
        return true;
    }
}

static bool is_needed(const struct zone_record_head *head)
{
    return head->type != ZONE_TYPE_UNUSED;
}

static bool finish(struct zone *zone, const struct zone_summary *summary, const char *file_name,
                   struct error *error)
{
    if (summary->has_soa)
        zone_table_set_serial(zone, summary->serial);
    zone_table_finish(zone, summary->apex, file_name);
    return summary->has_soa || zone_count(zone) ||
           error_set(error, "%s: there is no SOA record, and no delegation below %s", file_name,
                     name_text(summary->apex).text);
}

struct zone *zone_read_file(struct text_file *file, const char *path, const uint8_t *origin,
                            struct error *error)
{
    struct parent parent = {.zone = zone_table_new(error)};
    struct zone_consumer consumer = {take_record, is_needed, &parent};
    struct zone_summary summary;
    bool ok = parent.zone && zone_reader_run(file, path, origin, &consumer, &summary, error) &&
              finish(parent.zone, &summary, text_file_name(file), error);
    buffer_free(&parent.octets);
    if (ok)
        return parent.zone;
    zone_free(parent.zone);
    return NULL;
}

struct zone *zone_read(const char *path, const uint8_t *origin, struct error *error)
{
    struct text_file *file = text_file_open(path, error);
    struct zone *zone = file ? zone_read_file(file, path, origin, error) : NULL;
    text_file_close(file);
    return zone;
}
