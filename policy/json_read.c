#include "base/member.h"
#include "dns/message.h"
#include "dns/wire.h"
#include "policy/json.h"
#include "policy/streak.h"

#include <string.h>

static bool read_name(const char *text, const uint8_t **name, struct arena *arena)
{
    uint8_t wire[NAME_SIZE_MAX];
    struct error ignored;
    if (!text || !name_parse(text, NULL, wire, &ignored))
        return false;
    *name = name_copy(arena, wire);
    return true;
}

bool json_read_rrset(const json_t *array, uint16_t type, struct rrset *records, struct arena *arena)
{
    size_t count = json_array_size(array);
    struct rdata *found = ARENA_ARRAY(arena, struct rdata, count);
    for (size_t i = 0; i < count; i++) {
        const char *text = json_string_value(json_array_get(array, i));
        if (!text || !rdata_parse(arena, type, text, &found[i]) || !message_check_rdata(type, found[i]))
            return false;
    }
    *records = rrset_from(found, count);
    return json_is_array(array);
}

static bool read_signed(const json_t *json, uint16_t type, struct rrset *records, struct rrset *signatures,
                        struct arena *arena)
{
    return json_read_rrset(json_object_get(json, "records"), type, records, arena) &&
           json_read_rrset(json_object_get(json, "signatures"), DNS_TYPE_RRSIG, signatures, arena);
}

static bool read_answer(const json_t *json, enum qtype qtype, struct answer *answer, struct arena *arena)
{
    const json_t *list = json_object_get(json, "denials");
    struct signed_rrset *denials = ARENA_ARRAY(arena, struct signed_rrset, json_array_size(list));
    *answer = (struct answer){.received = true,
                              .over_tcp = json_is_true(json_object_get(json, "tcp")),
                              .denials = denials,
                              .denial_count = json_array_size(list)};
    for (size_t i = 0; i < answer->denial_count; i++) {
        const json_t *denial = json_array_get(list, i);
        denials[i].type = member_equals(denial, "type", "NSEC") ? DNS_TYPE_NSEC : DNS_TYPE_NSEC3;
        if (!read_name(member_or_null(denial, "owner"), &denials[i].owner, arena) ||
            !read_signed(denial, denials[i].type, &denials[i].records, &denials[i].signatures, arena))
            return false;
    }
    return read_signed(json, qtype_code(qtype), &answer->records, &answer->signatures, arena);
}

static bool read_server(const json_t *json, struct server *server, struct arena *arena)
{
    for (enum qtype qtype = 0; qtype < QTYPE_COUNT; qtype++) {
        const json_t *answer = json_object_get(json_object_get(json, "answers"), qtype_name(qtype));
        if (answer && !read_answer(answer, qtype, &server->answers[qtype], arena))
            return false;
        server->answers[qtype].failure = member_or_null(json_object_get(json, "failures"), qtype_name(qtype));
    }
    const char *address = member_or_null(json, "address");
    server->our_fault = json_is_true(json_object_get(json, "our_fault"));
    server->alive = member_is_true(json, "alive");
    server->unheard = member_or_null(json, "unheard");
    return read_name(member_or_null(json, "host"), &server->host, arena) &&
           (!address || address_parse(address, &server->address));
}

static bool read_host_signal(const json_t *json, struct host_signal *signal, struct arena *arena)
{
    for (enum qtype qtype = QTYPE_CDS; qtype <= QTYPE_CDNSKEY; qtype++) {
        const json_t *found = json_object_get(json, qtype_name(qtype));
        struct lookup_result *result = &signal->results[qtype];
        for (enum security security = SECURITY_FAILED; security <= SECURITY_SECURE; security++)
            if (member_equals(found, "security", security_name(security)))
                result->security = security;
        result->our_fault = json_is_true(json_object_get(found, "our_fault"));
        result->problem = member_or_null(found, "problem");
        if (!json_read_rrset(json_object_get(found, "records"), qtype_code(qtype), &result->records, arena))
            return false;
    }
    return read_name(member_or_null(json, "host"), &signal->host, arena);
}

/* Gives the listed numbers that flag, and all others the opposite. With no list, it changes none. */
static void read_codes(const json_t *codes, bool flags[UINT8_MAX + 1], bool listed)
{
    for (size_t code = 0; codes && code <= UINT8_MAX; code++)
        flags[code] = !listed;
    for (size_t i = 0; i < json_array_size(codes); i++)
        flags[(uint8_t)json_integer_value(json_array_get(codes, i))] = listed;
}

static struct policy read_policy(const json_t *json)
{
    const json_int_t rules = member_number(json, "rules");
    struct policy policy = {.rules = rules > 0 && rules <= RULES_LATEST ? (enum rules)rules : RULES_FIRST,
                            .require_all_algorithms = member_is_true(json, "require_all_algorithms"),
                            .bootstrap_delay = member_number(json, "bootstrap_delay"),
                            .blocking_statuses = member_or_null(json, "blocking_statuses"),
                            .as_registrar = member_is_true(json, "as_registrar")};
    read_codes(json_object_get(json, "algorithms"), policy.algorithms, true);
    read_codes(json_object_get(json, "checkable_algorithms"), policy.lacking_algorithms, false);
    read_codes(json_object_get(json, "checkable_digests"), policy.lacking_digests, false);
    const json_t *retries = json_object_get(json, "retry_schedule");
    for (size_t i = 0; i < json_array_size(retries) && i < LIMIT_RETRIES; i++)
        policy.retry_schedule.seconds[policy.retry_schedule.count++] =
            json_integer_value(json_array_get(retries, i));
    return policy;
}

static bool read_objections(const json_t *array, struct objections *objections, struct arena *arena)
{
    struct objection *items = ARENA_ARRAY(arena, struct objection, json_array_size(array));
    *objections = (struct objections){items, json_array_size(array)};
    for (size_t i = 0; i < objections->count; i++) {
        const json_t *json = json_array_get(array, i);
        const char *host = member_or_null(json, "host");
        items[i] = (struct objection){.request = fingerprint_parse(member_text(json, "request")),
                                      .time = member_number(json, "time")};
        for (enum objection_kind kind = 0; kind < OBJECTION_KIND_COUNT; kind++)
            if (member_equals(json, "kind", objection_kind_name(kind)))
                items[i].kind = kind;
        if (host && !(read_name(host, &items[i].host, arena) &&
                      address_parse(member_text(json, "address"), &items[i].address)))
            return false;
    }
    return true;
}

bool json_read_standing(const json_t *json, struct standing *standing, struct arena *arena)
{
    const json_t *streak = json_object_get(json, "streak");
    const json_t *signed_for = json_object_get(json, "signed_for");
    *standing = (struct standing){
        .stored = member_is_true(json, "stored"),
        .undelegated = member_is_true(json, "undelegated"),
        .automation_off = member_is_true(json, "automation_off"),
        .unfollowed = member_is_true(json, "unfollowed"),
        .suspended = member_is_true(json, "suspended"),
        .registrar_automates = member_is_true(json, "registrar_automates"),
        .registry_automates = member_is_true(json, "registry_automates"),
        .registrar_cannot_remove = member_is_true(json, "registrar_cannot_remove"),
        .on_hold = member_is_true(json, "on_hold"),
        .lock = member_or_null(json, "lock"),
        .signed_at = member_number(json, "signed_at"),
        .streak = {fingerprint_parse(member_text(streak, "fingerprint")), member_number(streak, "since"),
                   member_number(streak, "retry_at"), (unsigned)member_number(streak, "retries")},
    };
    return (!signed_for || json_read_rrset(signed_for, DNS_TYPE_DS, &standing->signed_for, arena)) &&
           read_objections(json_object_get(json, "objections"), &standing->objections, arena);
}

/* The first rules stored no glue. They refused while a server was unheard only if each such host had some. */
static bool was_refused_on_glue(const json_t *json)
{
    const json_t *checks = json_object_get(json, "checks");
    return !json_object_get(json, "glue") &&
           member_equals(json_array_get(checks, CHECK_ALL_HEARD), "result", "stopped") &&
           member_equals(json_array_get(checks, CHECK_AUTHENTICATION), "result", "stopped");
}

static bool read_host(const json_t *json, const char *name, struct name_server *host, struct arena *arena)
{
    const json_t *addresses = name ? json_object_get(json_object_get(json, "glue"), name) : NULL;
    host->glue_count = json_array_size(addresses) + was_refused_on_glue(json);
    struct address *glue = ARENA_ARRAY(arena, struct address, host->glue_count);
    host->glue = glue;
    for (size_t i = 0; i < json_array_size(addresses); i++)
        if (!address_parse(texts_at(addresses, i), &glue[i]))
            return false;
    return read_name(name, &host->name, arena);
}

static bool read_delegation(const json_t *json, struct delegation *delegation, struct arena *arena)
{
    const json_t *names = json_object_get(json, "name_servers");
    struct name_server *hosts = ARENA_ARRAY(arena, struct name_server, json_array_size(names));
    *delegation = (struct delegation){.parent = member_or_null(json, "parent"),
                                      .registrar = member_or_null(json, "registrar"),
                                      .hosts = hosts,
                                      .host_count = json_array_size(names)};
    for (size_t i = 0; i < delegation->host_count; i++)
        if (!read_host(json, json_string_value(json_array_get(names, i)), &hosts[i], arena))
            return false;
    return read_name(member_or_null(json, "domain"), &delegation->name, arena) &&
           json_read_standing(json_object_get(json, "standing"), &delegation->standing, arena) &&
           json_read_rrset(json_object_get(json, "ds"), DNS_TYPE_DS, &delegation->ds, arena);
}

/* A missing part would read as an empty one, and give a verdict that was never made. */
static bool has_all_parts(const json_t *json)
{
    return member_number(json, "time") > 0 && member_number(json, "time") <= UINT32_MAX &&
           json_is_array(json_object_get(json, "name_servers")) &&
           json_is_array(json_object_get(json, "servers")) &&
           json_is_object(json_object_get(json, "policy")) &&
           json_is_object(json_object_get(json, "standing"));
}

bool json_read_evidence(const json_t *json, struct stored_evidence *file, struct arena *arena,
                        struct error *error)
{
    const json_t *servers = json_object_get(json, "servers");
    const json_t *signals = json_object_get(json, "host_signals");
    *file = (struct stored_evidence){
        .policy = read_policy(json_object_get(json, "policy")),
        .time = member_number(json, "time"),
        .evidence = {.servers = ARENA_ARRAY(arena, struct server, json_array_size(servers)),
                     .server_count = json_array_size(servers),
                     .incomplete = member_or_null(json, "incomplete"),
                     .wrong_clock = member_or_null(json, "wrong_clock"),
                     .host_signals_fetched = json_is_array(signals),
                     .host_signals = ARENA_ARRAY(arena, struct host_signal, json_array_size(signals)),
                     .host_signal_count = json_array_size(signals)},
    };
    struct evidence *evidence = &file->evidence;
    if (member_number(json_object_get(json, "policy"), "rules") > RULES_LATEST)
        return error_set(error,
                         "the decision was made under newer rules than this cdsagent knows: upgrade it");
    bool ok = has_all_parts(json) && read_delegation(json, &evidence->delegation, arena);
    for (size_t i = 0; ok && i < evidence->server_count; i++)
        ok = read_server(json_array_get(servers, i), &evidence->servers[i], arena);
    for (size_t i = 0; ok && i < evidence->host_signal_count; i++)
        ok = read_host_signal(json_array_get(signals, i), &evidence->host_signals[i], arena);
    return ok || error_set(error, "the stored evidence is damaged");
}
