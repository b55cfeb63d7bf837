#include "notify/update_message.h"

#include "base/memory.h"
#include "base/random.h"
#include "dns/wire.h"

/* RFC 2136 §2 gives new names to the sections of a query. */
#define PREREQUISITES LDNS_SECTION_ANSWER
#define UPDATES LDNS_SECTION_AUTHORITY

static ldns_rr *add_record(ldns_pkt *message, ldns_pkt_section section, struct question what,
                           ldns_rr_class class)
{
    ldns_rr *record = memory_require(ldns_rr_new());
    ldns_rr_set_owner(record,
                      memory_require(ldns_dname_new_frm_data((uint16_t)name_size(what.name), what.name)));
    ldns_rr_set_type(record, what.type);
    ldns_rr_set_class(record, class);
    ldns_rr_set_ttl(record, 0);
    ldns_rr_set_question(record, section == LDNS_SECTION_QUESTION);
    return memory_require(ldns_pkt_push_rr(message, section, record) ? record : NULL);
}

static void add_set(ldns_pkt *message, ldns_pkt_section section, struct question what, struct rrset set,
                    uint32_t ttl)
{
    for (size_t i = 0; i < set.count; i++) {
        ldns_rr *record = add_record(message, section, what, LDNS_RR_CLASS_IN);
        ldns_rdf *data =
            ldns_rdf_new_frm_data(LDNS_RDF_TYPE_UNKNOWN, set.records[i].size, set.records[i].data);
        ldns_rr_set_ttl(record, ttl);
        memory_require(ldns_rr_push_rdf(record, memory_require(data)) ? record : NULL);
    }
}

ldns_pkt *update_message_query(struct question question)
{
    ldns_pkt *message = memory_require(ldns_pkt_new());
    ldns_pkt_set_id(message, random_u16());
    add_record(message, LDNS_SECTION_QUESTION, question, LDNS_RR_CLASS_IN);
    return message;
}

static ldns_pkt *new_update(const uint8_t *zone)
{
    ldns_pkt *message = update_message_query((struct question){zone, DNS_TYPE_SOA});
    ldns_pkt_set_opcode(message, LDNS_PACKET_UPDATE);
    return message;
}

ldns_pkt *update_message_require_delegation(const uint8_t *zone, const uint8_t *name)
{
    ldns_pkt *message = new_update(zone);
    add_record(message, PREREQUISITES, (struct question){name, DNS_TYPE_NS}, LDNS_RR_CLASS_ANY); /* §2.4.1 */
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
        add_record(message, PREREQUISITES, ds, LDNS_RR_CLASS_NONE); /* §2.4.3 */
    add_record(message, UPDATES, ds, LDNS_RR_CLASS_ANY);            /* §2.5.2 */
    add_set(message, UPDATES, ds, change->after, change->ttl);      /* §2.5.1 */
    return message;
}
