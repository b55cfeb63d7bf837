#include "scanner/lookup.h"

#include "dns/wire.h"
#include "scanner/servers.h"

enum {
    CANCEL_CHECK_MS = 100
};

struct slot {
    struct resolver_answer *answer;
    struct arena *arena;
    size_t *awaited;
};

bool lookups_open(struct lookups *lookups, const struct settings *settings, struct error *error)
{
    *lookups = (struct lookups){.loop = loop_new()};
    lookups->resolver = resolver_new(lookups->loop, settings, LOOKUP_SOCKETS, error);
    return lookups->resolver != NULL;
}

void lookups_close(struct lookups *lookups)
{
    resolver_free(lookups->resolver);
    if (lookups->loop)
        loop_free(lookups->loop);
    *lookups = (struct lookups){0};
}

static void keep_answer(void *context, uint16_t type, const struct resolver_answer *answer)
{
    (void)type;
    const struct slot *slot = context;
    *slot->answer = *answer;
    slot->answer->result = lookup_result_copy(slot->arena, &answer->result);
    slot->answer->zone = answer->zone ? name_copy(slot->arena, answer->zone) : NULL;
    --*slot->awaited;
}

static void leave_turn(uv_timer_t *timer)
{
    uv_stop(timer->loop);
}

void lookups_ask_all(struct lookups *lookups, enum resolver_mode mode, const struct question *questions,
                     struct resolver_answer *answers, size_t count, struct arena *arena)
{
    size_t *awaited = arena_copy(arena, &count, sizeof(count));
    struct slot *slots = ARENA_ARRAY(arena, struct slot, count);
    for (size_t i = 0; i < count; i++) {
        answers[i] = (struct resolver_answer){.result = {.problem = "the agent was stopped"}};
        slots[i] = (struct slot){&answers[i], arena, awaited};
        resolver_ask(lookups->resolver, mode, questions[i], keep_answer, &slots[i]);
    }
    uv_timer_t *timer = loop_timer(lookups->loop, NULL);
    uv_timer_start(timer, leave_turn, CANCEL_CHECK_MS, CANCEL_CHECK_MS);
    while (*awaited && !(lookups->cancel && *lookups->cancel))
        uv_run(lookups->loop, UV_RUN_ONCE);
    loop_close_handle(timer);
}

struct resolver_answer lookups_ask(struct lookups *lookups, const uint8_t *name, uint16_t type,
                                   struct arena *arena)
{
    struct resolver_answer *answer = arena_new(arena, sizeof(*answer));
    lookups_ask_all(lookups, RESOLVER_CACHED, &(struct question){name, type}, answer, 1, arena);
    return *answer;
}

size_t lookups_addresses(struct lookups *lookups, const struct settings *settings, const uint8_t *host,
                         struct address *addresses, size_t most, const char **problem, struct arena *arena)
{
    struct rrset records = rrset_union(arena, lookups_ask(lookups, host, DNS_TYPE_A, arena).result.records,
                                       lookups_ask(lookups, host, DNS_TYPE_AAAA, arena).result.records);
    size_t count = 0;
    for (size_t i = 0; i < records.count && count < most; i++) {
        address_from_octets(records.records[i].data, records.records[i].size, &addresses[count]);
        const char *objection = servers_objection(settings, &addresses[count]);
        if (!objection)
            count++;
        else if (!*problem)
            *problem = arena_printf(arena, "%s %s", address_text(&addresses[count]).text, objection);
    }
    return count;
}
