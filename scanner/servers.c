#include "scanner/servers.h"

#include "base/limits.h"

_Static_assert(LIMIT_ADDRESSES == 64, "the messages name the limit");
static const char TOO_MANY_ADDRESSES[] = "over 64 addresses";
static const char NEVER_ASKED[] = "is not asked, because the setting never-ask lists it";

struct listing {
    struct evidence *evidence;
    const struct settings *settings;
    struct arena *arena;
    size_t address_count;

    /* Of the host in hand. */
    const uint8_t *host;
    bool usable;
    const struct address *passed_over;
};

size_t servers_host_count(const struct delegation *delegation)
{
    return delegation->host_count < LIMIT_ADDRESSES ? delegation->host_count : LIMIT_ADDRESSES;
}

const char *servers_objection(const struct settings *settings, const struct address *address)
{
    if (!(settings->address_families & address->family))
        return "is of a family that address-families leaves out";
    if (!settings->allow_private_addresses && !address_is_global(address))
        return "is not globally routable, and allow-private-addresses is off";
    if (prefixes_cover(settings->never_ask, address))
        return NEVER_ASKED;
    return NULL;
}

static void add_address(struct listing *listing, const struct address *address)
{
    struct evidence *evidence = listing->evidence;
    const char *objection = servers_objection(listing->settings, address);
    if (objection && objection != NEVER_ASKED) {
        listing->passed_over = address;
        return;
    }
    listing->usable = true;
    for (size_t i = 0; i < evidence->server_count; i++)
        if (address_compare(&evidence->servers[i].address, address) == 0)
            return;
    if (listing->address_count++ >= LIMIT_ADDRESSES) {
        evidence->incomplete = TOO_MANY_ADDRESSES;
        return;
    }
    /* Resolvers do ask one that we never ask, so it stays unheard, and no retry passes it over. */
    struct server *server = &evidence->servers[evidence->server_count++];
    *server = (struct server){
        .host = listing->host, .address = *address, .unheard = objection, .our_fault = objection != NULL};
    for (enum qtype qtype = 0; qtype < QTYPE_COUNT; qtype++)
        server->answers[qtype].failure = objection;
}

/*
 * A look-up that fails may hide addresses, which RFC 9975 §3 wants asked. But no host inside a child resolves
 * while its DS set is wrong, and a set given by hand is the way to mend that (RFC 10026 §7.1).
 */
static bool glue_may_stand_in(const struct listing *listing, const struct name_server *host,
                              const struct host_addresses *resolved)
{
    const struct delegation *delegation = &listing->evidence->delegation;
    return delegation->proposed.count && delegation->ds.count &&
           name_server_is_glued_inside(host, delegation) && listing->usable && !resolved->our_fault;
}

static const char *host_fault(const struct listing *listing, const struct name_server *host,
                              const struct host_addresses *resolved)
{
    if (resolved->problem && !glue_may_stand_in(listing, host, resolved))
        return arena_printf(listing->arena, "could not be resolved%s (%s)", listing->usable ? " in full" : "",
                            resolved->problem);
    if (listing->usable)
        return NULL;
    if (listing->passed_over)
        return arena_printf(listing->arena, "has no usable address (%s %s)",
                            address_text(listing->passed_over).text,
                            servers_objection(listing->settings, listing->passed_over));
    if (!resolved->name_exists)
        return "does not exist";
    return listing->settings->address_families == (ADDRESS_IPV4 | ADDRESS_IPV6)
               ? "has no address"
               : "has no address of the family that address-families allows";
}

static void add_host(struct listing *listing, const struct name_server *host,
                     const struct host_addresses *resolved)
{
    struct evidence *evidence = listing->evidence;
    listing->host = host->name;
    listing->usable = false;
    listing->passed_over = NULL;
    for (size_t i = 0; i < host->glue_count; i++)
        add_address(listing, &host->glue[i]);
    for (size_t i = 0; i < resolved->count; i++)
        add_address(listing, &resolved->addresses[i]);
    /* The list is then cut short, and forbidden addresses may have crowded out some that must be asked. */
    if (resolved->count > LIMIT_ADDRESSES)
        evidence->incomplete = TOO_MANY_ADDRESSES;
    const char *problem = host_fault(listing, host, resolved);
    /* It may well be alive on the family that we leave out. */
    const bool left_out =
        listing->settings->address_families != (ADDRESS_IPV4 | ADDRESS_IPV6) && !listing->usable &&
        !resolved->problem &&
        (listing->passed_over ? !(listing->passed_over->family & listing->settings->address_families)
                              : resolved->name_exists);
    if (problem)
        evidence->servers[evidence->server_count++] = (struct server){
            .host = host->name, .unheard = problem, .our_fault = resolved->our_fault || left_out};
}

/* Puts the server whose turn it is first, and keeps the others spare. */
static void narrow(struct evidence *evidence)
{
    struct server *servers = evidence->servers;
    size_t usable = 0;
    for (size_t i = 0; i < evidence->server_count; i++)
        usable += !servers[i].unheard;
    size_t chosen = 0;
    for (size_t passed = 0;
         usable && (servers[chosen].unheard || passed++ < evidence->delegation.turn % usable);)
        chosen++;
    evidence->delegation.quick = usable > 0;
    if (!usable)
        return;
    struct server first = servers[chosen];
    servers[chosen] = servers[0];
    servers[0] = first;
    evidence->spare_count = evidence->server_count - 1;
    evidence->server_count = 1;
}

void servers_list(struct evidence *evidence, const struct host_addresses *resolved,
                  const struct settings *settings, struct arena *arena)
{
    const struct delegation *delegation = &evidence->delegation;
    struct server servers[2 * LIMIT_ADDRESSES];
    struct listing listing = {.evidence = evidence, .settings = settings, .arena = arena};
    evidence->servers = servers;
    for (size_t i = 0; i < servers_host_count(delegation); i++)
        add_host(&listing, &delegation->hosts[i], &resolved[i]);
    evidence->servers = arena_copy(arena, servers, evidence->server_count * sizeof(*servers));
    if (delegation->host_count > LIMIT_ADDRESSES)
        evidence->incomplete = "over 64 name servers";
    if (delegation->quick)
        narrow(evidence);
}
