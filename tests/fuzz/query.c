/* A request to the zone server, as it is and then with a good TSIG record, through to its response. */
#include "registry/follow/query.h"

#include "base/clock.h"
#include "dns/tsig/tsig.h"
#include "dns/wire.h"
#include "tests/fuzz/fuzz.h"

static bool answer(struct rdata wire, const struct key_ring *keys)
{
    struct query query = {0};
    struct error error;
    struct message response;
    if (!query_read(&query, wire, keys))
        return false;
    if (!query.fault) {
        query_serial(&query, &(uint32_t){0});
        query_add(&query, SECTION_ANSWER, &(struct resource){query.name, DNS_TYPE_TXT, 0, {NAME_ROOT, 1}});
    }
    REQUIRE(query_respond(&query, query.fault, &error));
    REQUIRE(query.out.size <= LIMIT_UDP_PAYLOAD);
    REQUIRE(message_read((struct rdata){(const uint8_t *)query.out.data, query.out.size}, &response));
    query_clear(&query);
    return !query.fault;
}

bool fuzz_query(struct rdata input, struct arena *arena)
{
    const struct key_ring *keys = fuzz_keys(arena);
    bool accepted = answer(input, keys);
    if (accepted) {
        struct tsig_client client = {0};
        struct buffer request = {0};
        buffer_add(&request, input.data, input.size);
        tsig_sign(&client, key_ring_find_typed(keys, "key"), &request, clock_now());
        accepted = answer(rdata_copy(arena, request.data, request.size), keys);
        tsig_client_clear(&client);
        buffer_free(&request);
    }
    return accepted;
}
