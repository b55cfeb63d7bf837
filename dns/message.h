/*
 * Queries written, and replies read, in place and without allocation.
 *
 * The reader goes around ldns, which accepts records that are cut short of their fields and aborts when they
 * are used. docs/internals/performance.md has the measurement; the unit tests compare the two readers.
 *
 * The writer is for the scanner alone, which puts each query straight into its send buffer. That takes
 * 0.01 µs, against 0.7 µs with ldns (`make bench ARGS=reader`). Other requests are built by dns/packet.h.
 */
#pragma once

#include "dns/name.h"
#include "dns/rrset.h"

enum {
    MESSAGE_HEADER_SIZE = 12,
    MESSAGE_OPT_SIZE = 11,
    MESSAGE_QUERY_MAX = MESSAGE_HEADER_SIZE + NAME_SIZE_MAX + 4 + MESSAGE_OPT_SIZE,
};

enum message_section {
    SECTION_ANSWER,
    SECTION_AUTHORITY,
    SECTION_ADDITIONAL,
    SECTION_COUNT,
};

enum message_rcode {
    RCODE_NOERROR = 0,
    RCODE_FORMERR = 1,
    RCODE_SERVFAIL = 2,
    RCODE_NXDOMAIN = 3,
    RCODE_NOTIMP = 4,
    RCODE_REFUSED = 5,
    RCODE_NOTAUTH = 9,
    RCODE_BADVERS = 16,
    RCODE_BADCOOKIE = 23,
};

struct question {
    const uint8_t *name;
    uint16_t type;
};

/* A reply whose every record is known to be whole. It points into the octets that it was read from. */
struct message {
    struct rdata wire;
    bool authoritative;
    unsigned rcode; /* with the upper bits from EDNS */
    bool has_edns;
    uint8_t edns_version;
    struct rdata options;
    size_t starts[SECTION_COUNT];
    unsigned counts[SECTION_COUNT];
};

struct record {
    uint8_t owner[NAME_SIZE_MAX];
    uint16_t type, class;
    uint32_t ttl;
    size_t data_at, data_size;
};

struct record_cursor {
    const struct message *message;
    size_t at;
    unsigned left;
};

/* An OPT record with no options, and with the upper bits of `rcode` (RFC 6891 §6.1). */
void message_write_opt(uint8_t out[MESSAGE_OPT_SIZE], unsigned rcode, bool dnssec_ok);

/* With RD clear, EDNS and DO set. Returns its size. */
size_t message_write_query(uint8_t out[MESSAGE_QUERY_MAX], uint16_t id, struct question question);

/* Whether the octets have the header of a response with this ID, and these bits under MASK_OPCODE. */
bool message_is_reply(struct rdata wire, uint16_t id, unsigned opcode_bits);

/* Whether the octets are a response with this ID and this question, in any letter case. */
bool message_answers(struct rdata wire, uint16_t id, struct question question);

/*
 * Whether they are a response with this ID that lacks the question, and has TC or an error RCODE. Old servers
 * and firewalls send those, and nothing else in one may be believed.
 */
bool message_is_bare_error(struct rdata wire, uint16_t id);

/* For octets that one of those accepts. */
bool message_is_truncated(struct rdata wire);

/* False if anything runs past its end, or a record of a type that we use lacks one of its fields. */
bool message_read(struct rdata wire, struct message *message);

/* The same for a message of a transfer, which need not repeat the question (RFC 5936 §2.2.1). */
bool message_read_continuation(struct rdata wire, struct message *message);

/* For any octets: these move `*at` past what they read, and leave names in the case that they have. */
bool message_skip_questions(struct rdata wire, size_t *at);
bool message_name_at(struct rdata wire, size_t *at, uint8_t out[NAME_SIZE_MAX]);
bool message_record_at(struct rdata wire, size_t *at, struct record *record);

/* The same test of fields, for the data of one record that comes from elsewhere. */
bool message_check_rdata(uint16_t type, struct rdata rdata);

/* Reads an uncompressed name at `*at`, in the case that it has, and moves past it. */
bool message_plain_name(struct rdata data, size_t *at, uint8_t out[NAME_SIZE_MAX]);

/* Reads the only question, and returns where it ends, or 0. A compressed name is refused, since it could make
 * a reply longer than its request. */
size_t message_plain_question(struct rdata wire, uint8_t name[NAME_SIZE_MAX], uint16_t *type);

/* False unless the message has a well-formed Report-Channel option (RFC 9567 §5) that is not the root. */
bool message_report_channel(const struct message *message, uint8_t agent_domain[NAME_SIZE_MAX]);

struct record_cursor message_records(const struct message *message, enum message_section section);

/* Skips records of classes other than IN. False after the last. */
bool message_next(struct record_cursor *cursor, struct record *record);

/* The record's data in canonical form: names uncompressed, and in lower case where DNSSEC wants that. */
struct rdata message_rdata(const struct message *message, const struct record *record, struct arena *arena);

/* The records with that owner and type, or with `signatures` the RRSIG records that cover them. */
struct rrset message_rrset(const struct message *message, enum message_section section, struct question what,
                           bool signatures, struct arena *arena);

const char *message_rcode_name(unsigned rcode);
const char *message_type_name(uint16_t type);
