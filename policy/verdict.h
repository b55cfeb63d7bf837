/* The result of one look at a delegation. docs/reference/rules.md explains each outcome, reason and check. */
#pragma once

#include "policy/standing.h"

enum outcome {
    OUTCOME_UPDATE,
    OUTCOME_BOOTSTRAP,
    OUTCOME_DELETE,
    OUTCOME_UNCHANGED,
    OUTCOME_REJECTED,
    OUTCOME_DEFERRED,
    OUTCOME_SKIPPED,
    OUTCOME_COUNT,
};

enum reason {
    REASON_NONE,
    REASON_NO_SIGNAL,
    REASON_IN_SYNC,
    REASON_DS_BROKEN,
    REASON_OVER_LIMIT,
    REASON_MALFORMED_SIGNAL,
    REASON_INCONSISTENT_NAMESERVERS,
    REASON_INCONSISTENT_TYPES,
    REASON_UNACCEPTABLE_ALGORITHM,
    REASON_NOT_AUTHENTICATED,
    REASON_BOOTSTRAP_UNAUTHENTICATED,
    REASON_WOULD_BREAK,
    REASON_REPLAY,
    REASON_UNREACHABLE,
    REASON_WAITING,
    REASON_AUTOMATION_DISABLED,
    REASON_SUSPENDED,
    REASON_LOCKED,
    REASON_REGISTRAR_AUTOMATES,
    REASON_REGISTRAR_CANNOT_REMOVE,
    REASON_REGISTRY_AUTOMATES,
    REASON_ON_HOLD,
    REASON_COUNT,
};

/* In the order in which they are made. */
enum check {
    CHECK_ANY_HEARD,
    CHECK_SIGNAL,
    CHECK_FORM,
    CHECK_CONSISTENCY,
    CHECK_WANTED_SET,
    CHECK_CHANGE,
    CHECK_ALGORITHMS,
    CHECK_ALL_HEARD,
    CHECK_AUTHENTICATION,
    CHECK_CONTINUITY,
    /* With stored state. */
    CHECK_REPLAY,
    CHECK_PERMISSION,
    CHECK_DELAY,
    CHECK_COUNT,
};

enum check_result {
    CHECK_NOT_REACHED,
    CHECK_PASSED,
    CHECK_WAIVED,
    CHECK_STOPPED, /* this is the check that gave the verdict */
};

/* What a judgement found on one server. */
struct server_finding {
    bool at_fault;                /* a check that is made on each server stopped on this one */
    enum check_result continuity; /* check 10 on this server, which need not be heard */
    bool validates;               /* its DNSKEY RRset, under the DS set after the decision */
    int64_t expires;              /* the signature by which it does */
};

enum change_type {
    CHANGE_NONE,
    CHANGE_DS,
};

/* A change that has passed every check. It is made only if the gate in sql/routines admits it. */
struct proposal {
    enum change_type type;
    struct rrset ds; /* of CHANGE_DS: the whole new set */
};

struct verdict {
    enum outcome outcome;
    enum reason reason;
    const char *detail;
    struct proposal proposal;
    int64_t time;
    struct rrset ds;     /* after the decision */
    struct rrset wanted; /* what the child asks for, once that is known */
    int64_t signed_at; /* of an authenticated request: the earliest of the servers' newest inceptions; or 0 */
    int64_t retry_at;  /* when a signature that it lacked becomes valid, or 0 */
    bool ds_broken;    /* the DS set before the decision does not validate DNSKEY on some heard server */
    bool our_fault;    /* it rests on something that we cannot check */
    bool rests_on_clock; /* a signature failed only by its dates */
    bool moves_mark;     /* `signed_at` is the new replay mark, provided that any change is made */
    bool moves_objections;
    struct objections objections; /* if so, those to store in place of the standing's */
    enum check_result checks[CHECK_COUNT];
    struct server_finding *findings; /* for each of the evidence's servers; NULL if the child was not asked */
};

struct verdict_text {
    char text[48];
};

/* "update", or "rejected would-break". */
struct verdict_text verdict_summary(const struct verdict *verdict);

/* Whether the child asks for nothing new, and nothing is amiss. */
bool verdict_is_quiet(const struct verdict *verdict);

bool outcome_is_change(enum outcome outcome);
enum outcome reason_outcome(enum reason reason);

const char *outcome_name(enum outcome outcome);
const char *reason_name(enum reason reason); /* NULL for REASON_NONE */
const char *check_name(enum check check);
const char *check_question(enum check check);
const char *check_result_name(enum check_result result);

bool outcome_parse(const char *name, enum outcome *outcome);
bool reason_parse(const char *name, enum reason *reason);
