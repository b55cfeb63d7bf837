#include "registry/follow/zone_copy.h"

#include "base/log.h"
#include "base/member.h"
#include "base/memory.h"
#include "base/parse.h"
#include "base/stream.h"
#include "dns/ds.h"
#include "dns/serial.h"
#include "dns/wire.h"
#include "dns/xfr/transfer.h"
#include "registry/catalog/catalog.h"
#include "registry/xml.h"

#include <stdlib.h>
#include <string.h>

enum {
    BINARY = 1,
    TYPE_NSEC3PARAM = 51,
    TYPE_ZONEMD = 63,
    TYPE_SIGNING_STATE = 65534, /* BIND's */
    MANY_RECORDS = 10000,
};

static bool pass_row(const PGresult *row, row_callback *callback, void *context, struct error *error)
{
    uint8_t owner[NAME_SIZE_MAX];
    const struct resource record = {
        .owner = owner,
        .type = (uint16_t)wire_u32((const uint8_t *)PQgetvalue(row, 0, 1)),
        .ttl = wire_u32((const uint8_t *)PQgetvalue(row, 0, 2)),
        .data = {(const uint8_t *)PQgetvalue(row, 0, 3), (size_t)PQgetlength(row, 0, 3)},
    };
    return name_parse(PQgetvalue(row, 0, 0), NULL, owner, error) && callback(context, &record, error);
}

bool rows_stream(PGconn *connection, const char *sql, int count, const char *const *values,
                 row_callback *callback, void *context, struct error *error)
{
    if (!PQsendQueryParams(connection, sql, count, NULL, values, NULL, NULL, BINARY) ||
        !PQsetSingleRowMode(connection))
        return database_check(connection, NULL, error);
    for (PGresult *row; (row = PQgetResult(connection));) {
        if (!database_check(connection, row, error))
            return false;
        bool ok = !PQntuples(row) || pass_row(row, callback, context, error);
        PQclear(row);
        if (!ok)
            return false;
    }
    return true;
}

struct rdata rows_data(const char *hex, struct arena *arena)
{
    struct buffer octets = {0};
    parse_hex(hex, &octets);
    struct rdata data = rdata_copy(arena, buffer_text(&octets), octets.size);
    buffer_free(&octets);
    return data;
}

struct resource rows_soa(const uint8_t *zone, const json_t *state, struct arena *arena)
{
    return (struct resource){zone, DNS_TYPE_SOA, (uint32_t)member_number(state, "soa_ttl"),
                             rows_data(member_text(state, "soa"), arena)};
}

struct refresh {
    const struct plan *plan;
    PGconn *connection;
    const char *name;
    uint8_t apex[NAME_SIZE_MAX];
    bool is_catalog;
    struct arena arena;
    bool has_fetched; /* the present primary was asked for more than its serial */
    int64_t record_count;
    size_t data_bytes;
};

enum attempt {
    ATTEMPT_DONE,
    ATTEMPT_FAILED,  /* another primary may do better */
    ATTEMPT_REFUSED, /* by our own rules */
};

/* These would no longer be right once a DS set has changed, and the signer makes its own. */
static bool is_from_signer(const struct refresh *refresh, const struct resource *record)
{
    const uint16_t type = record->type;
    if (type == DNS_TYPE_DNSKEY || type == DNS_TYPE_CDS || type == DNS_TYPE_CDNSKEY || type == TYPE_ZONEMD ||
        type == TYPE_SIGNING_STATE)
        return name_equal(record->owner, refresh->apex);
    return type == DNS_TYPE_RRSIG || type == DNS_TYPE_NSEC || type == DNS_TYPE_NSEC3 ||
           type == TYPE_NSEC3PARAM;
}

static const char *value_of(const struct resource *record, struct arena *arena)
{
    struct address address;
    if (record->type == DNS_TYPE_NS)
        return arena_copy_text(arena, name_text(record->data.data).text);
    if (record->type == DNS_TYPE_DS)
        return rdata_text(arena, DNS_TYPE_DS, record->data);
    return (record->type == DNS_TYPE_A || record->type == DNS_TYPE_AAAA) &&
                   address_from_octets(record->data.data, record->data.size, &address)
               ? arena_copy_text(arena, address_text(&address).text)
               : NULL;
}

static const char *reversed_name(const uint8_t *name, struct arena *arena)
{
    const struct name_text text = name_text(name);
    const size_t size = strlen(text.text);
    char *reversed = arena_new(arena, size + 1);
    for (size_t i = 0; i < size; i++)
        reversed[i] = text.text[size - 1 - i];
    return reversed;
}

static const char *as_bytea(struct rdata data, struct arena *arena)
{
    struct buffer hex = {0};
    buffer_add_text(&hex, "\\x");
    buffer_add_hex(&hex, data.data, data.size);
    const char *text = arena_copy_text(arena, hex.data);
    buffer_free(&hex);
    return text;
}

static bool take_record(void *context, const struct resource *record, bool removed, struct error *error)
{
    struct refresh *refresh = context;
    if (is_from_signer(refresh, record))
        return true;
    if (record->type == DNS_TYPE_DS && !refresh->is_catalog && !removed && !ds_check(record->data, error))
        return error_wrap(error, "%s", name_text(record->owner).text);
    if (++refresh->record_count > 2 * LIMIT_CATALOG_RECORDS && refresh->is_catalog)
        return error_set(error, "a catalog may have %d records at most", LIMIT_CATALOG_RECORDS);
    refresh->data_bytes += record->data.size;
    if (refresh->data_bytes > LIMIT_CATALOG_DATA_BYTES && refresh->is_catalog)
        return error_set(error, "a catalog may have %d MiB of data at most", LIMIT_CATALOG_DATA_BYTES >> 20);
    struct arena scratch = {0};
    const bool in_bailiwick = record->type == DNS_TYPE_NS && name_within(record->data.data, refresh->apex);
    bool sent =
        database_copy_row(refresh->connection,
                          PARAMETERS(sql_number(refresh->record_count).text, removed ? "t" : "f",
                                     in_bailiwick ? "t" : "f", sql_number(record->type).text,
                                     sql_number(record->ttl).text, reversed_name(record->owner, &scratch),
                                     as_bytea(record->data, &scratch), value_of(record, &scratch)),
                          error);
    arena_clear(&scratch);
    return sent;
}

struct catalog_copy {
    struct arena *arena;
    struct buffer records;
    size_t data_bytes;
};

/* IXFR can make a copy grow past the limit. The rest is then only counted, so that the query ends. */
static bool keep_record(void *context, const struct resource *record, struct error *error)
{
    (void)error;
    struct catalog_copy *copy = context;
    copy->data_bytes += record->data.size;
    if (copy->data_bytes > LIMIT_CATALOG_DATA_BYTES)
        return true;
    const struct resource kept = {name_copy(copy->arena, record->owner), record->type, record->ttl,
                                  rdata_copy(copy->arena, record->data.data, record->data.size)};
    buffer_add(&copy->records, &kept, sizeof(kept));
    return true;
}

static bool store_members(struct refresh *refresh, const json_t *members, const struct error *fault,
                          struct error *error)
{
    char *text = members ? memory_require(json_dumps(members, JSON_COMPACT)) : NULL;
    const char *broken = members ? NULL
                                 : arena_printf(&refresh->arena, "the catalog is broken: %s",
                                                xml_printable(fault->text, &refresh->arena));
    if (broken)
        log_event(LOG_LEVEL_ERROR, refresh->name, "refresh", NULL, "%s; its last good version stays in force",
                  broken);
    bool ok = database_run(refresh->connection,
                           "UPDATE zone SET members = coalesce($2, members), broken = $3 WHERE name = $1",
                           PARAMETERS(refresh->name, text, broken), error);
    free(text);
    return ok && (broken || plan_follow_catalog(refresh->plan, refresh->connection, refresh->name, error));
}

/* The copy of a broken catalog is kept, so that the IXFR which repairs it has something to start from. */
static bool read_catalog(struct refresh *refresh, const struct resource *soa, struct error *error)
{
    struct catalog_copy copy = {.arena = &refresh->arena};
    struct error fault;
    json_t *notes = json_array();
    json_t *members = NULL;
    bool ok =
        keep_record(&copy, soa, error) &&
        rows_stream(
            refresh->connection,
            "SELECT reverse(reversed), type, ttl, data FROM zone_record r JOIN zone z ON z.id = r.zone "
            "WHERE z.name = $1 LIMIT $2",
            PARAMETERS(refresh->name, sql_number(LIMIT_CATALOG_RECORDS).text), keep_record, &copy, error);
    const size_t count = copy.records.size / sizeof(struct resource);
    error_format(&fault, "it has over %d records or %d MiB of data", LIMIT_CATALOG_RECORDS,
                 LIMIT_CATALOG_DATA_BYTES >> 20);
    if (ok && count <= LIMIT_CATALOG_RECORDS && copy.data_bytes <= LIMIT_CATALOG_DATA_BYTES)
        members = catalog_read(refresh->apex, (const void *)copy.records.data, count, notes, &fault);
    plan_log_notes(refresh->name, notes);
    ok = ok && store_members(refresh, members, &fault, error);
    json_decref(members);
    json_decref(notes);
    buffer_free(&copy.records);
    return ok;
}

static void log_effect(const struct refresh *refresh, const struct transfer *transfer, const json_t *effect)
{
    const char *kind = transfer->kind == TRANSFER_FULL ? "AXFR" : "IXFR";
    if (refresh->is_catalog)
        log_event(LOG_LEVEL_INFO, refresh->name, NULL, NULL, "serial %u by %s", serial_of(transfer->soa.data),
                  kind);
    else
        log_event(LOG_LEVEL_INFO, refresh->name, NULL, NULL,
                  "serial %u by %s: %lld added, %lld changed, %lld removed", serial_of(transfer->soa.data),
                  kind, member_number(effect, "added"), member_number(effect, "changed"),
                  member_number(effect, "removed"));
}

static enum attempt store(struct refresh *refresh, const struct transfer *transfer, struct error *error)
{
    PGconn *connection = refresh->connection;
    json_t *effect = database_json(connection, "SELECT finish_receiving($1, $2, $3, $4)",
                                   PARAMETERS(refresh->name, as_bytea(transfer->soa.data, &refresh->arena),
                                              sql_number(transfer->soa.ttl).text,
                                              sql_boolean(transfer->kind == TRANSFER_FULL)),
                                   error);
    const bool drifted = member_is_true(effect, "drifted");
    const bool stored = effect && !drifted && !member_is_true(effect, "lost");
    /* Without fresh statistics the next statements would be planned for empty tables. */
    bool ok = effect && (!stored || !refresh->is_catalog || read_catalog(refresh, &transfer->soa, error)) &&
              database_script(connection,
                              refresh->record_count > MANY_RECORDS
                                  ? "COMMIT; ANALYZE zone_record, delegation, schedule"
                                  : "COMMIT",
                              error);
    if (ok && stored)
        log_effect(refresh, transfer, effect);
    json_decref(effect);
    if (ok && drifted)
        error_format(error, "it removes a record that the copy lacks");
    return !ok ? ATTEMPT_REFUSED : drifted ? ATTEMPT_FAILED : ATTEMPT_DONE;
}

static enum attempt fetch(struct refresh *refresh, const struct primary *primary, const uint32_t *serial,
                          struct error *error)
{
    struct transfer transfer = {
        .zone = refresh->apex, .serial = serial, .take = take_record, .context = refresh};
    struct error copy_error;
    refresh->has_fetched = true;
    refresh->record_count = 0;
    refresh->data_bytes = 0;
    if (!database_script(refresh->connection, "BEGIN; SELECT begin_receiving(); COPY received FROM STDIN",
                         error))
        return ATTEMPT_REFUSED;
    bool fetched = transfer_fetch(primary, &transfer, &refresh->arena, error);
    bool copied = database_copy_end(refresh->connection, fetched ? error : &copy_error);
    if (!fetched || !copied)
        return copied ? ATTEMPT_FAILED : ATTEMPT_REFUSED;
    return transfer.kind == TRANSFER_CURRENT ? ATTEMPT_DONE : store(refresh, &transfer, error);
}

static enum attempt fetch_whole_or_nothing(struct refresh *refresh, const struct primary *primary,
                                           const uint32_t *serial, struct error *error)
{
    enum attempt attempt = fetch(refresh, primary, serial, error);
    if (PQtransactionStatus(refresh->connection) != PQTRANS_IDLE)
        database_script(refresh->connection, "ROLLBACK", &(struct error){0});
    return attempt;
}

static bool is_cancelled(int cancel)
{
    return stream_is_cancelled(&(struct stream){.cancel = cancel});
}

/* A primary whose differences are of no use may still have a sound zone. */
static enum attempt fetch_changes(struct refresh *refresh, const struct primary *primary, uint32_t since,
                                  struct error *error)
{
    enum attempt attempt = fetch_whole_or_nothing(refresh, primary, &since, error);
    if (attempt != ATTEMPT_FAILED || is_cancelled(primary->cancel))
        return attempt;
    const char *why = xml_printable(error->text, &refresh->arena);
    attempt = fetch_whole_or_nothing(refresh, primary, NULL, error);
    if (attempt == ATTEMPT_DONE)
        log_event(LOG_LEVEL_INFO, refresh->name, "refresh", NULL, "AXFR took the place of IXFR: %s", why);
    return attempt;
}

static enum attempt try_primary(struct refresh *refresh, const struct primary *primary, const json_t *known,
                                struct error *error)
{
    const uint32_t ours = (uint32_t)json_integer_value(known);
    uint32_t theirs = 0;
    if (!json_is_integer(known))
        return fetch_whole_or_nothing(refresh, primary, NULL, error);
    if (!transfer_ask_serial(primary, refresh->apex, &theirs, error))
        return ATTEMPT_FAILED;
    if (theirs == ours)
        return ATTEMPT_DONE;
    if (!serial_is_newer(theirs, ours)) {
        error_format(error,
                     "primary %s: its serial %u is older than the copy's %u; if that is meant, refresh the "
                     "zone with --force",
                     endpoint_text(&primary->endpoint).text, theirs, ours);
        return ATTEMPT_FAILED;
    }
    return fetch_changes(refresh, primary, ours, error);
}

/* NULL, or why none of them would do. One that has nothing new may merely be behind, so the others are asked
 * too. */
static const char *try_primaries(struct refresh *refresh, const json_t *claim, int cancel)
{
    const json_t *items = json_object_get(claim, "primaries");
    const char *failures = NULL;
    bool current = false;
    for (size_t i = 0; i < json_array_size(items) && !is_cancelled(cancel); i++) {
        const json_t *item = json_array_get(items, i);
        struct primary primary;
        struct error error;
        bool usable = primary_from_json(item, refresh->plan->keys, &primary, &refresh->arena, &error);
        primary.timeout_ms = refresh->plan->settings->transfer_timeout_ms;
        primary.cancel = cancel;
        refresh->has_fetched = false;
        enum attempt attempt = usable
                                   ? try_primary(refresh, &primary, json_object_get(claim, "serial"), &error)
                                   : ATTEMPT_FAILED;
        if (attempt == ATTEMPT_DONE && refresh->has_fetched)
            return NULL;
        current |= attempt == ATTEMPT_DONE;
        if (attempt != ATTEMPT_DONE)
            failures = arena_printf(&refresh->arena, "%.1500s%s%s", failures ? failures : "",
                                    failures ? "; " : "", xml_printable(error.text, &refresh->arena));
        if (attempt == ATTEMPT_REFUSED)
            return failures;
    }
    return current ? NULL : failures ? failures : "it has no primary";
}

bool refresh_zone(const struct plan *plan, PGconn *connection, const json_t *claim, int cancel,
                  struct error *error)
{
    struct refresh refresh = {.plan = plan,
                              .connection = connection,
                              .name = member_text(claim, "zone"),
                              .is_catalog = member_is_true(claim, "is_catalog")};
    const char *why = name_parse(refresh.name, NULL, refresh.apex, error)
                          ? try_primaries(&refresh, claim, cancel)
                          : "its name is damaged";
    bool error_changed = false;
    /* The claim of an agent that stops ends with its connection. */
    bool ok = is_cancelled(cancel) || database_ask(connection, "SELECT release_zone($1, $2)",
                                                   PARAMETERS(refresh.name, why), &error_changed, error);
    if (error_changed && why)
        log_event(LOG_LEVEL_WARNING, refresh.name, "refresh", NULL,
                  "not refreshed, and nothing has changed: %s", why);
    arena_clear(&refresh.arena);
    return ok;
}
