/* Signed evidence about a child zone, built in memory from a short description. */
#pragma once

#include "policy/policy.h"
#include "tests/unit/notation.h"

/* Each RRset is "RECORDS" or "RECORDS by SIGNATURES", in the words of notation.h. "" is NODATA. */
struct served {
    const char *cds, *cdnskey; /* NODATA if not given; by old */
    const char *dnskey;        /* "old new zsk" if not given; by old and new */
    const char *soa;           /* only "by SIGNATURES"; by zsk */

    /*
     * What comes with NODATA: "nsec" if not given, "nsec3" or "", by zsk. With "-lying" after its kind
     * the record lists both signal types, and with "-elsewhere" it is about another name.
     */
    const char *denial;

    /* The server is unheard, though its answers are in the evidence. */
    bool unheard;
};

/* What a resolver finds under a host (RFC 9615). Unless told otherwise: what `all` serves, and secure. */
struct signalled {
    const char *cds, *cdnskey;
    const char *security;         /* "insecure", "bogus" or "failed" */
    const char *cdnskey_security; /* where that differs */
    bool inside;                  /* the host is in the child, and has nothing under it */
    bool omitted;                 /* the evidence has no entry for the host */
};

/* There are two hosts. The second has the last server, and the first has the rest. */
struct scenario {
    const char *ds; /* "old" if not given */
    struct served all;
    struct served last; /* where the last server differs */
    struct signalled hosts[2];
    size_t servers; /* 2 if not given */
    bool incomplete;

    /* The policy, where it is not the default. */
    bool one_algorithm_is_enough;
    uint8_t forbidden_algorithm;
};

struct policy scenario_policy(const struct scenario *scenario);

/* With every answer, needed or not. */
struct evidence scenario_evidence(const struct scenario *scenario);

/* A copy whose servers and host signals can be changed. */
struct evidence scenario_copy(const struct evidence *evidence);

/* The part of `full` that a scanner would hold after following policy_next_need. Tells `asked` all needs. */
struct evidence scenario_gather(const struct policy *policy, const struct evidence *full, struct need *asked);

/* As in "update" or "rejected would-break". */
const char *scenario_summary(const struct verdict *verdict);
