/* The messages of a transfer, a part each: as AXFR and as IXFR, then as a catalog, and under TSIG. */
#include "dns/xfr/transfer.h"
#include "base/memory.h"
#include "dns/packet.h"
#include "dns/tsig/tsig.h"
#include "dns/wire.h"
#include "registry/catalog/catalog.h"
#include "tests/fuzz/fuzz.h"

struct taken {
    struct arena *arena;
    struct resource records[256];
    size_t count;
};

static bool take(void *context, const struct resource *record, bool removed, struct error *error)
{
    (void)error;
    struct taken *taken = context;
    REQUIRE(name_within(record->owner, FUZZ_PARENT));
    if (!removed && taken->count + 1 < COUNT_OF(taken->records))
        taken->records[taken->count++] =
            (struct resource){name_copy(taken->arena, record->owner), record->type, record->ttl,
                              rdata_copy(taken->arena, record->data.data, record->data.size)};
    return true;
}

static bool follow(struct rdata input, const uint32_t *since, struct arena *arena)
{
    struct taken taken = {.arena = arena};
    struct transfer transfer = {.zone = FUZZ_PARENT, .serial = since, .take = take, .context = &taken};
    struct transfer_reader reader = {.transfer = &transfer, .since = since, .arena = arena};
    struct message message;
    struct error error;
    bool ok = true;
    while (ok && reader.stage != STAGE_ENDED)
        ok = message_read_continuation(fuzz_part(&input, arena), &message) &&
             transfer_reader_take(&reader, &message, &error);
    buffer_free(&reader.space);
    if (ok && !since) {
        json_t *notes = json_array();
        taken.records[taken.count++] = transfer.soa;
        json_decref(catalog_read(FUZZ_PARENT, taken.records, taken.count, notes, &error));
        json_decref(notes);
    }
    return ok;
}

/* The request's ID is random, so no input can have the right signature. */
static void require_unverified(struct rdata input, struct arena *arena)
{
    const struct key_ring *keys = fuzz_keys(arena);
    struct tsig_client client = {0};
    struct buffer request =
        packet_finish(packet_new(LDNS_PACKET_QUERY, (struct question){FUZZ_PARENT, DNS_TYPE_SOA}));
    struct error error;
    enum tsig_check check;
    tsig_sign(&client, key_ring_find_typed(keys, "key"), &request, FUZZ_NOW);
    do
        check = tsig_check(&client, fuzz_part(&input, arena), FUZZ_NOW, &error);
    while (check == TSIG_DEFERRED && input.size);
    REQUIRE(check != TSIG_VERIFIED);
    tsig_client_clear(&client);
    buffer_free(&request);
}

bool fuzz_transfer(struct rdata input, struct arena *arena)
{
    require_unverified(input, arena);
    const bool full = follow(input, NULL, arena);
    return follow(input, &(uint32_t){3}, arena) || full;
}
