/* One judgement in progress, shared by the checks. Private to this folder. */
#pragma once

#include "policy/policy.h"

/* A server that was heard. */
struct witness {
    const struct server *server;
    struct rrset counted_cds; /* the CDS records that count */
    unsigned signature_checks;
    struct server_finding *finding;
};

struct inquiry {
    const struct policy *policy;
    const struct evidence *evidence;
    const struct delegation *delegation;
    int64_t now;
    struct arena *arena;

    struct witness *witnesses;
    size_t witness_count;
    bool deleting;
    struct remembered_check *remembered;

    struct need need;
    struct verdict verdict;
};

/* A check returns CHECK_STOPPED once it has set the verdict. */
typedef enum check_result check_function(struct inquiry *inquiry);

check_function check_form, check_consistency;                    /* request.c */
check_function check_wanted_set, check_change, check_algorithms; /* wanted.c */
check_function check_authentication;                             /* authentication.c */
check_function check_host_signals;                               /* bootstrap.c */
check_function check_continuity;                                 /* continuity.c */
check_function check_replay, check_permission, check_delay;      /* stored.c */

/* Sets the verdict for a delegation that the policy skips. */
void explain_skip(struct inquiry *inquiry);

/* Whether this very situation has lasted through the retry schedule. */
bool retries_are_over(const struct inquiry *inquiry);

/* Whether a delay may stand in for the DNS operators' word. */
bool bootstrap_must_wait(const struct inquiry *inquiry);

/* Notes where the verdict's DS set validates. An `unchanged` verdict becomes `ds-broken` if that is not
 * everywhere. */
void check_present_ds(struct inquiry *inquiry);

/* Sets a verdict that leaves the DS set alone, and returns CHECK_STOPPED. */
enum check_result inquiry_stop(struct inquiry *inquiry, enum reason reason, const char *format, ...)
    __attribute__((format(printf, 3, 4)));

/* Checks each server. `over-limit` on any outranks another refusal, so that their order cannot matter. */
enum check_result inquiry_check_each(struct inquiry *inquiry,
                                     enum check_result (*check)(struct inquiry *, struct witness *));

struct rrset witness_records(const struct witness *witness, enum topic topic);
const char *witness_label(const struct inquiry *inquiry, const struct witness *witness);

/* "key 12345" or "keys 1, 2", for DS and CDS records or for DNSKEY and CDNSKEY ones. */
const char *inquiry_key_tags(const struct inquiry *inquiry, enum topic topic, struct rrset records);

/* "no CDS record", "a CDS delete request" or "CDS for key 12345". */
const char *inquiry_signal_text(const struct inquiry *inquiry, enum topic topic, struct rrset records);

bool signal_is_delete(enum topic topic, struct rrset records);

/* After check_consistency: a server that failed some query, but did give a signal that differs. Or NULL. */
const struct server *unheard_dissenter(const struct inquiry *inquiry);
