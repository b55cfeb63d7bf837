/* One judgement in progress, shared by the checks. Private to this folder. */
#pragma once

#include "policy/policy.h"

enum {
    OBJECTION_DAYS = 30
};

/* A server that was heard. */
struct heard_server {
    const struct server *server;
    struct rrset counted_cds; /* the CDS records that count */
    unsigned signature_checks;
    struct server_finding *finding;
};

struct judgement {
    const struct policy *policy;
    const struct evidence *evidence;
    const struct delegation *delegation;
    int64_t now;
    struct arena *arena;

    struct heard_server *heard;
    size_t heard_count;
    bool deleting;
    bool needs_lasting_signatures;
    struct remembered_check *remembered;

    struct need need;
    struct verdict verdict;
};

/* A check returns CHECK_STOPPED once it has set the verdict. */
typedef enum check_result check_function(struct judgement *judgement);

check_function check_any_heard, check_all_heard;                 /* hearing.c */
check_function check_form, check_consistency;                    /* request.c */
check_function check_wanted_set, check_change, check_algorithms; /* wanted.c */
check_function check_authentication;                             /* authentication.c */
check_function check_host_signals;                               /* bootstrap.c */
check_function check_continuity;                                 /* continuity.c */
check_function check_replay, check_permission, check_delay;      /* stored.c */

/* Sets the verdict for a delegation that the policy skips. */
void explain_skip(struct judgement *judgement);

/* Whether this very situation has lasted through the retry schedule. */
bool retries_are_over(const struct judgement *judgement);

/* Whether a delay may stand in for the DNS operators' word. */
bool bootstrap_must_wait(const struct judgement *judgement);

/* Check 10 on one server; on DNSKEY alone, if it is unheard and gave no SOA. */
enum check_result check_continuity_on(struct judgement *judgement, struct heard_server *heard);

/* Notes whether the present DS set is broken, and where the verdict's validates. */
void check_present_ds(struct judgement *judgement);

/* Sets `moves_mark`, once the verdict is known. */
void move_replay_mark(struct judgement *judgement);

/* Sets the verdict's objections: the stored ones that still hold, and those of this scan. */
void note_objections(struct judgement *judgement);

/* After that and check_consistency: one by an unheard server against the request, or NULL. */
const struct objection *unheard_objection(const struct judgement *judgement);

/* "A did this; B did that", or NULL if all were heard. */
const char *list_unheard(const struct judgement *judgement);

bool judgement_has_rules(const struct judgement *judgement, enum rules edition);

/* Sets a verdict that leaves the DS set alone, and returns CHECK_STOPPED. */
enum check_result judgement_stop(struct judgement *judgement, enum reason reason, const char *format, ...)
    __attribute__((format(printf, 3, 4)));

/* The same for a request that we cannot check. `cause` follows "because". */
enum check_result judgement_defer(struct judgement *judgement, const char *cause);

/* Checks each server. So that their order cannot matter, `over-limit` outranks another refusal, and any
 * refusal outranks what we cannot check. */
enum check_result judgement_check_each(struct judgement *judgement,
                                       enum check_result (*check)(struct judgement *, struct heard_server *));

struct rrset heard_records(const struct heard_server *heard, enum qtype qtype);
const char *heard_label(const struct judgement *judgement, const struct heard_server *heard);

/* "key 12345" or "keys 1, 2", for DS and CDS records or for DNSKEY and CDNSKEY ones. */
const char *judgement_key_tags(const struct judgement *judgement, enum qtype qtype, struct rrset records);

/* "no CDS record", "a CDS delete request" or "CDS for key 12345". */
const char *judgement_signal_text(const struct judgement *judgement, enum qtype qtype, struct rrset records);

bool signal_is_delete(enum qtype qtype, struct rrset records);

/* The CDS records that count, or the CDNSKEY records. */
struct rrset counted_signal(struct arena *arena, const struct server *server, enum qtype qtype);
bool types_agree(const struct judgement *judgement, const struct server *server);
bool signals_agree(enum qtype qtype, struct rrset ones, struct rrset others);

/* The DS records that a server's signals stand for, with one digest for each key. Empty for a deletion. */
struct rrset requested_ds(const struct judgement *judgement, const struct server *server);
