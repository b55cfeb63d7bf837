#include "dns/ds.h"
#include "dns/self_test.h"
#include "policy/judgement.h"

#include <string.h>

struct policy policy_from_settings(const struct settings *settings)
{
    struct policy policy = {.require_all_algorithms = settings->require_all_algorithms,
                            .retry_schedule = settings->retry_schedule,
                            .bootstrap_delay = (int64_t)(settings->bootstrap_delay_ms + 999) / 1000};
    memcpy(policy.algorithms, settings->algorithms, sizeof(policy.algorithms));
    for (unsigned code = 0; code <= UINT8_MAX; code++) {
        policy.lacking_algorithms[code] = !self_test_algorithm((uint8_t)code);
        policy.lacking_digests[code] = !ds_can_compute((uint8_t)code);
    }
    return policy;
}

static bool any_signal(const struct inquiry *inquiry)
{
    for (size_t i = 0; i < inquiry->witness_count; i++)
        if (server_has_signal(inquiry->witnesses[i].server))
            return true;
    return false;
}

static enum check_result check_signal(struct inquiry *inquiry)
{
    return any_signal(inquiry)
               ? CHECK_PASSED
               : inquiry_stop(inquiry, REASON_NO_SIGNAL, "The child publishes no CDS or CDNSKEY record.");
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

static unsigned missing_topic(const struct inquiry *inquiry, enum topic topic)
{
    for (size_t i = 0; i < inquiry->witness_count; i++)
        if (!inquiry->witnesses[i].server->answers[topic].received)
            return 1U << topic;
    return 0;
}

static unsigned topics_not_over_tcp(const struct inquiry *inquiry)
{
    unsigned topics = 0;
    for (size_t i = 0; i < inquiry->witness_count; i++)
        for (enum topic topic = 0; topic < TOPIC_COUNT; topic++)
            if (!inquiry->witnesses[i].server->answers[topic].over_tcp)
                topics |= 1U << topic;
    return topics;
}

static struct need need_of_authentication(const struct inquiry *inquiry)
{
    bool secure = inquiry->delegation->ds.count > 0;
    if (!secure && inquiry->evidence->host_signals_fetched && bootstrap_must_wait(inquiry))
        return (struct need){.topics = topics_not_over_tcp(inquiry), .over_tcp = true};
    return (struct need){.topics = missing_topic(inquiry, TOPIC_SOA),
                         .host_signals = !secure && !inquiry->evidence->host_signals_fetched};
}

/*
 * A server that fails the signal queries may still serve the zone to resolvers. One that has failed every
 * query so far is left alone until there are retries, at whose end it could be passed over.
 */
static struct need need_of_unheard(const struct inquiry *inquiry)
{
    const struct delegation *delegation = inquiry->delegation;
    const struct evidence *evidence = inquiry->evidence;
    struct need need = {.of_unheard = true};
    if (!delegation->ds.count || delegation->proposed.count || !inquiry_has_rules(inquiry, RULES_SECOND))
        return need;
    for (const struct server *server = evidence->servers; server < evidence->servers + evidence->server_count;
         server++)
        if (server->unheard && server->address.family && (server->alive || delegation->standing.streak.since))
            for (enum topic topic = TOPIC_DNSKEY; topic <= TOPIC_SOA; topic++)
                need.topics |= answer_is_open(&server->answers[topic]) ? 1U << topic : 0;
    return need;
}

/* In a quick scan, CDS records that are the DS set confirm the status quo whatever CDNSKEY says. */
static unsigned missing_signals(const struct inquiry *inquiry)
{
    const struct delegation *delegation = inquiry->delegation;
    unsigned cds = missing_topic(inquiry, TOPIC_CDS);
    if (delegation->quick && delegation->ds.count && inquiry->witness_count == 1 &&
        (cds || rrset_equal(witness_records(inquiry->witnesses, TOPIC_CDS), delegation->ds)))
        return cds;
    return cds | missing_topic(inquiry, TOPIC_CDNSKEY);
}

/* Evidence is fetched only when the check that reads it is reached. */
static struct need need_of(const struct inquiry *inquiry, enum check check)
{
    unsigned keys = missing_topic(inquiry, TOPIC_DNSKEY);
    switch (check) {
    case CHECK_SIGNAL:
        return (struct need){.topics = missing_signals(inquiry) | (inquiry->delegation->ds.count ? keys : 0)};
    case CHECK_FORM:
        return (struct need){.topics = keys};
    case CHECK_ALL_HEARD:
        return need_of_unheard(inquiry);
    case CHECK_AUTHENTICATION:
        return need_of_authentication(inquiry);
    case CHECK_CONTINUITY:
        return (struct need){.topics = keys | missing_topic(inquiry, TOPIC_SOA)};
    default:
        return (struct need){0};
    }
}

/* A set given by hand needs no authority from the child, which may have lost its keys. */
static bool applies(const struct inquiry *inquiry, enum check check)
{
    return !inquiry->delegation->proposed.count || check == CHECK_ANY_HEARD || check == CHECK_ALL_HEARD ||
           check == CHECK_CONTINUITY;
}

/* False once a check stops or lacks evidence. With `gathering`, also before the first that is costly. */
static bool run_checks(struct inquiry *inquiry, bool gathering)
{
    if (policy_skips(inquiry->delegation)) {
        explain_skip(inquiry);
        return false;
    }
    for (enum check check = 0; check < CHECK_COUNT; check++) {
        if (!applies(inquiry, check))
            continue;
        struct need need = need_of(inquiry, check);
        if (check > CHECK_CHANGE && inquiry->delegation->quick)
            need = (struct need){.full_scan = true};
        if (need.topics || need.host_signals || need.full_scan) {
            inquiry->need = need;
            inquiry_stop(inquiry, REASON_UNREACHABLE, "The scan ended before all answers were in.");
            return false;
        }
        if (gathering && check >= CHECK_AUTHENTICATION)
            return false;
        inquiry->verdict.checks[check] = checks[check](inquiry);
        if (inquiry->verdict.checks[check] == CHECK_STOPPED)
            return false;
    }
    return true;
}

static struct inquiry open_inquiry(const struct policy *policy, const struct evidence *evidence, int64_t now,
                                   struct arena *arena)
{
    struct inquiry inquiry = {
        .policy = policy,
        .evidence = evidence,
        .delegation = &evidence->delegation,
        .now = now,
        .verdict = {.time = now},
        .arena = arena,
        .witnesses = ARENA_ARRAY(arena, struct witness, evidence->server_count),
    };
    struct server_finding *findings = ARENA_ARRAY(arena, struct server_finding, evidence->server_count);
    inquiry.verdict.findings = policy_skips(inquiry.delegation) ? NULL : findings;
    for (size_t i = 0; i < evidence->server_count; i++)
        if (!evidence->servers[i].unheard)
            inquiry.witnesses[inquiry.witness_count++] =
                (struct witness){.server = &evidence->servers[i], .finding = &findings[i]};
    return inquiry;
}

struct need policy_next_need(const struct policy *policy, const struct evidence *evidence, int64_t now,
                             struct arena *arena)
{
    struct inquiry inquiry = open_inquiry(policy, evidence, now, arena);
    run_checks(&inquiry, true);
    return inquiry.need;
}

static const char *acceptance_text(const struct inquiry *inquiry)
{
    const struct verdict *verdict = &inquiry->verdict;
    if (inquiry->delegation->proposed.count)
        return "The zone validates under the DS set on every server.";
    const char *wish = inquiry->deleting ? "to remove the DS set"
                                         : arena_printf(inquiry->arena, "for a DS set with %s",
                                                        inquiry_key_tags(inquiry, TOPIC_CDS, verdict->ds));
    const char *authority = "signed by a key that the present set names";
    if (verdict->outcome == OUTCOME_BOOTSTRAP)
        authority = verdict->checks[CHECK_DELAY] == CHECK_PASSED
                        ? "and has done so over TCP for the whole of bootstrap-delay (RFC 8078 section 3.3)"
                        : "and the DNS operator vouches for it (RFC 9615)";
    if (verdict->checks[CHECK_ALL_HEARD] != CHECK_WAIVED)
        return arena_printf(inquiry->arena, "Every server asks %s, %s.", wish, authority);
    return arena_printf(inquiry->arena,
                        "Every server that was heard asks %s, %s. This goes ahead without those that stayed "
                        "unheard through all retries: %s.",
                        wish, authority, list_unheard(inquiry));
}

static void accept_request(struct inquiry *inquiry)
{
    struct verdict *verdict = &inquiry->verdict;
    bool secure = inquiry->delegation->ds.count > 0;
    verdict->outcome = inquiry->deleting ? OUTCOME_DELETE : secure ? OUTCOME_UPDATE : OUTCOME_BOOTSTRAP;
    verdict->ds = verdict->wanted;
    verdict->detail = acceptance_text(inquiry);
}

struct verdict policy_judge(const struct policy *policy, const struct evidence *evidence, int64_t now,
                            struct arena *arena)
{
    struct inquiry inquiry = open_inquiry(policy, evidence, now, arena);
    if (run_checks(&inquiry, false))
        accept_request(&inquiry);
    if (!inquiry.verdict.findings)
        return inquiry.verdict;
    check_present_ds(&inquiry);
    const struct standing *standing = &evidence->delegation.standing;
    if (standing->stored)
        move_replay_mark(&inquiry);
    if (standing->stored && (inquiry.verdict.outcome != OUTCOME_UNCHANGED || standing->objections.count))
        note_objections(&inquiry);
    return inquiry.verdict;
}
