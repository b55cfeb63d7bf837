#include "policy/survey.h"

#include "dns/ds.h"
#include "dns/key.h"
#include "dns/wire.h"
#include "policy/judgement.h"

#include <string.h>
#include <sys/param.h>
#include <zlib.h>

enum {
    FORMAT = 1,
    LIFETIME_SECONDS = 3 * 86400,
    KEY_FLAG_SEP = 1,
};

/* Bits of the stored form. */
enum {
    ZONE_SECURE = 1 << 4,
    ZONE_INCONSISTENT = 1 << 5,
    SERVER_FAMILY = 3,
    SERVER_HEARD = 1 << 2,
    SERVER_VALIDATES = 1 << 3,
    SERVER_AT_FAULT = 1 << 4,
    SERVER_SIGNAL = 1 << 5, /* and the next, by qtype */
    SIGNAL_DELETE = 1 << 7,
    KEY_NAMED = 1,
    KEY_WANTED = 1 << 1,
    KEY_EVERYWHERE = 1 << 2,
};

const struct point_rule point_rules[POINT_COUNT] = {
    [POINT_VALIDATES] = {"validates", "The DS set validates the zone on every server that answers", 4},
    [POINT_ALGORITHMS] = {"algorithms",
                          "It validates, and every DS record has a current algorithm and digest", 2},
    [POINT_ANSWERS] = {"answers", "Every address of every name server answers", 2},
    [POINT_AGREES] = {"agrees", "The servers agree on CDS and CDNSKEY", 1},
    [POINT_LIFETIME] = {"lifetime", "It validates, and the signatures on DNSKEY have 3 days or more left", 1},
};

uint16_t survey_host_mark(const uint8_t *host)
{
    return (uint16_t)crc32(0, host, (unsigned)name_size(host));
}

static void add_byte(struct buffer *out, size_t value)
{
    buffer_add_char(out, (char)(uint8_t)value);
}

/* RFC 9905 has retired SHA-1 in both places. */
static bool is_current(struct rrset ds)
{
    static const uint8_t algorithms[] = {ALGORITHM_RSASHA256,  ALGORITHM_RSASHA512, ALGORITHM_ECDSA_P256,
                                         ALGORITHM_ECDSA_P384, ALGORITHM_ED25519,   ALGORITHM_ED448};
    for (size_t i = 0; i < ds.count; i++)
        if (!memchr(algorithms, ds_algorithm(ds.records[i]), sizeof(algorithms)) ||
            (ds_digest_type(ds.records[i]) != DIGEST_SHA256 &&
             ds_digest_type(ds.records[i]) != DIGEST_SHA384))
            return false;
    return true;
}

static void add_score(const struct evidence *evidence, const struct verdict *verdict, struct buffer *out)
{
    size_t heard = 0;
    size_t valid = 0;
    size_t lasting = 0;
    for (size_t i = 0; i < evidence->server_count; i++) {
        heard += !evidence->servers[i].unheard;
        valid += verdict->findings[i].validates;
        lasting += verdict->findings[i].validates &&
                   verdict->findings[i].expires - verdict->time >= LIFETIME_SECONDS;
    }
    const bool validates = heard && valid == heard;
    const bool points[POINT_COUNT] = {
        [POINT_VALIDATES] = validates,
        [POINT_ALGORITHMS] = validates && is_current(verdict->ds),
        [POINT_ANSWERS] = heard && heard == evidence->server_count,
        [POINT_AGREES] = verdict->checks[CHECK_SIGNAL] == CHECK_STOPPED ||
                         verdict->checks[CHECK_CONSISTENCY] == CHECK_PASSED,
        [POINT_LIFETIME] = validates && lasting == heard,
    };
    unsigned score = 0;
    unsigned bits = 0;
    for (enum point point = 0; point < POINT_COUNT; point++) {
        score += points[point] ? point_rules[point].worth : 0;
        bits |= (unsigned)points[point] << point;
    }
    add_byte(out, score);
    add_byte(out, bits);
}

static void add_signal(const struct evidence *evidence, const struct server *server, enum qtype qtype,
                       struct buffer *out)
{
    const struct rrset records = server->answers[qtype].records;
    const struct server *first = evidence->servers;
    while (!rrset_equal(first->answers[qtype].records, records))
        first++;
    size_t count = signal_is_delete(qtype, records) ? 0 : MIN(records.count, SURVEY_TAGS);
    add_byte(out, (size_t)(first - evidence->servers) + 1);
    add_byte(out, count ? count : SIGNAL_DELETE);
    for (size_t i = 0; i < count; i++)
        buffer_add_u16(out,
                       qtype == QTYPE_CDS ? ds_key_tag(records.records[i]) : key_tag(records.records[i]));
}

static size_t address_size(unsigned family)
{
    return family == ADDRESS_IPV6 ? 16 : family == ADDRESS_IPV4 ? 4 : 0;
}

static void add_server(const struct evidence *evidence, const struct server *server,
                       struct server_finding finding, struct buffer *out)
{
    unsigned flags = server->address.family | (server->unheard ? 0 : SERVER_HEARD) |
                     (finding.validates ? SERVER_VALIDATES : 0) | (finding.at_fault ? SERVER_AT_FAULT : 0);
    for (enum qtype qtype = QTYPE_CDS; qtype <= QTYPE_CDNSKEY; qtype++)
        flags |=
            !server->unheard && server->answers[qtype].records.count ? (unsigned)SERVER_SIGNAL << qtype : 0;
    buffer_add_u16(out, survey_host_mark(server->host));
    add_byte(out, flags);
    buffer_add(out, server->address.bytes, address_size(server->address.family));
    for (enum qtype qtype = QTYPE_CDS; qtype <= QTYPE_CDNSKEY; qtype++)
        if (flags & ((unsigned)SERVER_SIGNAL << qtype))
            add_signal(evidence, server, qtype, out);
}

/* How many of the servers before `end` were heard, and have the key or else lack it. */
static size_t count_servers(const struct evidence *evidence, size_t end, struct rdata key, bool having)
{
    size_t count = 0;
    for (size_t i = 0; i < end; i++)
        count += !evidence->servers[i].unheard &&
                 rrset_contains(evidence->servers[i].answers[QTYPE_DNSKEY].records, key) == having;
    return count;
}

static void add_keys(const struct evidence *evidence, const struct verdict *verdict, struct buffer *out)
{
    const uint8_t *owner = evidence->delegation.name;
    size_t count = 0;
    for (size_t i = 0; i < evidence->server_count; i++) {
        const struct rrset keys = evidence->servers[i].unheard
                                      ? (struct rrset){0}
                                      : evidence->servers[i].answers[QTYPE_DNSKEY].records;
        for (size_t k = 0; k < MIN(keys.count, LIMIT_KEYS) && count < SURVEY_KEYS; k++) {
            const struct rdata key = keys.records[k];
            if (count_servers(evidence, i, key, true))
                continue;
            unsigned flags = (ds_set_names_key(verdict->ds, owner, key) ? KEY_NAMED : 0) |
                             (ds_set_names_key(verdict->wanted, owner, key) ? KEY_WANTED : 0);
            if (!flags && !(wire_u16(key.data) & KEY_FLAG_SEP))
                continue;
            buffer_add_u16(out, key_tag(key));
            add_byte(out, key_algorithm(key));
            add_byte(out,
                     flags |
                         (count_servers(evidence, evidence->server_count, key, false) ? 0 : KEY_EVERYWHERE));
            count++;
        }
    }
}

bool survey_take(const struct evidence *evidence, const struct verdict *verdict, struct buffer *out)
{
    if (!verdict->findings || verdict->reason == REASON_OVER_LIMIT || evidence->delegation.quick ||
        evidence->server_count > LIMIT_ADDRESSES || verdict->our_fault || evidence_shows_our_fault(evidence))
        return false;
    add_byte(out, FORMAT);
    add_score(evidence, verdict, out);
    add_byte(out, verdict->checks[CHECK_AUTHENTICATION] | verdict->checks[CHECK_CONTINUITY] << 2 |
                      (verdict->ds.count ? ZONE_SECURE : 0) |
                      (verdict->reason == REASON_INCONSISTENT_NAMESERVERS ? ZONE_INCONSISTENT : 0));
    add_byte(out, evidence->server_count);
    for (size_t i = 0; i < evidence->server_count; i++)
        add_server(evidence, &evidence->servers[i], verdict->findings[i], out);
    add_keys(evidence, verdict, out);
    return true;
}

/* Past the end it gives zeros, and remembers that. */
struct reader {
    const uint8_t *data;
    size_t size, at;
};

static uint8_t take_byte(struct reader *reader)
{
    return reader->at++ < reader->size ? reader->data[reader->at - 1] : 0;
}

static uint16_t take_u16(struct reader *reader)
{
    uint8_t high = take_byte(reader);
    return (uint16_t)(high << 8 | take_byte(reader));
}

static void read_signal(struct reader *reader, struct survey_signal *signal)
{
    signal->variety = take_byte(reader);
    uint8_t count = take_byte(reader);
    signal->is_delete = count == SIGNAL_DELETE;
    while (!signal->is_delete && signal->tag_count < MIN(count, SURVEY_TAGS))
        signal->tags[signal->tag_count++] = take_u16(reader);
}

static void read_server(struct reader *reader, struct survey_server *server)
{
    server->host = take_u16(reader);
    const unsigned flags = take_byte(reader);
    const size_t size = address_size(flags & SERVER_FAMILY);
    server->address.family = size ? flags & SERVER_FAMILY : ADDRESS_NONE;
    for (size_t i = 0; i < size; i++)
        server->address.bytes[i] = take_byte(reader);
    server->heard = flags & SERVER_HEARD;
    server->validates = flags & SERVER_VALIDATES;
    server->at_fault = flags & SERVER_AT_FAULT;
    for (enum qtype qtype = QTYPE_CDS; qtype <= QTYPE_CDNSKEY; qtype++)
        if (flags & ((unsigned)SERVER_SIGNAL << qtype))
            read_signal(reader, &server->signals[qtype]);
}

static void read_key(struct reader *reader, struct survey_key *key)
{
    key->tag = take_u16(reader);
    key->algorithm = take_byte(reader);
    const unsigned flags = take_byte(reader);
    key->named = flags & KEY_NAMED;
    key->wanted = flags & KEY_WANTED;
    key->everywhere = flags & KEY_EVERYWHERE;
}

bool survey_read(const uint8_t *data, size_t size, struct survey *survey)
{
    struct reader reader = {data, size, 0};
    memset(survey, 0, sizeof(*survey));
    const unsigned format = take_byte(&reader);
    survey->score = take_byte(&reader);
    const unsigned points = take_byte(&reader);
    const unsigned flags = take_byte(&reader);
    const size_t count = take_byte(&reader);
    for (enum point point = 0; point < POINT_COUNT; point++)
        survey->points[point] = points >> point & 1;
    survey->authentication = flags & 3;
    survey->continuity = flags >> 2 & 3;
    survey->secure = flags & ZONE_SECURE;
    survey->inconsistent = flags & ZONE_INCONSISTENT;
    while (survey->server_count < MIN(count, LIMIT_ADDRESSES))
        read_server(&reader, &survey->servers[survey->server_count++]);
    while (reader.at < size && survey->key_count < SURVEY_KEYS)
        read_key(&reader, &survey->keys[survey->key_count++]);
    return format == FORMAT && reader.at == size;
}
