#include "scanner/scan.h"

#include "base/clock.h"
#include "base/limits.h"
#include "dns/wire.h"
#include "policy/problem.h"
#include "scanner/answer.h"
#include "scanner/servers.h"

#include <inttypes.h>
#include <string.h>

struct probe {
    struct query query;
    struct scan *scan;
    struct server *server;
    enum qtype qtype;
};

struct signal_probe {
    struct scan *scan;
    struct host_signal *signal;
};

/* What a scan knows of a server beside the evidence. */
struct contact {
    struct peer *peer; /* NULL for a server without an address */
    bool replied;
    bool needs_proof_of_tcp;
    unsigned timed_out; /* 1 << qtype, for each that went unanswered and was not tried over TCP */
    bool keeps_to_tcp;
};

/* Lives in its own arena. */
struct scan {
    struct list link;
    struct scan_tools *tools;
    struct arena arena;
    struct evidence evidence;
    struct verdict *verdict; /* once it is made */
    void *tag;
    uint64_t began_ms;
    bool urgent, goes_first;
    bool trying_tcp, clock_checked;
    struct contact *contacts; /* for each server */
    struct probe *probes;     /* of this round */
    size_t probe_count;
    size_t awaited;
    size_t open_signals;
    size_t charged_bytes;
};

static void advance(struct scan *scan);

static void free_scan(struct scan *scan)
{
    for (size_t i = 0; i < scan->probe_count; i++)
        exchange_cancel(&scan->probes[i].query);
    for (size_t i = 0; i < scan->evidence.server_count; i++)
        if (scan->contacts[i].peer)
            scan->contacts[i].peer->holders--;
    list_remove(&scan->link);
    if (scan->urgent)
        exchange_note_urgent_scan(scan->tools->exchange, false);
    scan->tools->running_count--;
    scan->tools->evidence_bytes -= scan->charged_bytes;
    struct arena arena = scan->arena;
    arena_clear(&arena);
}

static void note_arrival(struct scan *scan)
{
    scan->tools->evidence_bytes += scan->arena.bytes - scan->charged_bytes;
    scan->charged_bytes = scan->arena.bytes;
    if (!--scan->awaited)
        advance(scan);
}

static bool is_short_of_memory(const struct scan *scan)
{
    return scan->tools->evidence_bytes > LIMIT_ALL_EVIDENCE_BYTES;
}

/* Why `size` more bytes cannot be kept, or NULL. Scans of ordinary size go on whatever the others hold. */
static const char *lack_of_room(struct scan *scan, size_t size)
{
    if (scan->arena.bytes > LIMIT_EVIDENCE_BYTES) {
        scan->evidence.incomplete = "servers whose answers are too large together";
        return "answered after the limit on evidence was reached";
    }
    if (is_short_of_memory(scan) && scan->arena.bytes + size > LIMIT_PLAIN_EVIDENCE_BYTES)
        return "answered while the agent was short of memory for large answers";
    return NULL;
}

/* It can be many times the reply's size, so only a trial shows it. */
static size_t answer_size(const struct probe *probe, const struct message *reply)
{
    struct arena trial = {0};
    struct answer answer;
    answer_read(reply, probe->query.question.name, probe->qtype, &answer, &trial);
    size_t size = trial.bytes;
    arena_clear(&trial);
    return size;
}

static size_t result_size(const struct lookup_result *result)
{
    size_t size = result->records.count * sizeof(struct rdata);
    for (size_t i = 0; i < result->records.count; i++)
        size += result->records.records[i].size;
    return size;
}

static bool fails_alike(const struct server *server, enum qtype one, enum qtype other)
{
    const char *failure = server->answers[other].failure;
    return failure && strcmp(server->answers[one].failure, failure) == 0;
}

/* As in "did not answer when asked for CDS and CDNSKEY, and answered SERVFAIL when asked for SOA". */
static const char *failures_text(const struct server *server, struct arena *arena)
{
    const char *text = NULL;
    unsigned told = 0;
    for (enum qtype first = 0; first < QTYPE_COUNT; first++) {
        if (!server->answers[first].failure || told & 1U << first)
            continue;
        text = arena_printf(arena, "%s%s%s when asked for %s", text ? text : "", text ? ", and " : "",
                            server->answers[first].failure, qtype_name(first));
        unsigned alike = 0;
        for (enum qtype qtype = first + 1; qtype < QTYPE_COUNT; qtype++)
            alike |= (unsigned)fails_alike(server, first, qtype) << qtype;
        for (enum qtype qtype = first + 1; qtype < QTYPE_COUNT; qtype++)
            if (alike & 1U << qtype)
                text = arena_printf(arena, "%s%s%s", text, alike >> qtype > 1 ? ", " : " and ",
                                    qtype_name(qtype));
        told |= alike;
    }
    return text;
}

/* Its other answers are still awaited. They may contradict the others (RFC 9975 §3), or show it alive. */
static void note_failure(const struct probe *probe, const char *why, bool our_fault)
{
    struct scan *scan = probe->scan;
    struct server *server = probe->server;
    struct contact *contact = &scan->contacts[server - scan->evidence.servers];
    if (probe->query.tries == LIMIT_UDP_TRIES && !probe->query.over_tcp && !contact->replied)
        contact->timed_out |= 1U << probe->qtype;
    if (probe->query.needs_proof_of_tcp)
        contact->needs_proof_of_tcp = true;
    else
        server->our_fault |= our_fault;
    server->answers[probe->qtype].failure = arena_copy_text(&scan->arena, why);
    server->unheard = failures_text(server, &scan->arena);
}

static void note_operator(struct scan *scan, const struct message *reply, const struct answer *soa)
{
    struct evidence *evidence = &scan->evidence;
    uint8_t agent_domain[NAME_SIZE_MAX];
    if (!evidence->agent_domain && message_report_channel(reply, agent_domain) &&
        problem_allows_agent(&evidence->delegation, agent_domain))
        evidence->agent_domain = name_copy(&scan->arena, agent_domain);
    if (!evidence->operator_mail && soa->records.count)
        evidence->operator_mail = problem_mail_address(soa->records.records[0], &scan->arena);
}

/* The verdict stands whatever comes of this. */
static void take_late_soa(struct query *query, const struct message *reply, const char *failure)
{
    struct scan *scan = CONTAINER_OF(query, struct probe, query)->scan;
    struct answer soa;
    if (!failure && !answer_read(reply, query->question.name, QTYPE_SOA, &soa, &scan->arena))
        note_operator(scan, reply, &soa);
    note_arrival(scan);
}

static void take_reply(struct query *query, const struct message *reply, const char *failure)
{
    struct probe *probe = CONTAINER_OF(query, struct probe, query);
    struct scan *scan = probe->scan;
    struct answer *answer = &probe->server->answers[probe->qtype];
    const char *lack =
        failure ? NULL : lack_of_room(scan, is_short_of_memory(scan) ? answer_size(probe, reply) : 0);
    probe->server->alive |= query->shows_life;
    scan->contacts[probe->server - scan->evidence.servers].replied |= reply || query->shows_life;
    if (lack)
        failure = lack;
    if (!failure)
        failure = answer_read(reply, query->question.name, probe->qtype, answer, &scan->arena);
    if (failure) {
        note_failure(probe, failure, query->our_fault || (lack && !scan->evidence.incomplete));
    } else {
        answer->over_tcp = query->over_tcp;
        note_operator(scan, reply, &probe->server->answers[QTYPE_SOA]);
    }
    note_arrival(scan);
}

static void make_room_for_probes(struct scan *scan, size_t count)
{
    scan->probes = ARENA_ARRAY(&scan->arena, struct probe, count);
    scan->probe_count = 0;
}

static void ask_server(struct scan *scan, size_t index, enum qtype qtype, bool over_tcp, query_callback *done)
{
    struct probe *probe = &scan->probes[scan->probe_count++];
    probe->scan = scan;
    probe->server = &scan->evidence.servers[index];
    probe->qtype = qtype;
    probe->query.question = (struct question){scan->evidence.delegation.name, qtype_code(qtype)};
    probe->query.peer = scan->contacts[index].peer;
    probe->query.peer_has_replied = scan->contacts[index].replied;
    probe->query.scan_began_ms = scan->began_ms;
    probe->query.done = done;
    probe->query.over_tcp = over_tcp || scan->contacts[index].keeps_to_tcp;
    scan->awaited++;
    exchange_ask(&probe->query, scan->goes_first);
}

static void ask_servers(struct scan *scan, struct need need)
{
    const struct evidence *evidence = &scan->evidence;
    make_room_for_probes(scan, evidence->server_count * (size_t)__builtin_popcount(need.qtypes));
    for (size_t i = 0; i < evidence->server_count; i++) {
        const struct server *server = &evidence->servers[i];
        if (!scan->contacts[i].peer || (server->unheard != NULL) != need.of_unheard)
            continue;
        for (enum qtype qtype = 0; qtype < QTYPE_COUNT; qtype++)
            if (need.qtypes & 1U << qtype && (need.over_tcp || answer_is_open(&server->answers[qtype])))
                ask_server(scan, i, qtype, need.over_tcp, take_reply);
    }
}

static bool needs_proof_of_tcp(const struct scan *scan, enum address_family family)
{
    for (size_t i = 0; i < scan->evidence.server_count; i++)
        if (scan->contacts[i].needs_proof_of_tcp && scan->evidence.servers[i].address.family == family)
            return true;
    return false;
}

static void take_proof_of_tcp(struct query *query, const struct message *reply, const char *failure)
{
    (void)failure;
    struct scan *scan = CONTAINER_OF(query, struct probe, query)->scan;
    for (size_t i = 0; reply && i < scan->evidence.server_count; i++)
        if (scan->evidence.servers[i].address.family == query->peer->endpoint.address.family)
            scan->contacts[i].needs_proof_of_tcp = false;
    note_arrival(scan);
}

/* Little else uses TCP, so the child's other servers are asked, to tell our firewall from a server's. */
static void try_tcp(struct scan *scan)
{
    const struct evidence *evidence = &scan->evidence;
    make_room_for_probes(scan, evidence->server_count);
    for (size_t i = 0; i < evidence->server_count; i++)
        if (!evidence->servers[i].unheard && needs_proof_of_tcp(scan, evidence->servers[i].address.family))
            ask_server(scan, i, QTYPE_SOA, true, take_proof_of_tcp);
}

/* A look-up counts against the child's servers, so that admission holds back more of the same operator's. */
static void count_vouching(struct scan *scan, bool begins)
{
    if (begins ? scan->open_signals++ : --scan->open_signals)
        return;
    for (size_t i = 0; i < scan->evidence.server_count; i++) {
        struct peer *peer = scan->contacts[i].peer;
        if (peer && begins) {
            peer->vouching++;
        } else if (peer) {
            peer->vouching--;
            exchange_ease(peer);
        }
    }
}

static void take_signal(void *context, uint16_t type, const struct resolver_answer *answer)
{
    struct signal_probe *probe = context;
    struct scan *scan = probe->scan;
    const char *lack = lack_of_room(scan, result_size(&answer->result));
    probe->signal->results[type == DNS_TYPE_CDS ? QTYPE_CDS : QTYPE_CDNSKEY] =
        lack ? (struct lookup_result){.problem = lack, .our_fault = !scan->evidence.incomplete}
             : lookup_result_copy(&scan->arena, &answer->result);
    count_vouching(scan, false);
    note_arrival(scan);
}

/* RFC 9615 §3.2. */
static bool signal_name(const uint8_t *child, const uint8_t *host, uint8_t out[NAME_SIZE_MAX])
{
    return name_join((const uint8_t *)"\7_dsboot", child, out) &&
           name_join(out, (const uint8_t *)"\7_signal", out) && name_join(out, host, out);
}

static void ask_for_signal(struct scan *scan, struct host_signal *signal)
{
    uint8_t name[NAME_SIZE_MAX];
    if (!signal_name(scan->evidence.delegation.name, signal->host, name)) {
        signal->results[QTYPE_CDS].problem = signal->results[QTYPE_CDNSKEY].problem = "the name is too long";
        return;
    }
    struct signal_probe *probe =
        arena_copy(&scan->arena, &(struct signal_probe){scan, signal}, sizeof(*probe));
    const uint8_t *kept = name_copy(&scan->arena, name);
    for (enum qtype qtype = QTYPE_CDS; qtype <= QTYPE_CDNSKEY; qtype++) {
        scan->awaited++;
        count_vouching(scan, true);
        signals_ask(scan->tools->signals, (struct question){kept, qtype_code(qtype)}, take_signal, probe);
    }
}

static void ask_for_signals(struct scan *scan)
{
    struct evidence *evidence = &scan->evidence;
    const struct delegation *delegation = &evidence->delegation;
    evidence->host_signals_fetched = true;
    evidence->host_signals = ARENA_ARRAY(&scan->arena, struct host_signal, servers_host_count(delegation));
    for (size_t i = 0; i < servers_host_count(delegation); i++) {
        if (name_within(delegation->hosts[i].name, delegation->name))
            continue;
        struct host_signal *signal = &evidence->host_signals[evidence->host_signal_count++];
        signal->host = delegation->hosts[i].name;
        ask_for_signal(scan, signal);
    }
}

static bool has_soa(const struct evidence *evidence)
{
    for (size_t i = 0; i < evidence->server_count; i++)
        if (evidence->servers[i].answers[QTYPE_SOA].received)
            return true;
    return false;
}

/* Mail about a problem needs the SOA's RNAME, which an early check does not fetch. */
static void ask_for_operator(struct scan *scan)
{
    const struct evidence *evidence = &scan->evidence;
    if (!scan->tools->wants_operator_mail || has_soa(evidence) ||
        problem_of(scan->evidence.delegation.policy, evidence, scan->verdict,
                   &(struct streak){.retries = LIMIT_RETRIES}) != PROBLEM_FOUND)
        return;
    make_room_for_probes(scan, 1);
    for (size_t i = 0; i < evidence->server_count && !scan->probe_count; i++)
        if (!evidence->servers[i].unheard)
            ask_server(scan, i, QTYPE_SOA, false, take_late_soa);
}

static void hold_peers(struct scan *scan)
{
    for (size_t i = 0; i < scan->evidence.server_count; i++) {
        if (scan->evidence.servers[i].unheard || scan->contacts[i].peer)
            continue;
        scan->contacts[i].peer = exchange_peer(scan->tools->exchange, &scan->evidence.servers[i].address);
        scan->contacts[i].peer->holders++;
    }
}

/* Turns a quick scan into a full one. */
static void widen(struct scan *scan)
{
    scan->evidence.delegation.quick = false;
    scan->evidence.server_count += scan->evidence.spare_count;
    scan->evidence.spare_count = 0;
    hold_peers(scan);
}

static void take_clock(void *context)
{
    note_arrival(context);
}

/* After a failure over TCP, a round of its own finds that out. False when it has just begun. */
static bool knows_whose_fault(struct scan *scan)
{
    scan->trying_tcp = !scan->trying_tcp &&
                       (needs_proof_of_tcp(scan, ADDRESS_IPV4) || needs_proof_of_tcp(scan, ADDRESS_IPV6));
    if (scan->trying_tcp) {
        try_tcp(scan);
        return false;
    }
    for (size_t i = 0; i < scan->evidence.server_count; i++) {
        scan->evidence.servers[i].our_fault |= scan->contacts[i].needs_proof_of_tcp;
        scan->contacts[i].needs_proof_of_tcp = false;
    }
    return true;
}

static const char *wrong_clock(struct scan *scan, int64_t now)
{
    const int64_t epoch = scan->evidence.delegation.database_epoch;
    const int64_t database_now = epoch + (int64_t)(clock_steady_ms() / 1000);
    if (epoch && imaxabs(now - database_now) > CLOCK_TOLERANCE_SECONDS)
        return arena_printf(&scan->arena, "the agent's clock says %s and its database's clock says %s",
                            clock_text(now).text, clock_text(database_now).text);
    return resolver_health_wrong_clock(&scan->tools->health, now, &scan->arena);
}

static void judge(struct scan *scan, int64_t now)
{
    struct verdict verdict =
        policy_judge(scan->evidence.delegation.policy, &scan->evidence, now, &scan->arena);
    if (scan->evidence.delegation.quick && !verdict_is_quiet(&verdict)) {
        widen(scan);
        return;
    }
    if (!scan->clock_checked &&
        (verdict.rests_on_clock || scan->evidence.wrong_clock || outcome_is_change(verdict.outcome))) {
        scan->clock_checked = true;
        if (resolver_health_check_clock(&scan->tools->health, now, take_clock, scan)) {
            scan->awaited++;
            return;
        }
    }
    scan->verdict = arena_copy(&scan->arena, &verdict, sizeof(verdict));
    ask_for_operator(scan);
}

/* An address that seemed dead and has replied since gets the try over TCP that it would have had. */
static void reopen_timeouts(struct scan *scan)
{
    for (size_t i = 0; i < scan->evidence.server_count; i++) {
        struct contact *contact = &scan->contacts[i];
        struct server *server = &scan->evidence.servers[i];
        if (!contact->timed_out || !contact->replied || contact->keeps_to_tcp)
            continue;
        contact->keeps_to_tcp = true;
        for (enum qtype qtype = 0; qtype < QTYPE_COUNT; qtype++)
            if (contact->timed_out & 1U << qtype)
                server->answers[qtype].failure = NULL;
        server->unheard = failures_text(server, &scan->arena);
        server->our_fault &= server->unheard != NULL;
    }
}

static void start_round(struct scan *scan)
{
    reopen_timeouts(scan);
    int64_t now = clock_now();
    if (!knows_whose_fault(scan))
        return;
    scan->evidence.wrong_clock = wrong_clock(scan, now);
    struct need need = policy_next_need(scan->evidence.delegation.policy, &scan->evidence, now, &scan->arena);
    if (need.qtypes)
        ask_servers(scan, need);
    if (need.host_signals)
        ask_for_signals(scan);
    /* A need that no query can meet leaves the evidence incomplete, which never gives a change. */
    if (need.full_scan)
        widen(scan);
    else if (!need.host_signals && !scan->awaited)
        judge(scan, now);
}

static void advance(struct scan *scan)
{
    while (!scan->awaited && !scan->verdict)
        start_round(scan);
    if (!scan->awaited) {
        scan->tools->finished(scan->tools, scan->tag, &scan->evidence, scan->verdict);
        free_scan(scan);
        return;
    }
    /* Later rounds go ahead of new scans, so that one scan's answers are close in time. */
    scan->goes_first = true;
}

void scan_start(struct scan_tools *tools, struct arena arena, const struct evidence *evidence, void *tag,
                bool urgent)
{
    struct scan *scan = arena_new(&arena, sizeof(*scan));
    *scan = (struct scan){.tools = tools,
                          .arena = arena,
                          .evidence = *evidence,
                          .tag = tag,
                          .began_ms = clock_steady_ms(),
                          .urgent = urgent,
                          .goes_first = urgent};
    if (urgent)
        exchange_note_urgent_scan(tools->exchange, true);
    scan->contacts =
        ARENA_ARRAY(&scan->arena, struct contact, evidence->server_count + evidence->spare_count);
    hold_peers(scan);
    list_append(&tools->running, &scan->link);
    tools->running_count++;
    advance(scan);
}

void scan_abort_all(struct scan_tools *tools)
{
    while (!list_empty(&tools->running))
        free_scan(LIST_POP(&tools->running, struct scan, link));
}
