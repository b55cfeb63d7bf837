/* Uses libunbound itself, since the scanner's resolver does not show the signatures of a bogus answer. */
#include "base/clock.h"
#include "base/random.h"
#include "cli/doctor/doctor.h"
#include "dns/message.h"
#include "dns/signature.h"
#include "dns/wire.h"
#include "scanner/lookup.h"
#include "scanner/unbound.h"

#include <poll.h>
#include <string.h>

enum {
    TIMEOUTS_WAITED = 5, /* as for any look-up */
};

struct reply {
    bool came;
    struct ub_result *result;
};

static void take_reply(void *context, int status, struct ub_result *result)
{
    (void)status;
    *(struct reply *)context = (struct reply){true, result};
}

/* NULL if nothing came in time. */
static struct ub_result *look_up(struct doctor *doctor, struct ub_ctx *context, const char *name, int type)
{
    const uint64_t end_ms = clock_steady_ms() + TIMEOUTS_WAITED * doctor->settings->timeout_ms;
    /* Not on the stack: ub_cancel can fail, and the reply then comes during a later look-up. */
    struct reply *reply = arena_new(&doctor->arena, sizeof(*reply));
    int id = 0;
    if (ub_resolve_async(context, name, type, DNS_CLASS_IN, reply, take_reply, &id) != 0)
        return NULL;
    for (uint64_t now_ms; !reply->came && (now_ms = clock_steady_ms()) < end_ms;)
        if (poll(&(struct pollfd){.fd = ub_fd(context), .events = POLLIN}, 1, (int)(end_ms - now_ms)) > 0)
            ub_process(context);
    if (!reply->came)
        ub_cancel(context, id);
    return reply->result;
}

static const char *in_words(const char *zone)
{
    return *zone == '.' ? "the root" : zone;
}

static bool is_answer(const struct ub_result *result)
{
    return result && (result->bogus || result->rcode == RCODE_NOERROR || result->rcode == RCODE_NXDOMAIN);
}

static void report_no_answer(struct doctor *doctor, const struct ub_result *result, const char *name)
{
    const char *fix =
        doctor->settings->resolver.address.family
            ? "check that the server in the setting resolver runs, and recurses for this machine"
            : "let this machine reach port 53 by UDP and TCP, check root-hints, or set resolver";
    doctor_fail(doctor, "resolver", fix, "%s for %s",
                result ? message_rcode_name((unsigned)result->rcode) : "no answer in time", name);
}

static struct rrset signatures_of(const struct ub_result *keys, const uint8_t *zone, struct arena *arena)
{
    struct message message;
    if (!keys->answer_packet ||
        !message_read((struct rdata){keys->answer_packet, (size_t)keys->answer_len}, &message))
        return (struct rrset){0};
    return message_rrset(&message, SECTION_ANSWER, (struct question){zone, DNS_TYPE_DNSKEY}, true, arena);
}

static bool check_clock(struct doctor *doctor, struct rrset signatures, const char *zone)
{
    const int64_t now = clock_now();
    for (size_t i = 0; i < signatures.count; i++) {
        if (signature_inception(signatures.records[i], now) <= now &&
            now <= signature_expiration(signatures.records[i], now)) {
            doctor_ok(doctor, "clock", "%s is within the validity of the keys of %s", clock_text(now).text,
                      zone);
            return true;
        }
    }
    doctor_fail(doctor, "clock",
                "set the clock and run NTP; if it is right, the resolver or the zone is stale",
                "it is %s here, and the keys of %s are signed from %s to %s", clock_text(now).text, zone,
                clock_text(signature_inception(signatures.records[0], now)).text,
                clock_text(signature_expiration(signatures.records[0], now)).text);
    return false;
}

/* A random name is in no cache, and its denial needs all of DNSSEC to get through. */
static void check_denial(struct doctor *doctor, struct ub_ctx *context, const char *zone)
{
    const char *name = arena_printf(&doctor->arena, "cdsagent-%04x%04x.%s", random_u16(), random_u16(),
                                    zone + (*zone == '.'));
    struct ub_result *result = look_up(doctor, context, name, DNS_TYPE_A);
    if (!is_answer(result))
        report_no_answer(doctor, result, name);
    else if (result->bogus)
        doctor_fail(doctor, "resolver", "use a resolver that passes denials on unchanged", "%s",
                    result->why_bogus ? result->why_bogus : "a denial is bogus");
    else
        doctor_ok(doctor, "resolver", "it answers, and a denial under %s passes validation", in_words(zone));
    ub_resolve_free(result);
}

static void judge_keys(struct doctor *doctor, struct ub_ctx *context, const struct ub_result *keys,
                       const uint8_t *owner)
{
    const struct name_text name = name_text(owner);
    const char *zone = in_words(name.text);
    const struct rrset signatures = signatures_of(keys, owner, &doctor->arena);
    if (!signatures.count) {
        doctor_fail(doctor, "resolver",
                    "use a resolver that passes DNSSEC records on, or drop the anchor of an unsigned zone",
                    "it gives no signed keys for %s", zone);
    } else if (check_clock(doctor, signatures, zone) && !keys->secure) {
        doctor_fail(doctor, "trust-anchor", "update dns-root-data, or the file in trust-anchor",
                    "it does not validate the keys of %s (%s)", zone,
                    keys->why_bogus ? keys->why_bogus : "it is not usable");
    } else if (keys->secure) {
        doctor_ok(doctor, "trust-anchor", "it validates the keys of %s", zone);
        check_denial(doctor, context, name.text);
    }
}

static void check_zone(struct doctor *doctor, struct ub_ctx *context, const uint8_t *zone)
{
    struct ub_result *keys = look_up(doctor, context, name_text(zone).text, DNS_TYPE_DNSKEY);
    if (is_answer(keys))
        judge_keys(doctor, context, keys, zone);
    else
        report_no_answer(doctor, keys,
                         arena_printf(&doctor->arena, "the keys of %s", in_words(name_text(zone).text)));
    ub_resolve_free(keys);
}

static size_t owner_size(const struct text_list *anchor)
{
    return strcspn(anchor->text, " \t");
}

static bool owner_comes_again(const struct text_list *anchor)
{
    for (const struct text_list *later = anchor->next; later; later = later->next)
        if (strncasecmp(anchor->text, later->text, owner_size(anchor) + 1) == 0)
            return true;
    return false;
}

static bool check_anchors(struct doctor *doctor, const struct unbound_setup *setup, struct error *error)
{
    struct ub_ctx *context = unbound_new(setup, (struct unbound_plan){.sockets = LOOKUP_SOCKETS}, error);
    bool ok = context != NULL;
    for (const struct text_list *anchor = setup->anchors; ok && anchor; anchor = anchor->next) {
        uint8_t zone[NAME_SIZE_MAX];
        ok = name_parse(arena_printf(&doctor->arena, "%.*s", (int)owner_size(anchor), anchor->text),
                        NAME_ROOT, zone, error);
        if (ok && !owner_comes_again(anchor))
            check_zone(doctor, context, zone);
    }
    unbound_free(context);
    return ok;
}

void doctor_resolver(struct doctor *doctor)
{
    struct unbound_setup setup;
    struct error error;
    if (!unbound_setup_load(&setup, doctor->settings, &error) || !check_anchors(doctor, &setup, &error))
        doctor_fail(doctor, "trust-anchor", "check the files in trust-anchor and root-hints", "%s",
                    error.text);
    unbound_setup_clear(&setup);
}
