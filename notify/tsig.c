#include "notify/tsig.h"

#include "base/memory.h"
#include "dns/wire.h"

#include <inttypes.h>
#include <stdio.h>

enum {
    FUDGE_SECONDS = 300, /* RFC 8945 §10 */
    TIME_SIZE = 6,
    LENGTH_SIZE = 2,
};

/* RFC 8945 §4.2 */
enum tsig_field {
    FIELD_ALGORITHM,
    FIELD_TIME,
    FIELD_FUDGE,
    FIELD_MAC,
    FIELD_ORIGINAL_ID,
    FIELD_ERROR,
    FIELD_OTHER,
    FIELD_COUNT,
};

enum tsig_error {
    BADSIG = 16,
    BADKEY = 17,
    BADTIME = 18,
};

bool tsig_sign(const struct tsig_key *key, ldns_pkt *request, struct error *error)
{
    char algorithm[32];
    snprintf(algorithm, sizeof(algorithm), "%s.", key->algorithm);
    const ldns_status status =
        ldns_pkt_tsig_sign(request, name_text(key->name).text, key->secret, FUDGE_SECONDS, algorithm, NULL);
    return status == LDNS_STATUS_OK ||
           error_set(error, "cannot sign with %s: %s", key->algorithm, ldns_get_errorstr_by_id(status));
}

static const uint8_t *field(const ldns_rr *tsig, enum tsig_field which)
{
    return ldns_rdf_data(ldns_rr_rdf(tsig, which));
}

static int64_t read_time(const uint8_t *at)
{
    return (int64_t)wire_u16(at) << 32 | wire_u32(at + 2);
}

static void explain_clocks(int64_t theirs, int64_t now, struct error *error)
{
    error_format(error, "BADTIME: its clock is %" PRIdMAX " s %s ours; set both clocks right",
                 imaxabs(theirs - now), theirs < now ? "behind" : "ahead of");
}

/* Most of these come unsigned (RFC 8945 §5.3.2), so they decide nothing but the words of a failure. */
static void explain_rejection(const struct tsig_key *key, const ldns_rr *tsig, int64_t now,
                              struct error *error)
{
    const unsigned code = wire_u16(field(tsig, FIELD_ERROR));
    const bool has_time = ldns_rdf_size(ldns_rr_rdf(tsig, FIELD_OTHER)) == LENGTH_SIZE + TIME_SIZE;
    if (code == BADKEY)
        error_format(error,
                     "BADKEY: it has no %s key named %s, or does not let that key update the zone; "
                     "compare the key file with its keys and access rules",
                     key->algorithm, name_text(key->name).text);
    else if (code == BADSIG)
        error_format(error, "BADSIG: it has another secret for the key %s; put the same one in the key file",
                     name_text(key->name).text);
    else if (code == BADTIME && has_time)
        explain_clocks(read_time(field(tsig, FIELD_OTHER) + LENGTH_SIZE), now, error);
    else if (code == BADTIME)
        error_format(error, "BADTIME: its clock and ours differ; set both clocks right");
    else
        error_format(error, "it rejects the key %s with TSIG error %u", name_text(key->name).text, code);
}

/* ldns would take the algorithm from the reply, and does not look at the key's name there. */
static bool is_by_our_key(const struct tsig_key *key, const ldns_rr *ours, ldns_pkt *reply, struct rdata wire)
{
    const ldns_rr *theirs = ldns_pkt_tsig(reply);
    return ldns_dname_compare(ldns_rr_owner(ours), ldns_rr_owner(theirs)) == 0 &&
           ldns_dname_compare(ldns_rr_rdf(ours, FIELD_ALGORITHM), ldns_rr_rdf(theirs, FIELD_ALGORITHM)) ==
               0 &&
           ldns_pkt_tsig_verify(reply, wire.data, wire.size, name_text(key->name).text, key->secret,
                                ldns_rr_rdf(ours, FIELD_MAC));
}

static enum tsig_check check_parsed(const struct tsig_key *key, const ldns_pkt *request, ldns_pkt *reply,
                                    struct rdata wire, int64_t now, struct error *error)
{
    const ldns_rr *tsig = ldns_pkt_tsig(reply);
    if (!tsig) {
        error_format(error, "its reply is not signed");
        return TSIG_ABSENT;
    }
    /* ldns accepts a record that ends between two fields, and aborts when a missing one is used. */
    if (ldns_rr_rd_count(tsig) != FIELD_COUNT) {
        error_format(error, "the TSIG record of its reply is cut short");
        return TSIG_INVALID;
    }
    if (wire_u16(field(tsig, FIELD_ERROR))) {
        explain_rejection(key, tsig, now, error);
        return TSIG_REJECTED;
    }
    if (!is_by_our_key(key, ldns_pkt_tsig(request), reply, wire)) {
        error_format(error, "the signature of its reply does not verify with the key %s",
                     name_text(key->name).text);
        return TSIG_INVALID;
    }
    const int64_t signed_at = read_time(field(tsig, FIELD_TIME));
    if (imaxabs(signed_at - now) > wire_u16(field(tsig, FIELD_FUDGE))) {
        explain_clocks(signed_at, now, error);
        return TSIG_REJECTED;
    }
    return TSIG_VERIFIED;
}

/* Keeps only the last record, if that is a TSIG (RFC 8945 §5.2). ldns_wire2pkt leaks when there are two. */
static bool read_tsig(struct rdata wire, ldns_pkt *reply)
{
    if (wire.size < LDNS_HEADER_SIZE)
        return false;
    const size_t questions = LDNS_QDCOUNT(wire.data);
    const size_t additional = LDNS_ARCOUNT(wire.data);
    const size_t count = questions + LDNS_ANCOUNT(wire.data) + LDNS_NSCOUNT(wire.data) + additional;
    size_t at = LDNS_HEADER_SIZE;
    for (size_t i = 0; i < count; i++) {
        const ldns_pkt_section section = i < questions ? LDNS_SECTION_QUESTION : LDNS_SECTION_ADDITIONAL;
        ldns_rr *record = NULL;
        if (ldns_wire2rr(&record, wire.data, wire.size, &at, section) != LDNS_STATUS_OK)
            return false;
        if (additional && i + 1 == count && ldns_rr_get_type(record) == LDNS_RR_TYPE_TSIG)
            ldns_pkt_set_tsig(reply, record);
        else
            ldns_rr_free(record);
    }
    return true;
}

enum tsig_check tsig_check(const struct tsig_key *key, const ldns_pkt *request, struct rdata reply,
                           int64_t now, struct error *error)
{
    ldns_pkt *parsed = memory_require(ldns_pkt_new());
    enum tsig_check result = TSIG_INVALID;
    if (read_tsig(reply, parsed))
        result = check_parsed(key, request, parsed, reply, now, error);
    else
        error_format(error, "its reply is malformed");
    ldns_pkt_free(parsed);
    return result;
}
