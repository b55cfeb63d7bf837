#include "notify/update.h"

#include "base/clock.h"
#include "base/memory.h"
#include "dns/packet.h"
#include "dns/wire.h"

#include <stdlib.h>
#include <string.h>
#include <sys/param.h>

enum {
    ZONES_CACHED = 64,
    RECORD_FIELDS_SIZE = 10, /* the type, class, TTL and length */
};

/* The zone in which the children of `parent` turned out to be. */
struct known_zone {
    bool valid;
    uint8_t parent[NAME_SIZE_MAX], zone[NAME_SIZE_MAX];
};

struct updater {
    struct primary primary;
    struct tsig_key key;
    struct known_zone zones[ZONES_CACHED];
    size_t zones_found; /* in all; the oldest entry is replaced first */
};

struct attempt {
    const struct primary *primary;
    struct updater *updater; /* NULL if the zone is certain */
    const struct ds_change *change;
    const uint8_t *zone;
    struct rdata reply; /* the latest, and its RCODE */
    unsigned rcode;
    struct rrset found;
    struct arena *arena;
    struct error *error;
};

#define refuse(attempt, ...) (error_format((attempt)->error, __VA_ARGS__), DELIVERY_REFUSED)

/* RFC 2136 §2 gives new names to the sections of a query. */
#define PREREQUISITES LDNS_SECTION_ANSWER
#define UPDATES LDNS_SECTION_AUTHORITY

static void add_empty(ldns_pkt *message, ldns_pkt_section section, struct question what, ldns_rr_class class)
{
    packet_add(message, section, class, (struct resource){.owner = what.name, .type = what.type});
}

static void add_set(ldns_pkt *message, ldns_pkt_section section, struct question what, struct rrset set,
                    uint32_t ttl)
{
    for (size_t i = 0; i < set.count; i++)
        packet_add(message, section, LDNS_RR_CLASS_IN,
                   (struct resource){what.name, what.type, ttl, set.records[i]});
}

static ldns_pkt *new_update(const uint8_t *zone)
{
    return packet_new(LDNS_PACKET_UPDATE, (struct question){zone, DNS_TYPE_SOA});
}

static void add_delegated(ldns_pkt *message, const uint8_t *name)
{
    add_empty(message, PREREQUISITES, (struct question){name, DNS_TYPE_NS}, LDNS_RR_CLASS_ANY); /* §2.4.1 */
}

static void add_hosts(ldns_pkt *message, const struct ds_change *change)
{
    add_set(message, PREREQUISITES, (struct question){change->name, DNS_TYPE_NS}, change->hosts,
            0); /* §2.4.2 */
}

/* The DS set must be `before`, and the NS set `hosts`. Without those, the name must be delegated unless the
 * new set is empty. */
static void add_prerequisites(ldns_pkt *message, const struct ds_change *change)
{
    const struct question ds = {change->name, DNS_TYPE_DS};
    if (change->hosts.count)
        add_hosts(message, change);
    else if (change->after.count)
        add_delegated(message, change->name);
    if (change->before.count)
        add_set(message, PREREQUISITES, ds, change->before, 0); /* §2.4.2 */
    else
        add_empty(message, PREREQUISITES, ds, LDNS_RR_CLASS_NONE); /* §2.4.3 */
}

/* Changes nothing, and succeeds only if `zone` has NS records at `name`. */
static ldns_pkt *new_delegation_test(const uint8_t *zone, const uint8_t *name)
{
    ldns_pkt *message = new_update(zone);
    add_delegated(message, name);
    return message;
}

/* Changes nothing, and succeeds only if the NS set is `hosts`. */
static ldns_pkt *new_hosts_test(const uint8_t *zone, const struct ds_change *change)
{
    ldns_pkt *message = new_update(zone);
    add_hosts(message, change);
    return message;
}

/* Changes nothing, and succeeds only if the replacement would meet its prerequisites. */
static ldns_pkt *new_replacement_test(const uint8_t *zone, const struct ds_change *changes, size_t count)
{
    ldns_pkt *message = new_update(zone);
    for (size_t i = 0; i < count; i++)
        add_prerequisites(message, &changes[i]);
    return message;
}

static ldns_pkt *new_replacement(const uint8_t *zone, const struct ds_change *changes, size_t count)
{
    ldns_pkt *message = new_replacement_test(zone, changes, count);
    for (size_t i = 0; i < count; i++) {
        const struct question ds = {changes[i].name, DNS_TYPE_DS};
        add_empty(message, UPDATES, ds, LDNS_RR_CLASS_ANY);              /* §2.5.2 */
        add_set(message, UPDATES, ds, changes[i].after, changes[i].ttl); /* §2.5.1 */
    }
    return message;
}

struct ds_change ds_change_repeat(const struct ds_change *change)
{
    struct ds_change repeat = *change;
    repeat.before = repeat.after;
    repeat.hosts = (struct rrset){0};
    return repeat;
}

/* An empty set is counted as one record with no data. */
static size_t set_size(const uint8_t *name, struct rrset set)
{
    size_t size = MAX(set.count, 1) * (name_size(name) + RECORD_FIELDS_SIZE);
    for (size_t i = 0; i < set.count; i++)
        size += set.records[i].size;
    return size;
}

size_t ds_change_size(const struct ds_change *change)
{
    const uint8_t *name = change->name;
    const size_t before = set_size(name, change->before);
    const size_t after = set_size(name, change->after);
    return set_size(name, change->hosts) + MAX(before, after) + set_size(name, (struct rrset){0}) + after;
}

static bool is_about_content(unsigned rcode)
{
    return rcode == LDNS_RCODE_NOERROR || rcode == LDNS_RCODE_NXDOMAIN || rcode == LDNS_RCODE_YXRRSET ||
           rcode == LDNS_RCODE_NXRRSET;
}

static const char *advice(unsigned rcode, bool is_update)
{
    if (rcode == LDNS_RCODE_NOTAUTH || rcode == LDNS_RCODE_NOTZONE)
        return "check that it is the zone's primary, knows that key, and lets the key update the zone";
    if (rcode == LDNS_RCODE_REFUSED && is_update)
        return "let the key update DS records (BIND: update-policy; Knot DNS: acl), "
               "and check that the zone is not frozen";
    if (rcode == LDNS_RCODE_REFUSED)
        return "check that it serves the parent zone, and lets the key query it";
    return "its log should say why";
}

/*
 * The zone section is not compared, since a reply to an UPDATE may leave it out (RFC 2136 §3.8). A refusal
 * need not be signed: Knot DNS ties keys to zones, and does not sign for a zone or a key that it lacks.
 */
static enum delivery judge(struct attempt *attempt, struct primary_link *link, const uint8_t *request)
{
    attempt->rcode = LDNS_RCODE_WIRE(attempt->reply.data);
    const enum tsig_check check = tsig_check(&link->tsig, attempt->reply, clock_now(), attempt->error);
    if (check == TSIG_REJECTED)
        return DELIVERY_REFUSED;
    if (is_about_content(attempt->rcode))
        return check == TSIG_VERIFIED ? DELIVERY_DONE : DELIVERY_UNREACHABLE;
    const bool is_update = LDNS_OPCODE_WIRE(request) == LDNS_PACKET_UPDATE;
    error_write(attempt->error, ERROR_REFUSED, "%s for %s %s %s; %s", message_rcode_name(attempt->rcode),
                is_update ? "an update of the zone" : "a query about",
                name_text(request + MESSAGE_HEADER_SIZE).text, tsig_key_phrase(attempt->primary->key).text,
                advice(attempt->rcode, is_update));
    return DELIVERY_REFUSED;
}

static enum delivery exchange(struct attempt *attempt, struct buffer *request)
{
    struct primary checked = *attempt->primary;
    struct primary_link link;
    struct rdata reply;
    enum delivery result = DELIVERY_UNREACHABLE;
    checked.send_check = attempt->change->send_check;
    if (primary_link_ask(&link, &checked, request, attempt->error) &&
        primary_link_receive(&link, &reply, attempt->error)) {
        attempt->reply = rdata_copy(attempt->arena, reply.data, reply.size);
        result = judge(attempt, &link, (const uint8_t *)request->data);
    }
    primary_link_close(&link);
    return result;
}

/*
 * Signs, sends and frees `request`, within one timeout. DELIVERY_DONE stands for a reply, verified if there
 * is a key, that tells of the zone's content. Any other RCODE gives an error of the kind ERROR_REFUSED,
 * unless it is the signature that the primary rejects.
 */
static enum delivery ask(struct attempt *attempt, ldns_pkt *request)
{
    struct buffer wire = packet_finish(request);
    attempt->rcode = RCODE_NOERROR;
    enum delivery result = DELIVERY_REFUSED;
    if (wire.size > UINT16_MAX - TSIG_RECORD_MAX)
        error_format(attempt->error, "the change does not fit in a DNS message");
    else
        result = exchange(attempt, &wire);
    buffer_free(&wire);
    return result;
}

bool update_probe(const struct primary *primary, struct arena *arena, struct error *error)
{
    struct attempt attempt = {
        .primary = primary, .change = &(struct ds_change){0}, .arena = arena, .error = error};
    ask(&attempt, packet_new(LDNS_PACKET_QUERY, (struct question){NAME_ROOT, DNS_TYPE_SOA}));
    return attempt.reply.size;
}

static enum delivery ask_about_all(const struct primary *primary, const struct ds_change *first,
                                   ldns_pkt *request, struct error *error)
{
    struct arena arena = {0};
    struct attempt attempt = {.primary = primary, .change = first, .arena = &arena, .error = error};
    const enum delivery result = ask(&attempt, request);
    arena_clear(&arena);
    if (result != DELIVERY_DONE || attempt.rcode == RCODE_NOERROR)
        return result;
    error_format(error, "a prerequisite does not hold");
    return DELIVERY_CONFLICT;
}

enum delivery update_send_all(const struct primary *primary, const uint8_t *zone,
                              const struct ds_change *changes, size_t count, struct error *error)
{
    return ask_about_all(primary, changes, new_replacement(zone, changes, count), error);
}

enum delivery update_test_all(const struct primary *primary, const uint8_t *zone,
                              const struct ds_change *changes, size_t count, struct error *error)
{
    return ask_about_all(primary, changes, new_replacement_test(zone, changes, count), error);
}

struct updater *updater_new(const struct endpoint *primary, const char *key_file, uint64_t timeout_ms,
                            struct error *error)
{
    struct updater *updater = memory_new(sizeof(*updater));
    updater->primary =
        (struct primary){.endpoint = *primary, .key = &updater->key, .timeout_ms = timeout_ms, .cancel = -1};
    if (tsig_key_read(key_file, &updater->key, error))
        return updater;
    updater_free(updater);
    return NULL;
}

void updater_free(struct updater *updater)
{
    if (updater)
        tsig_key_wipe(&updater->key);
    free(updater);
}

static struct known_zone *find_cached_zone(struct updater *updater, const uint8_t *parent)
{
    for (size_t i = 0; i < ZONES_CACHED; i++)
        if (updater->zones[i].valid && name_equal(updater->zones[i].parent, parent))
            return &updater->zones[i];
    return NULL;
}

const struct primary *updater_primary(const struct updater *updater)
{
    return &updater->primary;
}

const uint8_t *updater_zone(struct updater *updater, const struct ds_change *change)
{
    const struct known_zone *known = find_cached_zone(updater, name_parent(change->name));
    return known ? known->zone : change->parent;
}

static void uncache_zone(struct updater *updater, const uint8_t *parent)
{
    struct known_zone *known = find_cached_zone(updater, parent);
    if (known)
        known->valid = false;
}

static const uint8_t *cache_zone(struct updater *updater, const uint8_t *parent, const uint8_t *zone)
{
    uncache_zone(updater, parent);
    struct known_zone *known = &updater->zones[updater->zones_found++ % ZONES_CACHED];
    known->valid = true;
    memcpy(known->parent, parent, name_size(parent));
    return memcpy(known->zone, zone, name_size(zone));
}

static enum delivery query(struct attempt *attempt, struct question question, struct message *answer)
{
    const enum delivery result = ask(attempt, packet_new(LDNS_PACKET_QUERY, question));
    if (result != DELIVERY_DONE)
        return result;
    const struct rdata wire = attempt->reply;
    if (!message_answers(wire, wire_u16(wire.data), question) || message_is_truncated(wire) ||
        !message_read(wire, answer) || (answer->rcode != RCODE_NOERROR && answer->rcode != RCODE_NXDOMAIN))
        return refuse(attempt, "its answer about %s is malformed", name_text(question.name).text);
    if (!answer->authoritative)
        return refuse(attempt, "it has no authority for %s; check that it is the parent zone's primary",
                      name_text(question.name).text);
    return DELIVERY_DONE;
}

static bool find_soa(const struct message *answer, enum message_section section, const uint8_t *name,
                     struct record *soa)
{
    for (struct record_cursor cursor = message_records(answer, section); message_next(&cursor, soa);)
        if (soa->type == DNS_TYPE_SOA && name_within(name, soa->owner))
            return true;
    return false;
}

/* Asks about the name above the child, since the primary may serve the child's own zone too. */
static enum delivery discover_zone(struct attempt *attempt)
{
    const uint8_t *parent = name_parent(attempt->change->name);
    struct message answer;
    struct record soa;
    const enum delivery result = query(attempt, (struct question){parent, DNS_TYPE_SOA}, &answer);
    if (result != DELIVERY_DONE)
        return result;
    if (!find_soa(&answer, SECTION_ANSWER, parent, &soa) &&
        !find_soa(&answer, SECTION_AUTHORITY, parent, &soa))
        return refuse(attempt, "it names no zone that holds %s", name_text(parent).text);
    attempt->zone = cache_zone(attempt->updater, parent, soa.owner);
    return DELIVERY_DONE;
}

/* The refusal may be unsigned, so it is no more than a reason to look for another zone. */
static bool is_wrong_zone(const struct attempt *attempt)
{
    const unsigned rcode = attempt->rcode;
    return (rcode == LDNS_RCODE_NOTAUTH || rcode == LDNS_RCODE_NOTZONE) &&
           attempt->error->kind == ERROR_REFUSED;
}

static enum delivery send_to_right_zone(struct attempt *attempt)
{
    const enum delivery result = ask(attempt, new_replacement(attempt->zone, attempt->change, 1));
    if (!is_wrong_zone(attempt) || !attempt->updater)
        return result;
    const struct error refusal = *attempt->error;
    const uint8_t *tried = name_copy(attempt->arena, attempt->zone);
    const enum delivery discovery = discover_zone(attempt);
    if (discovery != DELIVERY_DONE) {
        error_format(attempt->error, "%s (looking for another zone: %s)", refusal.text, attempt->error->text);
        return discovery;
    }
    if (name_equal(attempt->zone, tried))
        return refuse(attempt, "%s", refusal.text);
    return ask(attempt, new_replacement(attempt->zone, attempt->change, 1));
}

static enum delivery refuse_undelegated(struct attempt *attempt)
{
    return refuse(attempt,
                  "the zone %s has no delegation for %s; its NS records must be there before a DS set",
                  name_text(attempt->zone).text, name_text(attempt->change->name).text);
}

/* A query cannot tell, since it may be answered from the child's zone. */
static enum delivery require_delegation(struct attempt *attempt)
{
    const enum delivery result = ask(attempt, new_delegation_test(attempt->zone, attempt->change->name));
    if (result == DELIVERY_DONE && attempt->rcode != RCODE_NOERROR)
        return refuse_undelegated(attempt);
    return result;
}

static enum delivery require_hosts(struct attempt *attempt)
{
    const enum delivery result = ask(attempt, new_hosts_test(attempt->zone, attempt->change));
    if (result == DELIVERY_DONE && attempt->rcode != RCODE_NOERROR)
        return refuse(attempt,
                      "its NS set for %s is not the one that was asked, so the DS set was left alone; import "
                      "the zone as it is now",
                      name_text(attempt->change->name).text);
    return result;
}

static enum delivery explain_mismatch(struct attempt *attempt)
{
    enum delivery result = require_delegation(attempt);
    if (result == DELIVERY_DONE && attempt->change->hosts.count)
        result = require_hosts(attempt);
    if (result != DELIVERY_DONE)
        return result;
    return refuse(attempt, "the DS set of %s was changing while the update was sent",
                  name_text(attempt->change->name).text);
}

static enum delivery set_ttl_only(struct attempt *attempt)
{
    const struct ds_change repeat = ds_change_repeat(attempt->change);
    const enum delivery result = ask(attempt, new_replacement(attempt->zone, &repeat, 1));
    if (result == DELIVERY_DONE && attempt->rcode != RCODE_NOERROR)
        return explain_mismatch(attempt);
    return result;
}

/* Glue or a wildcard can make a name still exist after its delegation has gone, and that is no conflict. */
static enum delivery report_conflict(struct attempt *attempt)
{
    const enum delivery result = attempt->found.count ? DELIVERY_DONE : require_delegation(attempt);
    if (result != DELIVERY_DONE)
        return result;
    error_format(attempt->error,
                 "the DS set of %s there is neither the old one nor the new, and was left alone",
                 name_text(attempt->change->name).text);
    return DELIVERY_CONFLICT;
}

static enum delivery handle_failed_prerequisite(struct attempt *attempt)
{
    const struct ds_change *change = attempt->change;
    const struct question question = {change->name, DNS_TYPE_DS};
    struct message answer;
    const enum delivery result = query(attempt, question, &answer);
    if (result != DELIVERY_DONE)
        return result;
    if (answer.rcode == RCODE_NXDOMAIN)
        return change->after.count ? refuse_undelegated(attempt) : DELIVERY_DONE;
    attempt->found = message_rrset(&answer, SECTION_ANSWER, question, false, attempt->arena);
    if (rrset_equal(attempt->found, change->before))
        return explain_mismatch(attempt);
    if (rrset_equal(attempt->found, change->after))
        return set_ttl_only(attempt);
    return report_conflict(attempt);
}

static enum delivery send_change(struct attempt *attempt, struct rrset *found)
{
    enum delivery result = send_to_right_zone(attempt);
    if (result == DELIVERY_DONE && attempt->rcode != RCODE_NOERROR)
        result = handle_failed_prerequisite(attempt);
    *found = result == DELIVERY_CONFLICT ? attempt->found : (struct rrset){0};
    if (result != DELIVERY_DONE)
        error_format(attempt->error, "primary %s: %s", endpoint_text(&attempt->primary->endpoint).text,
                     attempt->error->text);
    return result;
}

enum delivery update_send(const struct primary *primary, const struct ds_change *change, struct rrset *found,
                          struct arena *arena, struct error *error)
{
    struct attempt attempt = {
        .primary = primary, .change = change, .zone = change->parent, .arena = arena, .error = error};
    return send_change(&attempt, found);
}

enum delivery updater_send(struct updater *updater, const struct ds_change *change, struct rrset *found,
                           struct arena *arena, struct error *error)
{
    struct attempt attempt = {.primary = &updater->primary,
                              .updater = updater,
                              .change = change,
                              .zone = updater_zone(updater, change),
                              .arena = arena,
                              .error = error};
    const enum delivery result = send_change(&attempt, found);
    if (result == DELIVERY_REFUSED) /* the zone may have been split since it was found */
        uncache_zone(updater, name_parent(change->name));
    return result;
}
