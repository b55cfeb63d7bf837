#include "dns/expand.h"

#include "base/memory.h"
#include "dns/wire.h"

enum {
    FIRST_META_TYPE = 128, /* RFC 6895 §3.1 */
    LAST_META_TYPE = 255,
    ADDRESS_BITS = 128,
};

/*
 * The types whose names may be compressed (RFC 3597 §4) or are lowered (RFC 4034 §6.2), and others whose
 * fields we rely on. A digit stands for so many octets, N for a name, K for a name that keeps its case (RFC
 * 6840 §5.1), S for a string, T for one string or more, P for the data of A6, and * for whatever is left.
 */
static const char *const forms[] = {
    [2] = "N",          /* NS */
    [3] = "N",          /* MD */
    [4] = "N",          /* MF */
    [5] = "N",          /* CNAME */
    [6] = "NN44444",    /* SOA */
    [7] = "N",          /* MB */
    [8] = "N",          /* MG */
    [9] = "N",          /* MR */
    [12] = "N",         /* PTR */
    [14] = "NN",        /* MINFO */
    [15] = "2N",        /* MX */
    [16] = "T",         /* TXT */
    [17] = "NN",        /* RP */
    [18] = "2N",        /* AFSDB */
    [21] = "2N",        /* RT */
    [24] = "2114442N*", /* SIG */
    [26] = "2NN",       /* PX */
    [30] = "N*",        /* NXT */
    [33] = "222N",      /* SRV */
    [35] = "22SSSN",    /* NAPTR */
    [36] = "2N",        /* KX */
    [38] = "P",         /* A6 */
    [39] = "N",         /* DNAME */
    [46] = "2114442N*", /* RRSIG */
    [47] = "K*",        /* NSEC */
    [52] = "111*",      /* TLSA */
};

struct copier {
    struct rdata wire;
    size_t at, end;
    struct buffer *out;
};

static bool copy_octets(struct copier *copier, size_t count)
{
    if (count > copier->end - copier->at)
        return false;
    buffer_add(copier->out, copier->wire.data + copier->at, count);
    copier->at += count;
    return true;
}

static bool copy_name(struct copier *copier, bool lower)
{
    uint8_t name[NAME_SIZE_MAX];
    if (!message_name_at(copier->wire, &copier->at, name) || copier->at > copier->end)
        return false;
    if (lower)
        name_to_lower(name);
    buffer_add(copier->out, name, name_size(name));
    return true;
}

static bool copy_string(struct copier *copier)
{
    return copier->at < copier->end && copy_octets(copier, 1U + copier->wire.data[copier->at]);
}

static bool copy_strings(struct copier *copier)
{
    while (copy_string(copier))
        if (copier->at == copier->end)
            return true;
    return false;
}

/* RFC 2874 §3.1.1: the length of a prefix, the rest of the address, and the prefix's name if there is one. */
static bool copy_a6(struct copier *copier)
{
    if (copier->at == copier->end)
        return false;
    const size_t prefix = copier->wire.data[copier->at];
    return prefix <= ADDRESS_BITS && copy_octets(copier, 1 + (ADDRESS_BITS - prefix + 7) / 8) &&
           (!prefix || copy_name(copier, true));
}

static bool copy_field(struct copier *copier, char field)
{
    switch (field) {
    case 'N':
    case 'K':
        return copy_name(copier, field == 'N');
    case 'S':
        return copy_string(copier);
    case 'T':
        return copy_strings(copier);
    case 'P':
        return copy_a6(copier);
    case '*':
        return copy_octets(copier, copier->end - copier->at);
    default:
        return copy_octets(copier, (size_t)(field - '0'));
    }
}

bool expand_record(const struct message *message, const struct record *record, struct resource *resource,
                   struct buffer *space)
{
    const uint16_t type = record->type;
    if (!type || type == DNS_TYPE_OPT || (type >= FIRST_META_TYPE && type <= LAST_META_TYPE))
        return false;
    struct copier copier = {message->wire, record->data_at, record->data_at + record->data_size, space};
    buffer_truncate(space, 0);
    for (const char *field = type < COUNT_OF(forms) && forms[type] ? forms[type] : "*"; *field; field++)
        if (!copy_field(&copier, *field))
            return false;
    *resource = (struct resource){
        .owner = record->owner,
        .type = type,
        .ttl = record->ttl > INT32_MAX ? 0 : record->ttl, /* RFC 2181 §8 */
        .data = {(const uint8_t *)buffer_text(space), space->size},
    };
    return copier.at == copier.end && space->size <= UINT16_MAX;
}
