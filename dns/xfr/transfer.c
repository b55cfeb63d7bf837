#include "dns/xfr/transfer.h"

#include "base/clock.h"
#include "base/limits.h"
#include "base/memory.h"
#include "dns/packet.h"
#include "dns/serial.h"
#include "dns/wire.h"

enum {
    FIRST_META_TYPE = 128, /* RFC 6895 §3.1 */
    LAST_META_TYPE = 255,
    ADDRESS_BITS = 128,
    MS_PER_HOUR = 3600 * 1000,
};

/*
 * The types whose names may be compressed (RFC 3597 §4) or are lowered (RFC 4034 §6.2), and others whose
 * fields we rely on. ldns is not used, for the reason in dns/message.h. A digit stands for so many octets, N
 * for a name, K for a name that keeps its case (RFC 6840 §5.1), S for a string, T for one string or more, P
 * for the data of A6, and * for whatever is left.
 */
static const char *const forms[] = {
    [2] = "N",          /* NS */
    [3] = "N",          /* MD */
    [4] = "N",          /* MF */
    [5] = "N",          /* CNAME */
    [6] = "NN44444",    /* SOA */
    [7] = "N",          /* MB */
    [8] = "N",          /* MG */
    [9] = "N",          /* MR */
    [12] = "N",         /* PTR */
    [14] = "NN",        /* MINFO */
    [15] = "2N",        /* MX */
    [16] = "T",         /* TXT */
    [17] = "NN",        /* RP */
    [18] = "2N",        /* AFSDB */
    [21] = "2N",        /* RT */
    [24] = "2114442N*", /* SIG */
    [26] = "2NN",       /* PX */
    [30] = "N*",        /* NXT */
    [33] = "222N",      /* SRV */
    [35] = "22SSSN",    /* NAPTR */
    [36] = "2N",        /* KX */
    [38] = "P",         /* A6 */
    [39] = "N",         /* DNAME */
    [46] = "2114442N*", /* RRSIG */
    [47] = "K*",        /* NSEC */
    [52] = "111*",      /* TLSA */
};

struct copier {
    struct rdata wire;
    size_t at, end;
    struct buffer *out;
};

static bool copy_octets(struct copier *copier, size_t count)
{
    if (count > copier->end - copier->at)
        return false;
    buffer_add(copier->out, copier->wire.data + copier->at, count);
    copier->at += count;
    return true;
}

static bool copy_name(struct copier *copier, bool lower)
{
    uint8_t name[NAME_SIZE_MAX];
    if (!message_name_at(copier->wire, &copier->at, name) || copier->at > copier->end)
        return false;
    if (lower)
        name_to_lower(name);
    buffer_add(copier->out, name, name_size(name));
    return true;
}

static bool copy_string(struct copier *copier)
{
    return copier->at < copier->end && copy_octets(copier, 1U + copier->wire.data[copier->at]);
}

static bool copy_strings(struct copier *copier)
{
    while (copy_string(copier))
        if (copier->at == copier->end)
            return true;
    return false;
}

/* RFC 2874 §3.1.1: the length of a prefix, the rest of the address, and the prefix's name if there is one. */
static bool copy_a6(struct copier *copier)
{
    if (copier->at == copier->end)
        return false;
    const size_t prefix = copier->wire.data[copier->at];
    return prefix <= ADDRESS_BITS && copy_octets(copier, 1 + (ADDRESS_BITS - prefix + 7) / 8) &&
           (!prefix || copy_name(copier, true));
}

static bool copy_field(struct copier *copier, char field)
{
    switch (field) {
    case 'N':
    case 'K':
        return copy_name(copier, field == 'N');
    case 'S':
        return copy_string(copier);
    case 'T':
        return copy_strings(copier);
    case 'P':
        return copy_a6(copier);
    case '*':
        return copy_octets(copier, copier->end - copier->at);
    default:
        return copy_octets(copier, (size_t)(field - '0'));
    }
}

bool expand_record(const struct message *message, const struct record *record, struct resource *resource,
                   struct buffer *space)
{
    const uint16_t type = record->type;
    if (!type || type == DNS_TYPE_OPT || (type >= FIRST_META_TYPE && type <= LAST_META_TYPE))
        return false;
    struct copier copier = {message->wire, record->data_at, record->data_at + record->data_size, space};
    buffer_truncate(space, 0);
    for (const char *field = type < COUNT_OF(forms) && forms[type] ? forms[type] : "*"; *field; field++)
        if (!copy_field(&copier, *field))
            return false;
    *resource = (struct resource){
        .owner = record->owner,
        .type = type,
        .ttl = record->ttl > INT32_MAX ? 0 : record->ttl, /* RFC 2181 §8 */
        .data = {(const uint8_t *)buffer_text(space), space->size},
    };
    return copier.at == copier.end && space->size <= UINT16_MAX;
}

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

struct exchange {
    struct question question;
    struct primary_link link;
    struct message message; /* the latest */
    bool verified;          /* all messages so far */
    uint64_t bytes, began_ms;
};

static bool ask(struct exchange *exchange, const struct primary *primary, const uint32_t *since,
                struct error *error)
{
    ldns_pkt *packet = packet_new(LDNS_PACKET_QUERY, exchange->question);
    if (since) {
        /* Two names and five numbers, of which only the serial matters (RFC 1995 §3). */
        uint8_t soa[2 + 5 * sizeof(uint32_t)] = {0};
        ldns_write_uint32(soa + 2, *since);
        packet_add(packet, LDNS_SECTION_AUTHORITY, LDNS_RR_CLASS_IN,
                   (struct resource){exchange->question.name, DNS_TYPE_SOA, 0, {soa, sizeof(soa)}});
    }
    struct buffer request = packet_finish(packet);
    exchange->began_ms = clock_steady_ms();
    const bool sent = primary_link_ask(&exchange->link, primary, &request, error);
    buffer_free(&request);
    return sent;
}

/* ERROR_REFUSED stands for the RCODEs with which a primary declines a kind of request, such as IXFR. */
static bool explain_refusal(const struct exchange *exchange, unsigned rcode, struct error *error)
{
    if (exchange->bytes)
        return error_set(error, "it gave up with %s", message_rcode_name(rcode));
    const bool declined = rcode == RCODE_NOTIMP || rcode == RCODE_FORMERR || rcode == RCODE_REFUSED;
    const struct tsig_key *key = exchange->link.primary->key;
    const uint16_t type = exchange->question.type;
    const char *transfer = type == DNS_TYPE_IXFR ? "IXFR" : "AXFR";
    return error_set_kind(error, declined ? ERROR_REFUSED : ERROR_OTHER,
                          "%s for %s of %s %s; check that it serves the zone, %sand allows this",
                          message_rcode_name(rcode), type == DNS_TYPE_SOA ? "the SOA record" : transfer,
                          name_text(exchange->question.name).text, tsig_key_phrase(key).text,
                          key ? "knows that key, " : "");
}

static bool receive(struct exchange *exchange, struct error *error)
{
    struct primary_link *link = &exchange->link;
    struct rdata wire;
    stream_allow(&link->stream, link->primary->timeout_ms);
    if (!primary_link_receive(link, &wire, error))
        return exchange->bytes ? error_wrap(error, "%s", "the transfer broke off") : false;
    const enum tsig_check check = tsig_check(&link->tsig, wire, clock_now(), error);
    const unsigned rcode = wire_u16(wire.data + 2) & MASK_RCODE;
    if (rcode != RCODE_NOERROR && check != TSIG_REJECTED)
        return explain_refusal(exchange, rcode, error);
    if (check != TSIG_VERIFIED && check != TSIG_DEFERRED)
        return false;
    /* Only the first message must have the question (RFC 5936 §2.2.1). */
    if ((!exchange->bytes || wire_u16(wire.data + 4)) && !message_answers(wire, link->id, exchange->question))
        return error_set(error, "its reply is to another question");
    if (message_is_truncated(wire) || !message_read_continuation(wire, &exchange->message) ||
        exchange->message.rcode != RCODE_NOERROR)
        return error_set(error, "its reply is malformed");
    exchange->verified = check == TSIG_VERIFIED;
    exchange->bytes += wire.size;
    return true;
}

static bool name_primary(const struct primary *primary, struct error *error)
{
    return error_wrap(error, "primary %s", endpoint_text(&primary->endpoint).text);
}

static bool read_serial(const struct exchange *exchange, uint32_t *serial, struct error *error)
{
    struct arena arena = {0};
    const struct rrset soa =
        message_rrset(&exchange->message, SECTION_ANSWER, exchange->question, false, &arena);
    const bool found = exchange->message.authoritative && soa.count == 1;
    if (found)
        *serial = serial_of(soa.records[0]);
    arena_clear(&arena);
    return found ||
           error_set(error, "it has no authority for a zone %s", name_text(exchange->question.name).text);
}

bool transfer_ask_serial(const struct primary *primary, const uint8_t *zone, uint32_t *serial,
                         struct error *error)
{
    struct exchange exchange = {.question = {zone, DNS_TYPE_SOA}};
    const bool ok = ask(&exchange, primary, NULL, error) && receive(&exchange, error) &&
                    read_serial(&exchange, serial, error);
    primary_link_close(&exchange.link);
    return ok || name_primary(primary, error);
}

static bool read_to_end(struct exchange *exchange, struct transfer_reader *reader, struct error *error)
{
    while (reader->stage != STAGE_ENDED) {
        if (exchange->bytes >> 30 >= LIMIT_TRANSFER_GIB)
            return error_set(error, "the transfer is larger than %d GiB", LIMIT_TRANSFER_GIB);
        if ((clock_steady_ms() - exchange->began_ms) / MS_PER_HOUR >= LIMIT_TRANSFER_HOURS)
            return error_set(error, "the transfer has not ended in %d hours", LIMIT_TRANSFER_HOURS);
        if (!receive(exchange, error) || !transfer_reader_take(reader, &exchange->message, error))
            return false;
    }
    return exchange->verified || error_set(error, "the transfer's last message is not signed");
}

static bool fetch(const struct primary *primary, struct transfer_reader *reader, struct error *error)
{
    struct exchange exchange = {
        .question = {reader->transfer->zone, reader->since ? DNS_TYPE_IXFR : DNS_TYPE_AXFR}};
    const bool ok = ask(&exchange, primary, reader->since, error) && read_to_end(&exchange, reader, error);
    primary_link_close(&exchange.link);
    buffer_free(&reader->space);
    return ok;
}

bool transfer_fetch(const struct primary *primary, struct transfer *transfer, struct arena *arena,
                    struct error *error)
{
    struct transfer_reader reader = {.transfer = transfer, .since = transfer->serial, .arena = arena};
    if (fetch(primary, &reader, error))
        return true;
    /* A refusal after the first record is that of `take`, and no reason to hand records over again. */
    if (!reader.since || error->kind != ERROR_REFUSED || reader.stage != STAGE_OPENING)
        return name_primary(primary, error);
    reader = (struct transfer_reader){.transfer = transfer, .arena = arena};
    return fetch(primary, &reader, error) || name_primary(primary, error);
}
