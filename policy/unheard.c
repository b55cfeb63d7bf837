/* Whether every server was heard, and when one that was not may be passed over (RFC 9975 §3). */
#include "base/clock.h"
#include "policy/judgement.h"

enum {
    UNHEARD_SHOWN = 3
};

const char *list_unheard(const struct inquiry *inquiry)
{
    const struct evidence *evidence = inquiry->evidence;
    const char *list = NULL;
    size_t count = 0;
    for (size_t i = 0; i < evidence->server_count; i++) {
        const struct server *server = &evidence->servers[i];
        if (server->unheard && count++ < UNHEARD_SHOWN)
            list = arena_printf(inquiry->arena, "%s%s%s %s%s", list ? list : "", list ? "; " : "",
                                server_label(inquiry->arena, server), server->unheard,
                                server->our_fault ? ", perhaps through a fault on the parent's side" : "");
    }
    return count > UNHEARD_SHOWN
               ? arena_printf(inquiry->arena, "%s; and %zu more", list, count - UNHEARD_SHOWN)
               : list;
}

/* The child is given advice only if some of the fault is known to be its own. */
static const char *advice(const struct inquiry *inquiry, const char *for_child)
{
    const struct evidence *evidence = inquiry->evidence;
    bool ours = false;
    for (size_t i = 0; i < evidence->server_count; i++) {
        if (evidence->servers[i].unheard && !evidence->servers[i].our_fault)
            return for_child;
        ours |= evidence->servers[i].our_fault;
    }
    return ours ? "It is tried again." : for_child;
}

enum check_result check_any_heard(struct inquiry *inquiry)
{
    if (inquiry->witness_count)
        return CHECK_PASSED;
    if (inquiry->evidence->incomplete)
        return check_form(inquiry);
    if (inquiry->evidence->wrong_clock)
        return inquiry_defer(inquiry, inquiry->evidence->wrong_clock);
    const char *unheard = list_unheard(inquiry);
    return inquiry_stop(inquiry, REASON_UNREACHABLE, "No server was heard: %s. %s",
                        unheard ? unheard : "the delegation names none",
                        advice(inquiry, "Make the servers answer for the zone, or correct the delegation."));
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
static bool refuse_for_own_hosts(struct inquiry *inquiry)
{
    const struct delegation *delegation = inquiry->delegation;
    const struct evidence *evidence = inquiry->evidence;
    if (!delegation->ds.count || delegation->proposed.count)
        return false;
    for (const struct server *server = evidence->servers; server < evidence->servers + evidence->server_count;
         server++)
        if (server->unheard && (server->address.family != ADDRESS_NONE || server->our_fault ||
                                !is_glued_inside(delegation, server->host)))
            return false;
    const bool refused = check_authentication(inquiry) == CHECK_STOPPED;
    inquiry->verdict.signed_at = 0;
    if (refused)
        inquiry->verdict.checks[CHECK_AUTHENTICATION] = CHECK_STOPPED;
    return refused;
}

/* Why resolvers that ask this unheard server could fail after the change, or NULL. */
static const char *danger_on(const struct inquiry *inquiry, size_t index)
{
    const struct server *server = &inquiry->evidence->servers[index];
    if (!server->unheard || !server->alive || inquiry->deleting)
        return NULL;
    struct inquiry trial = *inquiry;
    struct witness witness = {.server = server, .finding = &inquiry->verdict.findings[index]};
    if (server->answers[TOPIC_DNSKEY].received && check_continuity_on(&trial, &witness) == CHECK_STOPPED)
        return trial.verdict.detail;
    if (server->answers[TOPIC_DNSKEY].received && server->answers[TOPIC_SOA].received)
        return NULL;
    witness.finding->continuity = CHECK_NOT_REACHED;
    return arena_printf(
        inquiry->arena,
        "%s serves the zone, and without its DNSKEY and SOA records nothing shows that it would "
        "still validate.",
        server_label(inquiry->arena, server));
}

static const char *objection_text(const struct inquiry *inquiry, const struct objection *objection)
{
    if (!objection->host)
        return "Too many servers have lately been heard to differ.";
    const char *label = server_label(
        inquiry->arena, &(struct server){.host = objection->host, .address = objection->address});
    if (objection->time == inquiry->now && objection->kind == OBJECTION_DIFFERS)
        return arena_printf(inquiry->arena, "What %s did answer differs from the request.", label);
    return arena_printf(inquiry->arena, "At %s, %s %s, and that is remembered for %d days.",
                        clock_text(objection->time).text, label,
                        objection->kind == OBJECTION_WOULD_BREAK
                            ? "would not have validated under the new DS set"
                            : "was heard to differ from the request",
                        OBJECTION_DAYS);
}

/* Why no retry will pass the unheard servers over, or NULL. */
static const char *obstacle(struct inquiry *inquiry)
{
    const char *danger = NULL;
    for (size_t i = 0; i < inquiry->evidence->server_count; i++) {
        const char *found = danger_on(inquiry, i);
        danger = danger ? danger : found;
    }
    note_objections(inquiry);
    const struct objection *objection = unheard_objection(inquiry);
    return objection && !(danger && objection->kind == OBJECTION_WOULD_BREAK)
               ? objection_text(inquiry, objection)
               : danger;
}

enum check_result check_all_heard(struct inquiry *inquiry)
{
    /* Under a wrong clock an expired signature may pass, and the retries may seem to be over. */
    if (inquiry->evidence->wrong_clock)
        return inquiry_defer(inquiry, inquiry->evidence->wrong_clock);
    const char *unheard = list_unheard(inquiry);
    if (!unheard)
        return CHECK_PASSED;
    const bool secure = inquiry->delegation->ds.count && !inquiry->delegation->proposed.count;
    const char *why_not = secure ? obstacle(inquiry) : NULL;
    if (secure && !why_not && retries_are_over(inquiry))
        return CHECK_WAIVED;
    if (refuse_for_own_hosts(inquiry))
        return CHECK_STOPPED;
    return inquiry_stop(
        inquiry, REASON_UNREACHABLE, "The request needs the word of every server, but %s. %s%s%s", unheard,
        advice(inquiry, "Mend that, or take the server out of the delegation (RFC 9975 section 3)."),
        why_not ? " It cannot be passed over. " : "", why_not ? why_not : "");
}
