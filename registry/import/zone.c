#include "registry/import/zone.h"

#include "base/limits.h"
#include "base/log.h"
#include "dns/ds.h"
#include "dns/serial.h"
#include "dns/wire.h"
#include "dns/xfr/transfer.h"
#include "registry/import/zone_reader.h"
#include "registry/import/zone_table.h"

#include <string.h>
#include <strings.h>

/* Whether its owner is a delegation is known only at the end of the file. */
struct unknown_record {
    const char *file_name, *type;
    size_t line;
    const uint8_t *owner;
};

struct parent {
    struct zone *zone;
    struct buffer octets;
    struct buffer unknown; /* of struct unknown_record, which point into `arena` */
    const char *last_file_name;
    struct arena arena;
};

static void keep_unknown(struct parent *parent, const struct zone_record *record)
{
    if (!parent->last_file_name || strcmp(parent->last_file_name, record->file_name) != 0)
        parent->last_file_name = arena_copy_text(&parent->arena, record->file_name);
    const char *made = record->head.scripted_type;
    struct unknown_record unknown = {
        .file_name = parent->last_file_name,
        .type = arena_printf(&parent->arena, "%.40s%s%.40s", record->head.type_text, made ? " " : "",
                             made ? made : ""),
        .line = record->line,
        .owner = name_copy(&parent->arena, record->owner),
    };
    buffer_add(&parent->unknown, &unknown, sizeof(unknown));
}

static bool check_unknown(const struct parent *parent, const char *file_name, struct error *error)
{
    const struct unknown_record *records = (const void *)parent->unknown.data;
    const size_t count = parent->unknown.size / sizeof(*records);
    for (size_t i = 0; i < count; i++)
        if (zone_table_is_cut(parent->zone, records[i].owner))
            return error_set(
                error,
                "%s:%zu: \"%s\" is not a known record type, and at the delegation %s it may stand for a "
                "DS or NS record; correct it, or write a new type as TYPEnnn",
                records[i].file_name, records[i].line, records[i].type, name_text(records[i].owner).text);
    for (size_t i = 0; i < count && i < LIMIT_ZONE_WARNINGS; i++)
        log_warning("%s:%zu: skipped a record of %s: \"%s\" is not a known record type", records[i].file_name,
                    records[i].line, name_text(records[i].owner).text, records[i].type);
    if (count > LIMIT_ZONE_WARNINGS)
        log_warning("%s: skipped %zu more records of unknown types", file_name, count - LIMIT_ZONE_WARNINGS);
    return true;
}

/* After a stray blank, an owner such as "mx" passes for the type. TXT and RRSIG data may start with DS. */
static bool hides_ds(struct zone_record *record, struct buffer *octets)
{
    struct zone_record_head head;
    struct error ignored;
    return strcasecmp(record->head.type_text, "TXT") != 0 &&
           strcasecmp(record->head.type_text, "RRSIG") != 0 &&
           zone_record_head(record->words, &head, &ignored) && head.type == DNS_TYPE_DS &&
           zone_record_ds(record->words, octets, &ignored);
}

static bool take_unused(struct parent *parent, struct zone_record *record, struct error *error)
{
    if (record->head.is_unknown) {
        keep_unknown(parent, record);
        return true;
    }
    return !hides_ds(record, &parent->octets) ||
           error_set(error,
                     "\"%.40s\" is read as a type, yet a DS record follows; if it is the owner, "
                     "remove the blank before it",
                     record->head.type_text);
}

static bool take_record(void *context, struct zone_record *record, struct error *error)
{
    struct parent *parent = context;
    struct buffer *octets = &parent->octets;
    struct resource wire = {.owner = record->owner, .type = record->head.type, .ttl = record->head.ttl};
    uint8_t host[NAME_SIZE_MAX];
    struct address address;
    switch (wire.type) {
    case DNS_TYPE_NS:
        if (!zone_reader_name(record, host, error))
            return false;
        wire.data = (struct rdata){host, name_size(host)};
        break;
    case DNS_TYPE_DS:
        if (!zone_record_ds(record->words, octets, error))
            return false;
        wire.data = (struct rdata){(uint8_t *)octets->data, octets->size};
        break;
    case DNS_TYPE_A:
    case DNS_TYPE_AAAA:
        if (!zone_record_address(record->words, wire.type, octets, &address, error))
            return false;
        wire.data = (struct rdata){address.bytes, wire.type == DNS_TYPE_A ? sizeof(struct in_addr)
                                                                          : sizeof(struct in6_addr)};
        break;
    case ZONE_TYPE_DNAME:
        break;
    default:
        return take_unused(parent, record, error);
    }
    return zone_table_add(parent->zone, &wire, error);
}

static bool is_needed(const struct zone_record_head *head)
{
    return head->type != ZONE_TYPE_UNUSED || head->is_unknown;
}

static bool finish(struct zone *zone, const struct zone_summary *summary, const char *file_name,
                   struct error *error)
{
    zone_table_finish(zone, summary->apex, summary->has_soa ? &summary->serial : NULL, file_name);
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
              finish(parent.zone, &summary, text_file_name(file), error) &&
              check_unknown(&parent, text_file_name(file), error);
    buffer_free(&parent.octets);
    buffer_free(&parent.unknown);
    arena_clear(&parent.arena);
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

static bool take_transferred(void *zone, const struct resource *record, bool removed, struct error *error)
{
    (void)removed;
    if (record->type == DNS_TYPE_DS && !ds_check(record->data, error))
        return error_wrap(error, "%s", name_text(record->owner).text);
    return zone_table_add(zone, record, error);
}

struct zone *zone_transfer(const struct primary *primary, const uint8_t *apex, const char *label,
                           struct error *error)
{
    struct zone *zone = zone_table_new(error);
    struct transfer transfer = {.zone = apex, .take = take_transferred, .context = zone};
    struct arena arena = {0};
    const bool ok = zone && transfer_fetch(primary, &transfer, &arena, error);
    const uint32_t serial = ok ? serial_of(transfer.soa.data) : 0;
    arena_clear(&arena);
    if (!ok) {
        zone_free(zone);
        return NULL;
    }
    zone_table_finish(zone, apex, &serial, label);
    return zone;
}
