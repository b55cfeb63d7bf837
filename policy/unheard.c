/* Whether every server was heard, and when one that was not may be passed over (RFC 9975 §3). */
#include "base/clock.h"
#include "policy/judgement.h"

enum {
    UNHEARD_SHOWN = 3
};

const char *list_unheard(const struct judgement *judgement)
{
    const struct evidence *evidence = judgement->evidence;
    const char *list = NULL;
    size_t count = 0;
    for (size_t i = 0; i < evidence->server_count; i++) {
        const struct server *server = &evidence->servers[i];
        if (server->unheard && count++ < UNHEARD_SHOWN)
            list = arena_printf(judgement->arena, "%s%s%s %s%s", list ? list : "", list ? "; " : "",
                                server_label(judgement->arena, server), server->unheard,
                                server->our_fault ? ", perhaps through a fault on the parent's side" : "");
    }
    return count > UNHEARD_SHOWN
               ? arena_printf(judgement->arena, "%s; and %zu more", list, count - UNHEARD_SHOWN)
               : list;
}

/* The child is given advice only if some of the fault is known to be its own. */
static const char *advice(const struct judgement *judgement, const char *for_child)
{
    const struct evidence *evidence = judgement->evidence;
    bool ours = false;
    for (size_t i = 0; i < evidence->server_count; i++) {
        if (evidence->servers[i].unheard && !evidence->servers[i].our_fault)
            return for_child;
        ours |= evidence->servers[i].our_fault;
    }
    return ours ? "It is tried again." : for_child;
}

enum check_result check_any_heard(struct judgement *judgement)
{
    if (judgement->heard_count)
        return CHECK_PASSED;
    if (judgement->evidence->incomplete)
        return check_form(judgement);
    if (judgement->evidence->wrong_clock)
        return judgement_defer(judgement, judgement->evidence->wrong_clock);
    const char *unheard = list_unheard(judgement);
    return judgement_stop(
        judgement, REASON_UNREACHABLE, "No server was heard: %s. %s",
        unheard ? unheard : "the delegation names none",
        advice(judgement, "Make the servers answer for the zone, or correct the delegation."));
}

static bool is_glued_inside(const struct delegation *delegation, const uint8_t *host)
{
    for (size_t i = 0; i < delegation->host_count; i++)
        if (name_equal(delegation->hosts[i].name, host))
            return name_server_is_glued_inside(&delegation->hosts[i], delegation);
    return false;
}

/*
 * No host inside a child resolves while the child does not validate. If nothing else is missing, the answers
 * from the glue name that cause. It is only ever a reason to refuse.
 */
static bool refuse_for_own_hosts(struct judgement *judgement)
{
    const struct delegation *delegation = judgement->delegation;
    const struct evidence *evidence = judgement->evidence;
    if (!delegation->ds.count || delegation->proposed.count)
        return false;
    for (const struct server *server = evidence->servers; server < evidence->servers + evidence->server_count;
         server++)
        if (server->unheard && (server->address.family != ADDRESS_NONE || server->our_fault ||
                                !is_glued_inside(delegation, server->host)))
            return false;
    const bool refused = check_authentication(judgement) == CHECK_STOPPED;
    judgement->verdict.signed_at = 0;
    if (refused)
        judgement->verdict.checks[CHECK_AUTHENTICATION] = CHECK_STOPPED;
    return refused;
}

/* Why resolvers that ask this unheard server could fail after the change, or NULL. */
static const char *danger_on(const struct judgement *judgement, size_t index)
{
    const struct server *server = &judgement->evidence->servers[index];
    if (!server->unheard || !server->alive || judgement->deleting)
        return NULL;
    struct judgement trial = *judgement;
    struct heard_server heard = {.server = server, .finding = &judgement->verdict.findings[index]};
    if (server->answers[QTYPE_DNSKEY].received && check_continuity_on(&trial, &heard) == CHECK_STOPPED)
        return trial.verdict.detail;
    if (server->answers[QTYPE_DNSKEY].received && server->answers[QTYPE_SOA].received)
        return NULL;
    heard.finding->continuity = CHECK_NOT_REACHED;
    return arena_printf(
        judgement->arena,
        "%s serves the zone, and without its DNSKEY and SOA records nothing shows that it would "
        "still validate.",
        server_label(judgement->arena, server));
}

static const char *objection_text(const struct judgement *judgement, const struct objection *objection)
{
    if (!objection->host)
        return "Too many servers have lately been heard to differ.";
    const char *label = server_label(
        judgement->arena, &(struct server){.host = objection->host, .address = objection->address});
    if (objection->time == judgement->now && objection->kind == OBJECTION_DIFFERS)
        return arena_printf(judgement->arena, "What %s did answer differs from the request.", label);
    return arena_printf(judgement->arena, "At %s, %s %s, and that is remembered for %d days.",
                        clock_text(objection->time).text, label,
                        objection->kind == OBJECTION_WOULD_BREAK
                            ? "would not have validated under the new DS set"
                            : "was heard to differ from the request",
                        OBJECTION_DAYS);
}

/* Why no retry will pass the unheard servers over, or NULL. */
static const char *obstacle(struct judgement *judgement)
{
    const char *danger = NULL;
    for (size_t i = 0; i < judgement->evidence->server_count; i++) {
        const char *found = danger_on(judgement, i);
        danger = danger ? danger : found;
    }
    note_objections(judgement);
    const struct objection *objection = unheard_objection(judgement);
    return objection && !(danger && objection->kind == OBJECTION_WOULD_BREAK)
               ? objection_text(judgement, objection)
               : danger;
}

enum check_result check_all_heard(struct judgement *judgement)
{
    /* Under a wrong clock an expired signature may pass, and the retries may seem to be over. */
    if (judgement->evidence->wrong_clock)
        return judgement_defer(judgement, judgement->evidence->wrong_clock);
    const char *unheard = list_unheard(judgement);
    if (!unheard)
        return CHECK_PASSED;
    const bool secure = judgement->delegation->ds.count && !judgement->delegation->proposed.count;
    const char *why_not = secure ? obstacle(judgement) : NULL;
    if (secure && !why_not && retries_are_over(judgement))
        return CHECK_WAIVED;
    if (refuse_for_own_hosts(judgement))
        return CHECK_STOPPED;
    return judgement_stop(
        judgement, REASON_UNREACHABLE, "The request needs the word of every server, but %s. %s%s%s", unheard,
        advice(judgement, "Mend that, or take the server out of the delegation (RFC 9975 section 3)."),
        why_not ? " It cannot be passed over. " : "", why_not ? why_not : "");
}
