#include "notify/update_message.h"

#include "dns/wire.h"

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

ldns_pkt *update_message_require_delegation(const uint8_t *zone, const uint8_t *name)
{
    ldns_pkt *message = new_update(zone);
    add_empty(message, PREREQUISITES, (struct question){name, DNS_TYPE_NS}, LDNS_RR_CLASS_ANY); /* §2.4.1 */
    return message;
}

ldns_pkt *update_message_require_hosts(const uint8_t *zone, const struct ds_change *change)
{
    ldns_pkt *message = new_update(zone);
    add_set(message, PREREQUISITES, (struct question){change->name, DNS_TYPE_NS}, change->hosts, 0);
    return message;
}

ldns_pkt *update_message_replace(const uint8_t *zone, const struct ds_change *change)
{
    const struct question ds = {change->name, DNS_TYPE_DS};
    ldns_pkt *message = change->hosts.count   ? update_message_require_hosts(zone, change)
                        : change->after.count ? update_message_require_delegation(zone, change->name)
                                              : new_update(zone);
    if (change->before.count)
        add_set(message, PREREQUISITES, ds, change->before, 0); /* §2.4.2 */
    else
        add_empty(message, PREREQUISITES, ds, LDNS_RR_CLASS_NONE); /* §2.4.3 */
    add_empty(message, UPDATES, ds, LDNS_RR_CLASS_ANY);            /* §2.5.2 */
    add_set(message, UPDATES, ds, change->after, change->ttl);     /* §2.5.1 */
    return message;
}
