/* What a scan found out about one delegation. The policy reads nothing else from the network. */
#pragma once

#include "dns/signature.h"
#include "policy/delegation.h"

/* What a server is asked about. The first two are the signals. */
enum qtype {
    QTYPE_CDS,
    QTYPE_CDNSKEY,
    QTYPE_DNSKEY,
    QTYPE_SOA,
    QTYPE_COUNT,
};

enum {
    SIGNAL_QTYPE_COUNT = QTYPE_CDNSKEY + 1
};

/* An authoritative NOERROR answer. */
struct answer {
    bool received;
    bool over_tcp;
    const char *failure; /* why the query brought none, as in "answered REFUSED"; or NULL */
    struct rrset records;
    struct rrset signatures;
    const struct signed_rrset *denials; /* NSEC and NSEC3 RRsets, when there are no records */
    size_t denial_count;
};

/* One address of a host, or a host for which no address could be had. */
struct server {
    const uint8_t *host;
    struct address address;
    const char *unheard; /* why, as in "answered REFUSED"; NULL while it is heard */
    bool our_fault;      /* it may be unheard because our own network or resolver is down */
    bool alive;          /* it has given some authoritative or truncated reply for the child */
    struct answer answers[QTYPE_COUNT];
};

enum security {
    SECURITY_FAILED, /* no answer could be had */
    SECURITY_BOGUS,
    SECURITY_INSECURE,
    SECURITY_SECURE,
};

/* A validating resolver's answer. No records means that the name or the type does not exist. */
struct lookup_result {
    enum security security;
    const char *problem; /* when it failed or is bogus */
    struct rrset records;
    bool our_fault;                    /* it failed while our own resolver was down */
    int64_t signed_from, signed_until; /* the span of its signatures, even if it is bogus; or 0 */
};

/* What is published at _dsboot.CHILD._signal.HOST (RFC 9615 §3.2). */
struct host_signal {
    const uint8_t *host;
    struct lookup_result results[SIGNAL_QTYPE_COUNT];
};

struct evidence {
    struct delegation delegation;
    struct server *servers;
    size_t server_count;
    size_t spare_count;      /* further servers after those, which a quick scan has not asked */
    const char *incomplete;  /* the limit that cut the gathering short, as in "over 64 addresses", or NULL */
    const char *wrong_clock; /* what shows that the time of the verdict cannot be trusted, or NULL */
    bool host_signals_fetched;
    struct host_signal *host_signals;
    size_t host_signal_count;

    /* Where to tell the DNS operator of problem, or NULL. No verdict depends on them. */
    const uint8_t *agent_domain;
    const char *operator_mail;
};

uint16_t qtype_code(enum qtype qtype);
const char *qtype_name(enum qtype qtype);
const char *security_name(enum security security);

/* "ns1.example.net. (192.0.2.1)", or the host alone if it has no address. */
const char *server_label(struct arena *arena, const struct server *server);

/* Whether anything is missing from it that we cannot blame on the child. */
bool evidence_shows_our_fault(const struct evidence *evidence);

/* Whether the query is still to be made. */
bool answer_is_open(const struct answer *answer);

bool server_has_signal(const struct server *server);
struct signed_rrset answer_rrset(const struct answer *answer, const uint8_t *owner, enum qtype qtype);
