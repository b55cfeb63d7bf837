#include "policy/streak.h"

#include "base/parse.h"
#include "dns/crypto.h"

#include <stdio.h>
#include <string.h>

/* A retry that is later than this moves the rest of the schedule, so that time off does not use it up. */
enum {
    GRACE_SECONDS = 60
};

static void add_records(struct buffer *out, struct rrset records)
{
    buffer_add_u32(out, (uint32_t)records.count);
    for (size_t i = 0; i < records.count; i++) {
        buffer_add_u32(out, (uint32_t)records.records[i].size);
        buffer_add(out, records.records[i].data, records.records[i].size);
    }
}

/* An unheard server's signals count too, or its dissent would be forgotten at the last retry. */
static struct rdata stance_of(const struct server *server, struct arena *arena)
{
    struct buffer stance = {0};
    buffer_add_char(&stance, server->unheard ? 'u' : 'h');
    if (server->unheard) {
        if (server->alive)
            buffer_add_char(&stance, 'a');
        buffer_add(&stance, &server->address, sizeof(server->address));
        if (server->address.family == ADDRESS_NONE)
            buffer_add(&stance, server->host, name_size(server->host));
    }
    for (enum qtype qtype = QTYPE_CDS; qtype <= QTYPE_CDNSKEY; qtype++)
        if (!server->unheard || server->answers[qtype].received)
            add_records(&stance, server->answers[qtype].records);
    struct rdata copy = rdata_copy(arena, stance.data, stance.size);
    buffer_free(&stance);
    return copy;
}

static bool lacks_lookup(const struct evidence *evidence)
{
    for (size_t i = 0; i < evidence->host_signal_count; i++)
        for (enum qtype qtype = QTYPE_CDS; qtype <= QTYPE_CDNSKEY; qtype++)
            if (evidence->host_signals[i].results[qtype].security == SECURITY_FAILED ||
                evidence->host_signals[i].results[qtype].our_fault)
                return true;
    return false;
}

/* Frees the buffer. */
static struct fingerprint fingerprint_of(struct rdata head, struct buffer *rest)
{
    uint8_t digest[CRYPTO_DIGEST_MAX];
    crypto_digest(CRYPTO_SHA256, head, (struct rdata){(const uint8_t *)rest->data, rest->size}, digest);
    buffer_free(rest);
    struct fingerprint fingerprint;
    memcpy(fingerprint.bytes, digest, sizeof(fingerprint.bytes));
    return fingerprint;
}

struct fingerprint fingerprint_of_records(struct rrset records)
{
    struct buffer all = {0};
    add_records(&all, records);
    return fingerprint_of((struct rdata){0}, &all);
}

/* Whatever has a scan retried must show in it, or time spent retrying would count towards bootstrap-delay. */
struct fingerprint evidence_fingerprint(const struct evidence *evidence, struct arena *arena)
{
    const struct delegation *delegation = &evidence->delegation;
    struct rdata *hosts = ARENA_ARRAY(arena, struct rdata, delegation->host_count);
    for (size_t i = 0; i < delegation->host_count; i++)
        hosts[i] = (struct rdata){delegation->hosts[i].name, name_size(delegation->hosts[i].name)};
    struct rdata *stances = ARENA_ARRAY(arena, struct rdata, evidence->server_count);
    for (size_t i = 0; i < evidence->server_count; i++)
        stances[i] = stance_of(&evidence->servers[i], arena);

    struct buffer all = {0};
    buffer_add_char(&all, (char)evidence_shows_our_fault(evidence));
    buffer_add_char(&all, (char)lacks_lookup(evidence));
    add_records(&all, delegation->ds);
    add_records(&all, rrset_from(hosts, delegation->host_count));
    add_records(&all, rrset_from(stances, evidence->server_count));
    return fingerprint_of((struct rdata){delegation->name, name_size(delegation->name)}, &all);
}

bool fingerprint_equal(const struct fingerprint *a, const struct fingerprint *b)
{
    return memcmp(a, b, sizeof(*a)) == 0;
}

struct fingerprint_text fingerprint_text(const struct fingerprint *fingerprint)
{
    struct fingerprint_text out;
    for (size_t i = 0; i < sizeof(fingerprint->bytes); i++)
        snprintf(out.text + 2 * i, 3, "%02X", fingerprint->bytes[i]);
    return out;
}

struct fingerprint fingerprint_parse(const char *text)
{
    struct fingerprint fingerprint = {0};
    struct buffer bytes = {0};
    if (parse_hex(text, &bytes) && bytes.size == sizeof(fingerprint.bytes))
        memcpy(fingerprint.bytes, bytes.data, bytes.size);
    buffer_free(&bytes);
    return fingerprint;
}

/* A scan ahead of the schedule counts for nothing, so rescans and notifications cannot hurry a waiver. */
struct streak streak_extend(const struct policy *policy, const struct evidence *evidence, int64_t now,
                            struct arena *arena)
{
    const struct schedule *schedule = &policy->retry_schedule;
    struct fingerprint fingerprint = evidence_fingerprint(evidence, arena);
    struct streak streak = evidence->delegation.standing.streak;
    /* The start is rounded up, so that no wait is a fraction of a second short. */
    if (!streak.since || !fingerprint_equal(&streak.fingerprint, &fingerprint))
        return (struct streak){fingerprint, now + 1, now + 1 + schedule->seconds[0], 0};
    while (streak.retries < schedule->count && now >= streak.retry_at) {
        if (streak.retry_at < now - GRACE_SECONDS)
            streak.retry_at = now - GRACE_SECONDS;
        if (++streak.retries < schedule->count)
            streak.retry_at += schedule->seconds[streak.retries];
    }
    if (streak.retries >= schedule->count)
        streak.retry_at = 0;
    return streak;
}

bool verdict_lacks_lookup(const struct evidence *evidence, const struct verdict *verdict)
{
    return verdict->reason == REASON_BOOTSTRAP_UNAUTHENTICATED && lacks_lookup(evidence);
}

static bool is_retried(const struct evidence *evidence, const struct verdict *verdict)
{
    return verdict_lacks_lookup(evidence, verdict) || verdict->reason == REASON_UNREACHABLE ||
           verdict->reason == REASON_INCONSISTENT_NAMESERVERS ||
           verdict->reason == REASON_INCONSISTENT_TYPES || verdict->checks[CHECK_ALL_HEARD] == CHECK_WAIVED;
}

struct streak streak_after(const struct policy *policy, const struct evidence *evidence,
                           const struct verdict *verdict, int64_t now, struct arena *arena)
{
    struct streak streak = streak_extend(policy, evidence, now, arena);
    const struct schedule *schedule = &policy->retry_schedule;
    /* Our own outage may outlast the schedule, and what it held up should not wait for the next sweep. */
    if (!streak.retry_at && schedule->count && evidence_shows_our_fault(evidence))
        streak.retry_at = now + schedule->seconds[schedule->count - 1];
    if (is_retried(evidence, verdict))
        return streak;
    if (verdict->checks[CHECK_DELAY] == CHECK_NOT_REACHED)
        return (struct streak){.fingerprint = streak.fingerprint};
    streak.retry_at = verdict->reason == REASON_WAITING ? streak.since + policy->bootstrap_delay : 0;
    return streak;
}
