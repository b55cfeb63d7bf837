/*
 * Two servers' replies, through to a verdict and its stored form. The parts: a letter of options, the data of
 * the DS record, and each server's reply for each qtype. Where the second server has none, it copies the
 * first.
 */
#include "dns/ds.h"
#include "policy/json.h"
#include "policy/survey.h"
#include "scanner/answer.h"
#include "tests/fuzz/fuzz.h"
#include "tests/fuzz/stand_ins.h"

enum {
    CHECK_SIGNATURES = 1,
    ONE_ALGORITHM_IS_ENOUGH = 2,
    HOST_IS_INSECURE = 4,
};

static void hear(struct server *server, enum qtype qtype, struct rdata wire, struct arena *arena)
{
    struct message reply;
    uint8_t agent_domain[NAME_SIZE_MAX];
    if (!message_answers(wire, 1, (struct question){FUZZ_CHILD, qtype_code(qtype)}) ||
        message_is_truncated(wire) || !message_read(wire, &reply)) {
        server->unheard = "sent a malformed reply";
        return;
    }
    message_report_channel(&reply, agent_domain);
    server->unheard = answer_read(&reply, FUZZ_CHILD, qtype, &server->answers[qtype], arena);
}

static void hear_both(struct server *servers, struct rdata input, struct arena *arena)
{
    for (size_t i = 0; i < 2; i++) {
        servers[i] = servers[0];
        servers[i].address = (struct address){ADDRESS_IPV4, {192, 0, 2, (uint8_t)(i + 1)}};
        for (enum qtype qtype = 0; qtype < QTYPE_COUNT && input.size && !servers[i].unheard; qtype++)
            hear(&servers[i], qtype, fuzz_part(&input, arena), arena);
    }
}

/* `explain` must come to the same verdict from what is stored. */
static bool judge(const struct policy *policy, const struct evidence *evidence, struct arena *arena)
{
    struct stored_evidence file;
    struct error error;
    struct buffer stored = {0};
    policy_next_need(policy, evidence, FUZZ_NOW, arena);
    const struct verdict verdict = policy_judge(policy, evidence, FUZZ_NOW, arena);
    if (survey_take(evidence, &verdict, &stored))
        REQUIRE(survey_read((const uint8_t *)stored.data, stored.size, &(struct survey){0}));
    buffer_free(&stored);
    json_decref(json_of_verdict(FUZZ_CHILD, &verdict));
    json_t *json = json_of_evidence(policy, evidence, &verdict);
    REQUIRE(json_read_evidence(json, &file, arena, &error));
    const struct verdict again = policy_judge(&file.policy, &file.evidence, file.time, arena);
    REQUIRE(again.outcome == verdict.outcome && again.reason == verdict.reason);
    json_decref(json);
    return verdict.outcome != OUTCOME_REJECTED && verdict.outcome != OUTCOME_DEFERRED;
}

bool fuzz_reply(struct rdata input, struct arena *arena)
{
    const char options = *fuzz_text_part(&input, arena);
    const struct rdata ds = fuzz_part(&input, arena);
    const struct name_server host = {.name = (const uint8_t *)"\2ns\4test"};
    struct error error;
    struct server servers[2] = {{.host = host.name}};
    struct host_signal signal = {.host = host.name};
    hear_both(servers, input, arena);
    for (enum qtype qtype = 0; qtype <= QTYPE_CDNSKEY; qtype++)
        signal.results[qtype] = (struct lookup_result){
            .security = options & HOST_IS_INSECURE ? SECURITY_INSECURE : SECURITY_SECURE,
            .records = servers[0].answers[qtype].records};
    const struct evidence evidence = {
        .delegation = {.name = FUZZ_CHILD,
                       .hosts = &host,
                       .host_count = 1,
                       .ds = {&ds, ds_check(ds, &error)}},
        .servers = servers,
        .server_count = 2,
        .host_signals_fetched = true,
        .host_signals = &signal,
        .host_signal_count = 1,
    };
    const struct policy policy = {
        .algorithms = {[8] = true, [13] = true, [14] = true, [15] = true, [16] = true},
        .require_all_algorithms = !(options & ONE_ALGORITHM_IS_ENOUGH)};
    stand_ins.trusting = !(options & CHECK_SIGNATURES);
    return judge(&policy, &evidence, arena);
}
