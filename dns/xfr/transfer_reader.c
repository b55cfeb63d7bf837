#include "dns/xfr/transfer_reader.h"

#include "base/limits.h"
#include "dns/expand.h"
#include "dns/serial.h"
#include "dns/wire.h"

static bool take_first(struct transfer_reader *reader, const struct resource *record, struct error *error)
{
    struct transfer *transfer = reader->transfer;
    if (record->type != DNS_TYPE_SOA || !name_equal(record->owner, transfer->zone))
        return error_set(error, "the transfer does not start with the zone's SOA record");
    transfer->soa = *record;
    transfer->soa.owner = name_copy(reader->arena, record->owner);
    transfer->soa.data = rdata_copy(reader->arena, record->data.data, record->data.size);
    const bool current = reader->since && !serial_is_newer(serial_of(record->data), *reader->since);
    transfer->kind = current ? TRANSFER_CURRENT : TRANSFER_FULL;
    reader->stage = current ? STAGE_ENDED : STAGE_UNDECIDED;
    return true;
}

static bool take_last(struct transfer_reader *reader, struct rdata soa, struct error *error)
{
    reader->stage = STAGE_ENDED;
    return rdata_equal(soa, reader->transfer->soa.data) ||
           error_set(error, "the transfer's last SOA record, with serial %u, is not the same as its first",
                     serial_of(soa));
}

static bool begin_difference(struct transfer_reader *reader, uint32_t from, struct error *error)
{
    reader->stage = STAGE_REMOVING;
    return from == reader->reached ||
           error_set(error, "a difference starts at serial %u, where one from %u is due", from,
                     reader->reached);
}

static bool begin_additions(struct transfer_reader *reader, uint32_t to, struct error *error)
{
    if (!serial_is_newer(to, reader->reached))
        return error_set(error, "a difference leads from serial %u to %u, which is no later", reader->reached,
                         to);
    reader->reached = to;
    reader->stage = STAGE_ADDING;
    return true;
}

static bool take_soa(struct transfer_reader *reader, struct rdata soa, struct error *error)
{
    const uint32_t serial = serial_of(soa);
    const uint32_t newest = serial_of(reader->transfer->soa.data);
    if (reader->stage == STAGE_REMOVING)
        return begin_additions(reader, serial, error);
    if (reader->stage == STAGE_ADDING && reader->reached != newest)
        return begin_difference(reader, serial, error);
    if (reader->stage != STAGE_UNDECIDED)
        return take_last(reader, soa, error);
    /* Every zone has NS records, and taking this for an empty one would remove all its delegations. */
    if (!reader->since || serial == newest)
        return error_set(error, "the transfer holds nothing but SOA records");
    reader->transfer->kind = TRANSFER_INCREMENTAL;
    reader->reached = *reader->since;
    return begin_difference(reader, serial, error);
}

static bool take_record(struct transfer_reader *reader, const struct resource *record, struct error *error)
{
    struct transfer *transfer = reader->transfer;
    if (reader->stage == STAGE_OPENING)
        return take_first(reader, record, error);
    if (reader->stage == STAGE_ENDED)
        return transfer->kind == TRANSFER_CURRENT ||
               error_set(error, "records follow the end of the transfer");
    if (!name_within(record->owner, transfer->zone))
        return true;
    if (record->type == DNS_TYPE_SOA && !name_equal(record->owner, transfer->zone))
        return error_set(error, "the transfer has an SOA record for %s", name_text(record->owner).text);
    if (record->type == DNS_TYPE_SOA)
        return take_soa(reader, record->data, error);
    if (reader->stage == STAGE_UNDECIDED)
        reader->stage = STAGE_LISTING;
    return transfer->take(transfer->context, record, reader->stage == STAGE_REMOVING, error);
}

bool transfer_reader_take(struct transfer_reader *reader, const struct message *message, struct error *error)
{
    reader->record_count += message->counts[SECTION_ANSWER];
    if (reader->record_count > LIMIT_TRANSFER_RECORDS)
        return error_set(error, "the transfer has over %d records", LIMIT_TRANSFER_RECORDS);
    size_t at = message->starts[SECTION_ANSWER];
    for (unsigned left = message->counts[SECTION_ANSWER]; left; left--) {
        struct record record;
        struct resource resource;
        if (!message_record_at(message->wire, &at, &record) || record.class != DNS_CLASS_IN)
            return error_set(error, "the transfer has a record whose class is not IN");
        name_to_lower(record.owner);
        if (!expand_record(message, &record, &resource, &reader->space))
            return error_set(error, "the transfer has a malformed record of type %u for %s", record.type,
                             name_text(record.owner).text);
        if (!take_record(reader, &resource, error))
            return false;
    }
    return true;
}
