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
    struct rrset counted[SIGNAL_QTYPE_COUNT];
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

static struct signals signals_of(const struct judgement *judgement, const struct server *server)
{
    const struct rrset ds = requested_ds(judgement, server);
    return (struct signals){
        .server = server,
        .whole = server->answers[QTYPE_CDS].received && server->answers[QTYPE_CDNSKEY].received,
        .asks = ds.count || signal_is_delete(QTYPE_CDS, server->answers[QTYPE_CDS].records) ||
                signal_is_delete(QTYPE_CDNSKEY, server->answers[QTYPE_CDNSKEY].records),
        .coherent = types_agree(judgement, server),
        .counted = {counted_signal(judgement->arena, server, QTYPE_CDS),
                    counted_signal(judgement->arena, server, QTYPE_CDNSKEY)},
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
    for (enum qtype qtype = QTYPE_CDS; own->server->unheard && qtype <= QTYPE_CDNSKEY; qtype++)
        if (own->server->answers[qtype].received &&
            !signals_agree(qtype, own->counted[qtype], asking->counted[qtype]))
            return STANCE_AGAINST;
    return stance_on_request(own, &asking->request);
}

/* A zone that is not ready on any server is early, and no one server stands against it. */
static enum stance stance_on_continuity(const struct judgement *judgement, size_t index)
{
    const struct server_finding *findings = judgement->verdict.findings;
    if (findings[index].continuity != CHECK_STOPPED)
        return findings[index].continuity == CHECK_PASSED ? STANCE_FOR : STANCE_UNKNOWN;
    bool stands_out = judgement->evidence->servers[index].unheard != NULL;
    for (size_t i = 0; i < judgement->evidence->server_count; i++)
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

static struct objection objection_by(const struct judgement *judgement, const struct server *server,
                                     struct fingerprint request, enum objection_kind kind)
{
    return (struct objection){request, server->host, server->address, kind, judgement->now};
}

static void take_stances(const struct judgement *judgement, const struct signals *all,
                         const struct signals *asking, struct list_of_objections *list)
{
    for (size_t i = 0; i < judgement->evidence->server_count; i++) {
        take_stance(list, objection_by(judgement, all[i].server, asking->request, OBJECTION_DIFFERS),
                    stance_on_signals(&all[i], asking));
        take_stance(list, objection_by(judgement, all[i].server, asking->request, OBJECTION_WOULD_BREAK),
                    stance_on_continuity(judgement, i));
    }
    if (judgement->heard_count < judgement->evidence->server_count &&
        judgement->verdict.outcome != OUTCOME_UNCHANGED)
        take_stance(list, objection_by(judgement, asking->server, asking->request, OBJECTION_AWAITED),
                    STANCE_AGAINST);
}

/* A request stands until its server is heard again, and others may differ from it meanwhile. */
static void follow_awaited(const struct judgement *judgement, const struct signals *all,
                           const struct objection *awaited, struct list_of_objections *list)
{
    for (size_t i = 0; i < judgement->evidence->server_count; i++) {
        if (all[i].whole && address_compare(&all[i].server->address, &awaited->address) == 0) {
            take_stance(list, *awaited, STANCE_FOR);
            return;
        }
    }
    for (size_t i = 0; i < judgement->evidence->server_count; i++)
        take_stance(list, objection_by(judgement, all[i].server, awaited->request, OBJECTION_DIFFERS),
                    stance_on_request(&all[i], &awaited->request));
}

static bool is_first_to_ask(const struct signals *all, size_t index)
{
    for (size_t i = 0; i < index; i++)
        if (!all[i].server->unheard && all[i].asks && fingerprint_equal(&all[i].request, &all[index].request))
            return false;
    return !all[index].server->unheard && all[index].asks;
}

static bool is_remembered(const struct judgement *judgement, const struct objection *objection)
{
    return judgement->now - objection->time < (int64_t)OBJECTION_DAYS * DAY_SECONDS ||
           judgement->evidence->wrong_clock;
}

void note_objections(struct judgement *judgement)
{
    const struct evidence *evidence = judgement->evidence;
    const struct objections stored = judgement->delegation->standing.objections;
    if (!judgement->delegation->ds.count)
        return;
    struct list_of_objections list = {0};
    for (size_t i = 0; i < stored.count && list.count < MOST_OBJECTIONS; i++)
        if (is_remembered(judgement, &stored.items[i]))
            list.items[list.count++] = stored.items[i];
    list.changed = list.count != stored.count;
    struct signals *all = ARENA_ARRAY(judgement->arena, struct signals, evidence->server_count);
    for (size_t i = 0; i < evidence->server_count; i++)
        all[i] = signals_of(judgement, &evidence->servers[i]);
    for (size_t i = 0; i < stored.count; i++)
        if (stored.items[i].kind == OBJECTION_AWAITED && is_remembered(judgement, &stored.items[i]))
            follow_awaited(judgement, all, &stored.items[i], &list);
    for (size_t i = 0; i < evidence->server_count; i++)
        if (is_first_to_ask(all, i))
            take_stances(judgement, all, &all[i], &list);
    judgement->verdict.moves_objections = list.changed;
    judgement->verdict.objections = (struct objections){
        arena_copy(judgement->arena, list.items, list.count * sizeof(*list.items)), list.count};
}

/* The name counts too, since a look-up that fails or gives a new address must not lose the objection. */
static bool is_by(const struct objection *objection, const struct server *server)
{
    return name_equal(objection->host, server->host) ||
           address_compare(&objection->address, &server->address) == 0;
}

const struct objection *unheard_objection(const struct judgement *judgement)
{
    const struct evidence *evidence = judgement->evidence;
    const struct objections objections = judgement->verdict.objections;
    const struct fingerprint request = signals_of(judgement, judgement->heard->server).request;
    for (const struct objection *objection = objections.items;
         objection < objections.items + objections.count; objection++)
        for (size_t i = 0; i < evidence->server_count; i++)
            if (evidence->servers[i].unheard && objection->kind != OBJECTION_AWAITED &&
                (!objection->host || (fingerprint_equal(&objection->request, &request) &&
                                      is_by(objection, &evidence->servers[i]))))
                return objection;
    return NULL;
}
