#include "registry/follow/rows.h"

#include "base/member.h"
#include "base/parse.h"
#include "dns/wire.h"

enum {
    BINARY = 1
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
