#include "tests/unit/scenario.h"

#include "tests/unit/oracle.h"
#include "tests/unit/support.h"

static const char *first_given(const char *text, const char *otherwise)
{
    return text ? text : otherwise;
}

/* Leaves what stands before "by" in `*text`, and returns what follows it. */
static const char *split_signers(const char **text, const char *otherwise)
{
    const char *by = strstr(*text, "by");
    if (!by)
        return otherwise;
    *text = arena_printf(&test_arena, "%.*s", (int)(by - *text), *text);
    return by + strlen("by");
}

static struct answer make_answer(uint16_t type, const char *text, const char *usual_signers)
{
    const char *signers = split_signers(&text, usual_signers);
    struct signed_rrset set = {.owner = test_name(CHILD), .type = type};
    set.records = type == DNS_TYPE_SOA ? test_set_of(oracle_parse("SOA ns. hostmaster. 1 2 3 4 5"))
                                       : notation_records(type, text);
    return (struct answer){
        .received = true,
        .records = set.records,
        .signatures = notation_signatures(&set, set.records.count ? signers : ""),
    };
}

static const struct signed_rrset *make_denial(const char *text, const struct answer *answers)
{
    const char *signers = split_signers(&text, "zsk");
    bool lying = strstr(text, "-lying");
    const char *types = arena_printf(&test_arena, "NS SOA RRSIG DNSKEY%s%s",
                                     lying || answers[QTYPE_CDS].records.count ? " CDS" : "",
                                     lying || answers[QTYPE_CDNSKEY].records.count ? " CDNSKEY" : "");
    struct signed_rrset *denial = arena_new(&test_arena, sizeof(*denial));
    denial->owner = test_name(strstr(text, "-elsewhere") ? "www." CHILD : CHILD);
    denial->type = DNS_TYPE_NSEC;
    const char *fields = "NSEC zzz." CHILD;
    if (strstr(text, "nsec3")) {
        denial->owner = oracle_nsec3_owner(denial->owner, test_name(CHILD), test_hex("ABCD"), 2);
        denial->type = DNS_TYPE_NSEC3;
        fields = "NSEC3 1 0 2 ABCD 0123456789abcdefghijklmnopqrstuv";
    }
    denial->records = test_set_of(oracle_parse(arena_printf(&test_arena, "%s %s", fields, types)));
    denial->signatures = notation_signatures(denial, signers);
    return denial;
}

static struct served overlaid(struct served top, struct served under)
{
    return (struct served){
        .cds = first_given(top.cds, under.cds),
        .cdnskey = first_given(top.cdnskey, under.cdnskey),
        .dnskey = first_given(top.dnskey, under.dnskey),
        .soa = first_given(top.soa, under.soa),
        .denial = first_given(top.denial, under.denial),
        .unheard = top.unheard || under.unheard,
    };
}

static struct server make_server(struct served served, const uint8_t *host)
{
    struct server server = {.host = host, .unheard = served.unheard ? "answered REFUSED" : NULL};
    struct answer *answers = server.answers;
    answers[QTYPE_CDS] = make_answer(DNS_TYPE_CDS, served.cds, "old");
    answers[QTYPE_CDNSKEY] = make_answer(DNS_TYPE_CDNSKEY, served.cdnskey, "old");
    answers[QTYPE_DNSKEY] = make_answer(DNS_TYPE_DNSKEY, served.dnskey, "old new");
    answers[QTYPE_SOA] = make_answer(DNS_TYPE_SOA, served.soa, "zsk");
    for (size_t qtype = 0; qtype < SIGNAL_QTYPE_COUNT; qtype++) {
        if (!answers[qtype].records.count && *served.denial) {
            answers[qtype].denials = make_denial(served.denial, answers);
            answers[qtype].denial_count = 1;
        }
    }
    return server;
}

static struct lookup_result make_lookup(uint16_t type, const char *text, const char *security)
{
    static const char *const names[] = {
        [SECURITY_FAILED] = "failed",
        [SECURITY_BOGUS] = "bogus",
        [SECURITY_INSECURE] = "insecure",
        [SECURITY_SECURE] = "secure",
    };
    struct lookup_result result = {0};
    while (strcmp(names[result.security], security) != 0)
        if (++result.security == COUNT_OF(names))
            ck_abort_msg("an answer cannot be \"%s\"", security);
    if (result.security == SECURITY_FAILED || result.security == SECURITY_BOGUS)
        result.problem = "the resolver said so";
    split_signers(&text, "");
    result.records = notation_records(type, text);
    return result;
}

static void add_host_signal(struct evidence *evidence, const uint8_t *host, struct signalled under,
                            struct served apex)
{
    const char *security = first_given(under.security, "secure");
    struct host_signal *signal = &evidence->host_signals[evidence->host_signal_count++];
    signal->host = host;
    signal->results[QTYPE_CDS] = make_lookup(DNS_TYPE_CDS, first_given(under.cds, apex.cds), security);
    signal->results[QTYPE_CDNSKEY] = make_lookup(DNS_TYPE_CDNSKEY, first_given(under.cdnskey, apex.cdnskey),
                                                 first_given(under.cdnskey_security, security));
}

struct evidence scenario_evidence(const struct scenario *scenario)
{
    static const struct served usual = {
        .cds = "", .cdnskey = "", .dnskey = "old new zsk", .soa = "", .denial = "nsec"};
    const struct served all = overlaid(scenario->all, usual);
    const size_t host_count = COUNT_OF(scenario->hosts);
    const size_t server_count = scenario->servers ? scenario->servers : 2;
    struct name_server *hosts = ARENA_ARRAY(&test_arena, struct name_server, host_count);
    struct evidence evidence = {
        .delegation = {.name = test_name(CHILD),
                       .hosts = hosts,
                       .host_count = host_count,
                       .ds = notation_records(DNS_TYPE_DS, first_given(scenario->ds, "old"))},
        .servers = ARENA_ARRAY(&test_arena, struct server, server_count),
        .server_count = server_count,
        .incomplete = scenario->incomplete ? "over 64 addresses" : NULL,
        .host_signals_fetched = true,
        .host_signals = ARENA_ARRAY(&test_arena, struct host_signal, host_count),
    };
    for (size_t i = 0; i < host_count; i++) {
        struct signalled under = scenario->hosts[i];
        hosts[i].name =
            test_name(arena_printf(&test_arena, "ns%zu.%s", i + 1, under.inside ? CHILD : "host.test"));
        if (!under.inside && !under.omitted)
            add_host_signal(&evidence, hosts[i].name, under, all);
    }
    const struct server common = make_server(all, hosts[0].name);
    for (size_t i = 0; i < server_count; i++) {
        evidence.servers[i] =
            i + 1 < server_count ? common : make_server(overlaid(scenario->last, all), hosts[1].name);
        evidence.servers[i].address = (struct address){ADDRESS_IPV4, {192, 0, 2, (uint8_t)(i + 1)}};
    }
    return evidence;
}

struct policy scenario_policy(const struct scenario *scenario)
{
    struct policy policy = {
        .algorithms = {[8] = true, [10] = true, [13] = true, [14] = true, [15] = true, [16] = true},
        .require_all_algorithms = !scenario->one_algorithm_is_enough,
    };
    policy.algorithms[scenario->forbidden_algorithm] = false;
    return policy;
}

struct evidence scenario_copy(const struct evidence *evidence)
{
    struct evidence copy = *evidence;
    copy.servers = arena_copy(&test_arena, copy.servers, copy.server_count * sizeof(*copy.servers));
    copy.host_signals =
        arena_copy(&test_arena, copy.host_signals, copy.host_signal_count * sizeof(*copy.host_signals));
    return copy;
}

/* A server turns out to be unheard only when it is asked, and then gives no answer. */
static void ask(struct server *server, const struct server *full, unsigned qtypes)
{
    server->unheard = full->unheard;
    for (size_t qtype = 0; qtype < QTYPE_COUNT; qtype++)
        if (qtypes & 1U << qtype && !server->unheard)
            server->answers[qtype] = full->answers[qtype];
}

struct evidence scenario_gather(const struct policy *policy, const struct evidence *full, struct need *asked)
{
    struct evidence held = scenario_copy(full);
    held.host_signals_fetched = false;
    held.host_signal_count = 0;
    for (size_t i = 0; i < held.server_count; i++)
        held.servers[i] = (struct server){.host = full->servers[i].host, .address = full->servers[i].address};

    for (*asked = (struct need){0};;) {
        struct need need = policy_next_need(policy, &held, NOW, &test_arena);
        if (!need.qtypes && !need.host_signals)
            return held;
        ck_assert_msg(need.qtypes & ~asked->qtypes || need.host_signals > asked->host_signals,
                      "the policy asks only for what it has");
        asked->qtypes |= need.qtypes;
        asked->host_signals |= need.host_signals;
        for (size_t i = 0; need.qtypes && i < held.server_count; i++)
            ask(&held.servers[i], &full->servers[i], need.qtypes);
        if (need.host_signals) {
            held.host_signals_fetched = true;
            held.host_signal_count = full->host_signal_count;
        }
    }
}

const char *scenario_summary(const struct verdict *verdict)
{
    const char *reason = reason_name(verdict->reason);
    return arena_printf(&test_arena, "%s%s%s", outcome_name(verdict->outcome), reason ? " " : "",
                        first_given(reason, ""));
}
