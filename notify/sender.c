#include "notify/sender.h"

#include "base/clock.h"
#include "base/datagram.h"
#include "base/random.h"
#include "dns/wire.h"
#include "policy/problem.h"

#include <errno.h>
#include <string.h>
#include <unistd.h>

enum {
    ADDRESSES_TRIED = 8
};

static bool pick_record(struct rrset records, struct dsync *dsync)
{
    for (size_t i = 0; i < records.count; i++)
        if (dsync_read(records.records[i], dsync))
            return true;
    return false;
}

/* Each iteration moves the _dsync label up, or drops the labels before it, so the search ends. */
bool sender_discover(struct lookups *lookups, const uint8_t *child, struct dsync *dsync, struct arena *arena,
                     struct error *error)
{
    const uint8_t *parent = name_parent(child);
    const uint8_t *name = child;
    for (uint8_t owner[NAME_SIZE_MAX]; dsync_owner(name, parent, owner);) {
        struct resolver_answer answer = lookups_ask(lookups, owner, DNS_TYPE_DSYNC, arena);
        if (answer.result.problem)
            return error_set(error, "cannot look up %s: %s", name_text(owner).text, answer.result.problem);
        if (answer.result.records.count)
            return pick_record(answer.result.records, dsync) ||
                   error_set(error, "%s has no DSYNC record for NOTIFY(CDS)", name_text(owner).text);
        if (answer.zone && !answer.aliased && name_within(parent, answer.zone) &&
            !name_equal(parent, answer.zone)) {
            parent = answer.zone;
            name = child;
        } else if (name != parent) {
            name = parent;
        } else {
            return error_set(error, "%s publishes no DSYNC record, so it takes no notifications",
                             name_text(parent).text);
        }
    }
    return error_set(error, "the name is too long to have a DSYNC record");
}

bool sender_check_agent(struct finder *finder, const struct notification *notification, struct arena *arena,
                        struct error *error)
{
    struct delegation delegation;
    if (!finder_find(finder, notification->zone, &delegation, arena, error))
        return error_wrap(error, "%s", "the agent domain cannot be checked against the delegation");
    if (problem_allows_agent(&delegation, notification->agent_domain))
        return true;
    return error_set(error,
                     "the agent domain must be at or below one of the delegation's name servers, such as %s "
                     "(RFC 9859 section 4.2.1)",
                     name_text(delegation.hosts[0].name).text);
}

static bool await_reply(int descriptor, uint16_t id, const uint8_t *zone, uint64_t timeout_ms,
                        unsigned *rcode)
{
    const uint64_t deadline_ms = clock_steady_ms() + timeout_ms;
    uint8_t data[LIMIT_NOTIFY_BYTES];
    for (ssize_t size; (size = datagram_await(descriptor, data, deadline_ms)) >= 0;)
        if (notify_read_reply((struct rdata){data, (size_t)size}, id, zone, rcode))
            return true;
    return false;
}

static bool send_to(const struct endpoint *to, const struct notification *notification, uint64_t timeout_ms,
                    struct error *error)
{
    uint8_t message[NOTIFY_MESSAGE_MAX];
    uint16_t id = random_u16();
    size_t size = notify_write(message, id, notification);
    int descriptor = datagram_connect(to, NULL);
    bool answered = false;
    unsigned rcode = 0;
    for (unsigned tries = 0; descriptor >= 0 && !answered && tries < LIMIT_UDP_TRIES; tries++)
        answered = send(descriptor, message, size, 0) >= 0 &&
                   await_reply(descriptor, id, notification->zone, timeout_ms, &rcode);
    if (!answered)
        error_format(error, "%s did not acknowledge: %s", endpoint_text(to).text, strerror(errno));
    else if (rcode != RCODE_NOERROR)
        error_format(error, "%s answered %s", endpoint_text(to).text, message_rcode_name(rcode));
    if (descriptor >= 0)
        close(descriptor);
    return answered && rcode == RCODE_NOERROR;
}

bool sender_notify(struct lookups *lookups, const struct settings *settings, const struct dsync *dsync,
                   const struct notification *notification, struct endpoint *reached, struct error *error)
{
    struct arena arena = {0};
    struct address addresses[ADDRESSES_TRIED];
    const char *problem = NULL;
    size_t count =
        lookups_addresses(lookups, settings, dsync->target, addresses, ADDRESSES_TRIED, &problem, &arena);
    error_format(error, "the endpoint %s has no usable address%s%s", name_text(dsync->target).text,
                 problem ? ": " : "", problem ? problem : "");
    arena_clear(&arena);
    for (size_t i = 0; i < count; i++) {
        *reached = (struct endpoint){addresses[i], dsync->port};
        if (send_to(reached, notification, settings->timeout_ms, error))
            return true;
    }
    return false;
}
