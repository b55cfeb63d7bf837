/* The memory of servers that stood against a request, so that a later silence is not taken for consent. */
#include "base/limits.h"
#include "policy/judgement.h"
#include "policy/streak.h"

enum {
    DAY_SECONDS = 86400,
    MOST_OBJECTIONS = 4 * LIMIT_ADDRESSES,
};

/* What a server's answers say of one request, or of the DS set that it stands for. */
enum stance {
    STANCE_UNKNOWN,
    STANCE_FOR,
    STANCE_AGAINST,
};

/* What one server has answered to the signal queries. */
struct signals {
    const struct server *server;
    bool whole, asks, coherent;
    struct rrset counted[SIGNAL_TOPIC_COUNT];
    struct fingerprint request;
};

struct list_of_objections {
    struct objection items[MOST_OBJECTIONS];
    size_t count;
    bool changed;
};

const char *objection_kind_name(enum objection_kind kind)
{
    static const char *const names[OBJECTION_KIND_COUNT] = {"differs", "would-break", "awaited"};
    return names[kind];
}

static struct signals signals_of(const struct inquiry *inquiry, const struct server *server)
{
    const struct rrset ds = requested_ds(inquiry, server);
    return (struct signals){
        .server = server,
        .whole = server->answers[TOPIC_CDS].received && server->answers[TOPIC_CDNSKEY].received,
        .asks = ds.count || signal_is_delete(TOPIC_CDS, server->answers[TOPIC_CDS].records) ||
                signal_is_delete(TOPIC_CDNSKEY, server->answers[TOPIC_CDNSKEY].records),
        .coherent = types_agree(inquiry, server),
        .counted = {counted_signal(inquiry->arena, server, TOPIC_CDS),
                    counted_signal(inquiry->arena, server, TOPIC_CDNSKEY)},
        .request = fingerprint_of_records(ds),
    };
}

/* A server that asks for the same keys by the other type is inconsistent, but does not object. */
static enum stance stance_on_request(const struct signals *own, const struct fingerprint *request)
{
    if (!own->whole)
        return STANCE_UNKNOWN;
    return own->asks && own->coherent && fingerprint_equal(&own->request, request) ? STANCE_FOR
                                                                                   : STANCE_AGAINST;
}

/* What an unheard server did answer has had no check of consistency, so any difference counts. */
static enum stance stance_on_signals(const struct signals *own, const struct signals *asking)
{
    for (enum topic topic = TOPIC_CDS; own->server->unheard && topic <= TOPIC_CDNSKEY; topic++)
        if (own->server->answers[topic].received &&
            !signals_agree(topic, own->counted[topic], asking->counted[topic]))
            return STANCE_AGAINST;
    return stance_on_request(own, &asking->request);
}

/* A zone that is not ready on any server is early, and no one server stands against it. */
static enum stance stance_on_continuity(const struct inquiry *inquiry, size_t index)
{
    const struct server_finding *findings = inquiry->verdict.findings;
    if (findings[index].continuity != CHECK_STOPPED)
        return findings[index].continuity == CHECK_PASSED ? STANCE_FOR : STANCE_UNKNOWN;
    bool stands_out = inquiry->evidence->servers[index].unheard != NULL;
    for (size_t i = 0; i < inquiry->evidence->server_count; i++)
        stands_out |= findings[i].continuity == CHECK_PASSED;
    return stands_out ? STANCE_AGAINST : STANCE_UNKNOWN;
}

static bool is_about_same(const struct objection *a, const struct objection *b)
{
    return a->host && a->kind == b->kind && fingerprint_equal(&a->request, &b->request) &&
           address_compare(&a->address, &b->address) == 0;
}

/* Replaces the server's earlier word. Past the limit all become one, so that none is forgotten. */
static void take_stance(struct list_of_objections *list, struct objection objection, enum stance stance)
{
    if (stance == STANCE_UNKNOWN)
        return;
    for (size_t i = list->count; i--;) {
        if (is_about_same(&list->items[i], &objection)) {
            list->items[i] = list->items[--list->count];
            list->changed = true;
        }
    }
    if (stance != STANCE_AGAINST)
        return;
    if (list->count == MOST_OBJECTIONS) {
        objection = (struct objection){.time = objection.time};
        list->count = 0;
    }
    list->items[list->count++] = objection;
    list->changed = true;
}

static struct objection objection_by(const struct inquiry *inquiry, const struct server *server,
                                     struct fingerprint request, enum objection_kind kind)
{
    return (struct objection){request, server->host, server->address, kind, inquiry->now};
}

static void take_stances(const struct inquiry *inquiry, const struct signals *all,
                         const struct signals *asking, struct list_of_objections *list)
{
    for (size_t i = 0; i < inquiry->evidence->server_count; i++) {
        take_stance(list, objection_by(inquiry, all[i].server, asking->request, OBJECTION_DIFFERS),
                    stance_on_signals(&all[i], asking));
        take_stance(list, objection_by(inquiry, all[i].server, asking->request, OBJECTION_WOULD_BREAK),
                    stance_on_continuity(inquiry, i));
    }
    if (inquiry->witness_count < inquiry->evidence->server_count &&
        inquiry->verdict.outcome != OUTCOME_UNCHANGED)
        take_stance(list, objection_by(inquiry, asking->server, asking->request, OBJECTION_AWAITED),
                    STANCE_AGAINST);
}

/* A request stands until its server is heard again, and others may differ from it meanwhile. */
static void follow_awaited(const struct inquiry *inquiry, const struct signals *all,
                           const struct objection *awaited, struct list_of_objections *list)
{
    for (size_t i = 0; i < inquiry->evidence->server_count; i++) {
        if (all[i].whole && address_compare(&all[i].server->address, &awaited->address) == 0) {
            take_stance(list, *awaited, STANCE_FOR);
            return;
        }
    }
    for (size_t i = 0; i < inquiry->evidence->server_count; i++)
        take_stance(list, objection_by(inquiry, all[i].server, awaited->request, OBJECTION_DIFFERS),
                    stance_on_request(&all[i], &awaited->request));
}

static bool is_first_to_ask(const struct signals *all, size_t index)
{
    for (size_t i = 0; i < index; i++)
        if (!all[i].server->unheard && all[i].asks && fingerprint_equal(&all[i].request, &all[index].request))
            return false;
    return !all[index].server->unheard && all[index].asks;
}

static bool is_remembered(const struct inquiry *inquiry, const struct objection *objection)
{
    return inquiry->now - objection->time < (int64_t)OBJECTION_DAYS * DAY_SECONDS ||
           inquiry->evidence->wrong_clock;
}

void note_objections(struct inquiry *inquiry)
{
    const struct evidence *evidence = inquiry->evidence;
    const struct objections stored = inquiry->delegation->standing.objections;
    if (!inquiry->delegation->ds.count)
        return;
    struct list_of_objections list = {0};
    for (size_t i = 0; i < stored.count && list.count < MOST_OBJECTIONS; i++)
        if (is_remembered(inquiry, &stored.items[i]))
            list.items[list.count++] = stored.items[i];
    list.changed = list.count != stored.count;
    struct signals *all = ARENA_ARRAY(inquiry->arena, struct signals, evidence->server_count);
    for (size_t i = 0; i < evidence->server_count; i++)
        all[i] = signals_of(inquiry, &evidence->servers[i]);
    for (size_t i = 0; i < stored.count; i++)
        if (stored.items[i].kind == OBJECTION_AWAITED && is_remembered(inquiry, &stored.items[i]))
            follow_awaited(inquiry, all, &stored.items[i], &list);
    for (size_t i = 0; i < evidence->server_count; i++)
        if (is_first_to_ask(all, i))
            take_stances(inquiry, all, &all[i], &list);
    inquiry->verdict.moves_objections = list.changed;
    inquiry->verdict.objections = (struct objections){
        arena_copy(inquiry->arena, list.items, list.count * sizeof(*list.items)), list.count};
}

/* The name counts too, since a look-up that fails or gives a new address must not lose the objection. */
static bool is_by(const struct objection *objection, const struct server *server)
{
    return name_equal(objection->host, server->host) ||
           address_compare(&objection->address, &server->address) == 0;
}

const struct objection *unheard_objection(const struct inquiry *inquiry)
{
    const struct evidence *evidence = inquiry->evidence;
    const struct objections objections = inquiry->verdict.objections;
    const struct fingerprint request = signals_of(inquiry, inquiry->witnesses->server).request;
    for (const struct objection *objection = objections.items;
         objection < objections.items + objections.count; objection++)
        for (size_t i = 0; i < evidence->server_count; i++)
            if (evidence->servers[i].unheard && objection->kind != OBJECTION_AWAITED &&
                (!objection->host || (fingerprint_equal(&objection->request, &request) &&
                                      is_by(objection, &evidence->servers[i]))))
                return objection;
    return NULL;
}
