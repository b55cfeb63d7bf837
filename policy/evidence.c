#include "policy/evidence.h"

#include "dns/message.h"
#include "dns/wire.h"

uint16_t qtype_code(enum qtype qtype)
{
    static const uint16_t types[QTYPE_COUNT] = {DNS_TYPE_CDS, DNS_TYPE_CDNSKEY, DNS_TYPE_DNSKEY,
                                                DNS_TYPE_SOA};
    return types[qtype];
}

const char *qtype_name(enum qtype qtype)
{
    return message_type_name(qtype_code(qtype));
}

const char *security_name(enum security security)
{
    static const char *const names[] = {"failed", "bogus", "insecure", "secure"};
    return names[security];
}

const char *server_label(struct arena *arena, const struct server *server)
{
    if (server->address.family == ADDRESS_NONE)
        return arena_copy_text(arena, name_text(server->host).text);
    return arena_printf(arena, "%s (%s)", name_text(server->host).text, address_text(&server->address).text);
}

bool evidence_shows_our_fault(const struct evidence *evidence)
{
    bool ours = evidence->wrong_clock != NULL;
    for (size_t i = 0; i < evidence->server_count; i++)
        ours |= evidence->servers[i].our_fault;
    for (size_t i = 0; i < evidence->host_signal_count; i++)
        ours |= evidence->host_signals[i].results[QTYPE_CDS].our_fault ||
                evidence->host_signals[i].results[QTYPE_CDNSKEY].our_fault;
    return ours;
}

bool answer_is_open(const struct answer *answer)
{
    return !answer->received && !answer->failure;
}

bool server_has_signal(const struct server *server)
{
    return server->answers[QTYPE_CDS].records.count || server->answers[QTYPE_CDNSKEY].records.count;
}

struct signed_rrset answer_rrset(const struct answer *answer, const uint8_t *owner, enum qtype qtype)
{
    return (struct signed_rrset){owner, qtype_code(qtype), answer->records, answer->signatures};
}
