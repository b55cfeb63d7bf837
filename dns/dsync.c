#include "dns/dsync.h"

#include "base/parse.h"
#include "dns/message.h"
#include "dns/wire.h"

#include <string.h>

enum {
    SCHEME_NOTIFY = 1,
    FIXED_SIZE = 5,
};

bool dsync_parse(const char *text, struct dsync *dsync, struct error *error)
{
    const char *colon = strrchr(text, ':');
    uint64_t port = 0;
    if (!colon || !parse_number(colon + 1, UINT16_MAX, &port) || !port)
        return error_set(error, "\"%s\" is not HOST:PORT", text);
    dsync->port = (uint16_t)port;
    struct arena scratch = {0};
    const char *host = arena_printf(&scratch, "%.*s", (int)(colon - text), text);
    bool ok = host[strspn(host, "0123456789.")] && !strchr(host, ':')
                  ? name_parse_typed(host, dsync->target, error)
                  : error_set(error, "a DSYNC record needs a host's name, not \"%s\"", host);
    arena_clear(&scratch);
    return ok;
}

bool dsync_read(struct rdata rdata, struct dsync *dsync)
{
    size_t at = FIXED_SIZE;
    if (!message_plain_name(rdata, &at, dsync->target) || at != rdata.size)
        return false;
    name_to_lower(dsync->target);
    dsync->port = wire_u16(rdata.data + 3);
    return wire_u16(rdata.data) == DNS_TYPE_CDS && rdata.data[2] == SCHEME_NOTIFY && dsync->port;
}

const char *dsync_text(const struct dsync *dsync, bool generic, struct arena *arena)
{
    if (!generic)
        return arena_printf(arena, "DSYNC CDS NOTIFY %u %s", dsync->port, name_text(dsync->target).text);
    struct buffer hex = {0};
    buffer_add_hex(&hex, dsync->target, name_size(dsync->target));
    const char *text = arena_printf(arena, "TYPE%d \\# %zu %04X%02X%04X%s", DNS_TYPE_DSYNC,
                                    FIXED_SIZE + name_size(dsync->target), DNS_TYPE_CDS, SCHEME_NOTIFY,
                                    dsync->port, hex.data);
    buffer_free(&hex);
    return text;
}

bool dsync_owner(const uint8_t *name, const uint8_t *zone, uint8_t out[NAME_SIZE_MAX])
{
    size_t head = name_size(name) - name_size(zone);
    memcpy(out, name, head);
    out[head] = 0;
    return name_join(out, (const uint8_t *)"\6_dsync", out) && name_join(out, zone, out);
}
