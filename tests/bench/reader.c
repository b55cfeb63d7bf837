/* Times our code against ldns: reading and validating a signed DNSKEY reply, and writing messages. */
#include "base/memory.h"
#include "dns/packet.h"
#include "dns/signature.h"
#include "dns/wire.h"
#include "registry/follow/query.h"

#include <stdio.h>
#include <stdlib.h>
#include <time.h>

enum {
    RUNS = 7,
    READS = 50000,
    CHECKS = 1000,
    TRANSFER_MESSAGES = 100,
    DELEGATIONS = 100, /* in one message of a transfer */
};

static const char zone[] = "child.example.";

/* One reply with two P-256 keys and a signature by the first, in both libraries' terms. */
struct sample {
    struct rdata wire;
    struct question question;
    ldns_rr_list *records, *signatures, *signer;
    struct signed_rrset set;
    struct rdata key;
    struct resource delegations[3 * DELEGATIONS];
};

static ldns_rr *add_key(ldns_key_list *secrets, uint16_t flags)
{
    ldns_key *key = memory_require(ldns_key_new_frm_algorithm(LDNS_SIGN_ECDSAP256SHA256, 256));
    ldns_key_set_pubkey_owner(key, ldns_dname_new_frm_str(zone));
    ldns_key_set_flags(key, flags);
    ldns_key_set_use(key, flags & LDNS_KEY_SEP_KEY);
    ldns_rr *record = memory_require(ldns_key2rr(key));
    ldns_key_set_keytag(key, ldns_calc_keytag(record));
    ldns_key_list_push_key(secrets, key);
    return record;
}

static bool read_set(const struct sample *sample, struct arena *arena, struct signed_rrset *set)
{
    struct message message;
    if (!message_read(sample->wire, &message))
        return false;
    *set = (struct signed_rrset){
        .owner = sample->question.name,
        .type = sample->question.type,
        .records = message_rrset(&message, SECTION_ANSWER, sample->question, false, arena),
        .signatures = message_rrset(&message, SECTION_ANSWER, sample->question, true, arena),
    };
    return set->records.count == 2 && set->signatures.count == 1;
}

static bool make_sample(struct sample *sample, struct arena *arena)
{
    ldns_key_list *secrets = memory_require(ldns_key_list_new());
    sample->records = memory_require(ldns_rr_list_new());
    ldns_rr_list_push_rr(sample->records, add_key(secrets, LDNS_KEY_ZONE_KEY | LDNS_KEY_SEP_KEY));
    sample->signer = ldns_rr_list_clone(sample->records);
    ldns_rr_list_push_rr(sample->records, add_key(secrets, LDNS_KEY_ZONE_KEY));
    sample->signatures = memory_require(ldns_sign_public(sample->records, secrets));
    ldns_key_list_free(secrets);

    ldns_pkt *reply = NULL;
    if (ldns_pkt_query_new_frm_str(&reply, zone, LDNS_RR_TYPE_DNSKEY, LDNS_RR_CLASS_IN, LDNS_QR | LDNS_AA) !=
        LDNS_STATUS_OK)
        return false;
    ldns_pkt_set_edns_do(reply, true);
    ldns_pkt_push_rr_list(reply, LDNS_SECTION_ANSWER, sample->records);
    ldns_pkt_push_rr_list(reply, LDNS_SECTION_ANSWER, sample->signatures);
    uint8_t *wire = NULL;
    if (ldns_pkt2wire(&wire, reply, &sample->wire.size) != LDNS_STATUS_OK)
        return false;
    sample->wire.data = wire;
    sample->question = (struct question){wire + MESSAGE_HEADER_SIZE, DNS_TYPE_DNSKEY};
    if (!read_set(sample, arena, &sample->set))
        return false;
    sample->key = sample->set.records.records[1]; /* flags 257 sort after 256 */
    return true;
}

static bool read_with_ours(const struct sample *sample)
{
    struct arena arena = {0};
    struct signed_rrset set;
    bool ok = read_set(sample, &arena, &set);
    arena_clear(&arena);
    return ok;
}

static bool read_with_ldns(const struct sample *sample)
{
    ldns_pkt *reply = NULL;
    bool ok = ldns_wire2pkt(&reply, sample->wire.data, sample->wire.size) == LDNS_STATUS_OK;
    ldns_pkt_free(reply);
    return ok;
}

static bool verify_with_ours(const struct sample *sample)
{
    return signature_verify(sample->set.signatures.records[0], &sample->set, sample->key);
}

static bool verify_with_ldns(const struct sample *sample)
{
    return ldns_verify(sample->records, sample->signatures, sample->signer, NULL) == LDNS_STATUS_OK;
}

static bool write_query_with_ours(const struct sample *sample)
{
    uint8_t wire[MESSAGE_QUERY_MAX];
    return message_write_query(wire, 1, sample->question);
}

static bool finish(ldns_pkt *packet)
{
    struct buffer wire = packet_finish(packet);
    const bool written = wire.size;
    buffer_free(&wire);
    return written;
}

static bool write_query_with_ldns(const struct sample *sample)
{
    ldns_pkt *packet = packet_new(LDNS_PACKET_QUERY, sample->question);
    ldns_pkt_set_edns_do(packet, true);
    return finish(packet);
}

/* Each has two NS records and a DS record. */
static void make_delegations(struct sample *sample, struct arena *arena)
{
    static const uint8_t host[] = "\3ns1\4host\7example";
    static const uint8_t ds[36];
    for (size_t i = 0; i < COUNT_OF(sample->delegations); i++) {
        const uint8_t *owner = (const uint8_t *)arena_printf(arena, "\10name%04zu\5child\7example", i / 3);
        sample->delegations[i] = i % 3 < 2 ? (struct resource){owner, DNS_TYPE_NS, 60, {host, sizeof(host)}}
                                           : (struct resource){owner, DNS_TYPE_DS, 60, {ds, sizeof(ds)}};
    }
}

static bool write_transfer_with_ours(const struct sample *sample)
{
    uint8_t wire[MESSAGE_QUERY_MAX];
    struct query query = {0};
    const size_t size = message_write_query(wire, 1, sample->question);
    const bool read = query_read(&query, (struct rdata){wire, size}, NULL);
    for (size_t i = 0; read && i < COUNT_OF(sample->delegations); i++)
        query_add(&query, SECTION_ANSWER, &sample->delegations[i]);
    query_clear(&query);
    return read;
}

static bool write_transfer_with_ldns(const struct sample *sample)
{
    ldns_pkt *packet = packet_new(LDNS_PACKET_QUERY, sample->question);
    for (size_t i = 0; i < COUNT_OF(sample->delegations); i++)
        packet_add(packet, LDNS_SECTION_ANSWER, LDNS_RR_CLASS_IN, sample->delegations[i]);
    return finish(packet);
}

/* Processor time, and the best of several runs, so that other work on the machine counts for little. */
static bool report(const char *label, bool (*work)(const struct sample *), const struct sample *sample,
                   int calls)
{
    clock_t best = 0;
    for (int run = 0; run < RUNS; run++) {
        clock_t start = clock();
        for (int call = 0; call < calls; call++)
            if (!work(sample))
                return false;
        clock_t spent = clock() - start;
        if (!run || spent < best)
            best = spent;
    }
    printf("%-32s %8.2f us\n", label, 1e6 * (double)best / CLOCKS_PER_SEC / calls);
    return true;
}

int main(void)
{
    static struct arena arena;
    static struct sample sample;
    bool ok = make_sample(&sample, &arena);
    make_delegations(&sample, &arena);
    if (ok)
        printf("A reply of %zu octets, with two P-256 keys and one signature:\n", sample.wire.size);
    ok = ok && report("message_read and message_rrset", read_with_ours, &sample, READS) &&
         report("ldns_wire2pkt", read_with_ldns, &sample, READS) &&
         report("signature_verify", verify_with_ours, &sample, CHECKS) &&
         report("ldns_verify", verify_with_ldns, &sample, CHECKS) &&
         report("a query by message_write_query", write_query_with_ours, &sample, READS) &&
         report("a query by ldns", write_query_with_ldns, &sample, READS) &&
         report("300 records by query_add", write_transfer_with_ours, &sample, TRANSFER_MESSAGES) &&
         report("300 records by ldns", write_transfer_with_ldns, &sample, TRANSFER_MESSAGES);
    if (!ok)
        fputs("The sample could not be made, read or validated.\n", stderr);
    return ok ? EXIT_SUCCESS : EXIT_FAILURE;
}
