#include "dns/crypto.h"
#include "dns/ds.h"
#include "policy/judgement.h"

#include <string.h>

struct policy policy_from_settings(const struct settings *settings)
{
    struct policy policy = {.blocking_statuses = settings->blocking_statuses,
                            .as_registrar = settings->role == ROLE_REGISTRAR,
                            .require_all_algorithms = settings->require_all_algorithms,
                            .retry_schedule = settings->retry_schedule,
                            .bootstrap_delay = (int64_t)(settings->bootstrap_delay_ms + 999) / 1000};
    memcpy(policy.algorithms, settings->algorithms, sizeof(policy.algorithms));
    for (unsigned code = 0; code <= UINT8_MAX; code++) {
        policy.lacking_algorithms[code] = !self_test_algorithm((uint8_t)code);
        policy.lacking_digests[code] = !ds_can_compute((uint8_t)code);
    }
    return policy;
}

static bool any_signal(const struct judgement *judgement)
{
    for (size_t i = 0; i < judgement->heard_count; i++)
        if (server_has_signal(judgement->heard[i].server))
            return true;
    return false;
}

static enum check_result check_signal(struct judgement *judgement)
{
    return any_signal(judgement)
               ? CHECK_PASSED
               : judgement_stop(judgement, REASON_NO_SIGNAL, "The child publishes no CDS or CDNSKEY record.");
}

static check_function *const checks[CHECK_COUNT] = {
    [CHECK_ANY_HEARD] = check_any_heard,
    [CHECK_SIGNAL] = check_signal,
    [CHECK_FORM] = check_form,
    [CHECK_CONSISTENCY] = check_consistency,
    [CHECK_WANTED_SET] = check_wanted_set,
    [CHECK_CHANGE] = check_change,
    [CHECK_ALGORITHMS] = check_algorithms,
    [CHECK_ALL_HEARD] = check_all_heard,
    [CHECK_AUTHENTICATION] = check_authentication,
    [CHECK_CONTINUITY] = check_continuity,
    [CHECK_REPLAY] = check_replay,
    [CHECK_PERMISSION] = check_permission,
    [CHECK_DELAY] = check_delay,
};

static unsigned missing_qtype(const struct judgement *judgement, enum qtype qtype)
{
    for (size_t i = 0; i < judgement->heard_count; i++)
        if (!judgement->heard[i].server->answers[qtype].received)
            return 1U << qtype;
    return 0;
}

static unsigned qtypes_not_over_tcp(const struct judgement *judgement)
{
    unsigned qtypes = 0;
    for (size_t i = 0; i < judgement->heard_count; i++)
        for (enum qtype qtype = 0; qtype < QTYPE_COUNT; qtype++)
            if (!judgement->heard[i].server->answers[qtype].over_tcp)
                qtypes |= 1U << qtype;
    return qtypes;
}

static struct need need_of_authentication(const struct judgement *judgement)
{
    bool secure = judgement->delegation->ds.count > 0;
    if (!secure && judgement->evidence->host_signals_fetched && bootstrap_must_wait(judgement))
        return (struct need){.qtypes = qtypes_not_over_tcp(judgement), .over_tcp = true};
    return (struct need){.qtypes = missing_qtype(judgement, QTYPE_SOA),
                         .host_signals = !secure && !judgement->evidence->host_signals_fetched};
}

/*
 * A server that fails the signal queries may still serve the zone to resolvers. One that has failed every
 * query so far is left alone until there are retries, at whose end it could be passed over.
 */
static struct need need_of_unheard(const struct judgement *judgement)
{
    const struct delegation *delegation = judgement->delegation;
    const struct evidence *evidence = judgement->evidence;
    struct need need = {.of_unheard = true};
    if (!delegation->ds.count || delegation->proposed.count || !judgement_has_rules(judgement, RULES_SECOND))
        return need;
    for (const struct server *server = evidence->servers; server < evidence->servers + evidence->server_count;
         server++)
        if (server->unheard && server->address.family && (server->alive || delegation->standing.streak.since))
            for (enum qtype qtype = QTYPE_DNSKEY; qtype <= QTYPE_SOA; qtype++)
                need.qtypes |= answer_is_open(&server->answers[qtype]) ? 1U << qtype : 0;
    return need;
}

/* In a quick scan, CDS records that are the DS set confirm the status quo whatever CDNSKEY says. */
static unsigned missing_signals(const struct judgement *judgement)
{
    const struct delegation *delegation = judgement->delegation;
    unsigned cds = missing_qtype(judgement, QTYPE_CDS);
    if (delegation->quick && delegation->ds.count && judgement->heard_count == 1 &&
        (cds || rrset_equal(heard_records(judgement->heard, QTYPE_CDS), delegation->ds)))
        return cds;
    return cds | missing_qtype(judgement, QTYPE_CDNSKEY);
}

/* Evidence is fetched only when the check that reads it is reached. */
static struct need need_of(const struct judgement *judgement, enum check check)
{
    unsigned keys = missing_qtype(judgement, QTYPE_DNSKEY);
    switch (check) {
    case CHECK_SIGNAL:
        return (struct need){.qtypes =
                                 missing_signals(judgement) | (judgement->delegation->ds.count ? keys : 0)};
    case CHECK_FORM:
        return (struct need){.qtypes = keys};
    case CHECK_ALL_HEARD:
        return need_of_unheard(judgement);
    case CHECK_AUTHENTICATION:
        return need_of_authentication(judgement);
    case CHECK_CONTINUITY:
        return (struct need){.qtypes = keys | missing_qtype(judgement, QTYPE_SOA)};
    default:
        return (struct need){0};
    }
}

/* A set given by hand needs no authority from the child, which may have lost its keys. */
static bool applies(const struct judgement *judgement, enum check check)
{
    return !judgement->delegation->proposed.count || check == CHECK_ANY_HEARD || check == CHECK_ALL_HEARD ||
           check == CHECK_CONTINUITY;
}

/* False once a check stops or lacks evidence. With `gathering`, also before the first that is costly. */
static bool run_checks(struct judgement *judgement, bool gathering)
{
    if (policy_skips(judgement->delegation)) {
        explain_skip(judgement);
        return false;
    }
    for (enum check check = 0; check < CHECK_COUNT; check++) {
        if (!applies(judgement, check))
            continue;
        struct need need = need_of(judgement, check);
        if (check > CHECK_CHANGE && judgement->delegation->quick)
            need = (struct need){.full_scan = true};
        if (need.qtypes || need.host_signals || need.full_scan) {
            judgement->need = need;
            judgement_stop(judgement, REASON_UNREACHABLE, "The scan ended before all answers were in.");
            return false;
        }
        if (gathering && check >= CHECK_AUTHENTICATION)
            return false;
        judgement->verdict.checks[check] = checks[check](judgement);
        if (judgement->verdict.checks[check] == CHECK_STOPPED)
            return false;
    }
    return true;
}

static struct judgement open_judgement(const struct policy *policy, const struct evidence *evidence,
                                       int64_t now, struct arena *arena)
{
    struct judgement judgement = {
        .policy = policy,
        .evidence = evidence,
        .delegation = &evidence->delegation,
        .now = now,
        .verdict = {.time = now},
        .arena = arena,
        .heard = ARENA_ARRAY(arena, struct heard_server, evidence->server_count),
    };
    struct server_finding *findings = ARENA_ARRAY(arena, struct server_finding, evidence->server_count);
    judgement.verdict.findings = policy_skips(judgement.delegation) ? NULL : findings;
    for (size_t i = 0; i < evidence->server_count; i++)
        if (!evidence->servers[i].unheard)
            judgement.heard[judgement.heard_count++] =
                (struct heard_server){.server = &evidence->servers[i], .finding = &findings[i]};
    return judgement;
}

struct need policy_next_need(const struct policy *policy, const struct evidence *evidence, int64_t now,
                             struct arena *arena)
{
    struct judgement judgement = open_judgement(policy, evidence, now, arena);
    run_checks(&judgement, true);
    return judgement.need;
}

static const char *acceptance_text(const struct judgement *judgement)
{
    const struct verdict *verdict = &judgement->verdict;
    if (judgement->delegation->proposed.count)
        return "The zone validates under the DS set on every server.";
    const char *wish = judgement->deleting
                           ? "to remove the DS set"
                           : arena_printf(judgement->arena, "for a DS set with %s",
                                          judgement_key_tags(judgement, QTYPE_CDS, verdict->ds));
    const char *authority = "signed by a key that the present set names";
    if (verdict->outcome == OUTCOME_BOOTSTRAP)
        authority = verdict->checks[CHECK_DELAY] == CHECK_PASSED
                        ? "and has done so over TCP for the whole of bootstrap-delay (RFC 8078 section 3.3)"
                        : "and the DNS operator vouches for it (RFC 9615)";
    if (verdict->checks[CHECK_ALL_HEARD] != CHECK_WAIVED)
        return arena_printf(judgement->arena, "Every server asks %s, %s.", wish, authority);
    return arena_printf(judgement->arena,
                        "Every server that was heard asks %s, %s. This goes ahead without those that stayed "
                        "unheard through all retries: %s.",
                        wish, authority, list_unheard(judgement));
}

static void accept_request(struct judgement *judgement)
{
    struct verdict *verdict = &judgement->verdict;
    bool secure = judgement->delegation->ds.count > 0;
    verdict->outcome = judgement->deleting ? OUTCOME_DELETE : secure ? OUTCOME_UPDATE : OUTCOME_BOOTSTRAP;
    verdict->ds = verdict->wanted;
    verdict->proposal = (struct proposal){CHANGE_DS, verdict->wanted};
    verdict->detail = acceptance_text(judgement);
}

struct verdict policy_judge(const struct policy *policy, const struct evidence *evidence, int64_t now,
                            struct arena *arena)
{
    struct judgement judgement = open_judgement(policy, evidence, now, arena);
    if (run_checks(&judgement, false))
        accept_request(&judgement);
    if (!judgement.verdict.findings)
        return judgement.verdict;
    check_present_ds(&judgement);
    const struct standing *standing = &evidence->delegation.standing;
    if (standing->stored)
        move_replay_mark(&judgement);
    if (standing->stored && (judgement.verdict.outcome != OUTCOME_UNCHANGED || standing->objections.count))
        note_objections(&judgement);
    return judgement.verdict;
}
