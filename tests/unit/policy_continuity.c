/* Check 10: the child must validate under the wanted set. */
#include "tests/unit/rule_case.h"

/* Asks for `key` alone, which is published and signs DNSKEY. */
#define WANTING(key)                                                    \
    {                                                                   \
        .all = {.cds = (key), .dnskey = "old zsk " key " by old " key } \
    }

/* A sound request but for the last server's `field`. */
#define LAST(field, text)                                 \
    {                                                     \
        .all = {.cds = "new"}, .last = {.field = (text) } \
    }

static const struct rule_case continuity[] = {
    {"the key is not published", WOULD_BREAK, {.all = {.cds = "spare"}}},
    {"the key is missing on a server", WOULD_BREAK, LAST(dnskey, "old zsk by old new")},
    {"the key does not sign DNSKEY", WOULD_BREAK, LAST(dnskey, "old new zsk by old")},
    {"its signature is damaged", WOULD_BREAK, LAST(dnskey, "old new zsk by old new!wrong")},
    {"its signature is not yet valid", WOULD_BREAK, LAST(dnskey, "old new zsk by old new!early")},
    {"a wrong digest", WOULD_BREAK, {.all = {.cds = "new!wrong"}}},
    {"a wrong SHA-384 digest alone", WOULD_BREAK, {.all = {.cds = "new/4!wrong"}}},
    {"only a digest that is left out is right", WOULD_BREAK, {.all = {.cds = "new!wrong new/1 new/4"}}},
    {"a standby key", "update to old spare", {.all = {.cds = "old spare"}}},
    {"a key without SEP", "update to zsk2", WANTING("zsk2")},
    {"a revoked key", WOULD_BREAK, WANTING("revoked")},
    {"not a zone key", WOULD_BREAK, WANTING("nonzone")},
    {"a key of protocol 2", WOULD_BREAK, WANTING("protocol2")},
    {"another key of the same tag signs",
     WOULD_BREAK,
     {.all = {.cds = "twin1", .dnskey = "old zsk twin1 twin2 by old twin2", .soa = "by twin1"}}},
    {"SOA by the key-signing key", "update to new", LAST(soa, "by new")},
    {"SOA unsigned", WOULD_BREAK, LAST(soa, "by")},
    {"SOA expired", WOULD_BREAK, LAST(soa, "by zsk!expired")},
    {"SOA damaged", WOULD_BREAK, LAST(soa, "by zsk!wrong")},
    {"SOA by a key that is not published", WOULD_BREAK, LAST(soa, "by zsk2")},
    {"SOA by a revoked key",
     WOULD_BREAK,
     {.all = {.cds = "new", .dnskey = "old new zsk revoked", .soa = "by revoked"}}},
    {"a bootstrap of an unsigned zone", WOULD_BREAK, {.ds = "", .all = {.cds = "new by", .dnskey = ""}}},
    {"a bootstrap with a bad SOA", WOULD_BREAK, {.ds = "", .all = {.cds = "new"}, .last = {.soa = "by"}}},
    {"not for a deletion", "delete", {.all = {.cds = "delete", .soa = "by"}}},
};
RULE_SUITE(continuity)

/* Asks for keys of algorithms 13 and 15. */
#define TWO_ALGORITHMS(dnskey_signers, soa_signers, lenient)          \
    {                                                                 \
        .all = {.cds = "new alg15",                                   \
                .dnskey = "old new zsk alg15 by old " dnskey_signers, \
                .soa = "by " soa_signers},                            \
        .one_algorithm_is_enough = (lenient)                          \
    }

static const struct rule_case each_algorithm[] = {
    {"both sign all", "update to new alg15", TWO_ALGORITHMS("new alg15", "zsk alg15", false)},
    {"13 does not sign DNSKEY", WOULD_BREAK, TWO_ALGORITHMS("alg15", "zsk alg15", false)},
    {"15 does not sign DNSKEY", WOULD_BREAK, TWO_ALGORITHMS("new", "zsk alg15", false)},
    {"13 does not sign SOA", WOULD_BREAK, TWO_ALGORITHMS("new alg15", "alg15", false)},
    {"15 does not sign SOA", WOULD_BREAK, TWO_ALGORITHMS("new alg15", "zsk", false)},
    {"a standby key of a new algorithm", WOULD_BREAK, {.all = {.cds = "new alg15"}}},
    {"lenient, by 13", "update to new alg15", TWO_ALGORITHMS("new", "zsk", true)},
    {"lenient, by 15", "update to new alg15", TWO_ALGORITHMS("alg15", "alg15", true)},
    {"lenient, SOA by the other", "update to new alg15", TWO_ALGORITHMS("alg15", "zsk", true)},
    {"lenient, no wanted key signs", WOULD_BREAK, TWO_ALGORITHMS("", "zsk alg15", true)},
    {"lenient, SOA unsigned", WOULD_BREAK, TWO_ALGORITHMS("new alg15", "", true)},
    {"lenient, but on every server",
     WOULD_BREAK,
     {.all = {.cds = "new"}, .last = {.dnskey = "old zsk by old"}, .one_algorithm_is_enough = true}},
};
RULE_SUITE(each_algorithm)

#define FIRST .ds = ""
#define TWINS "new zsk twin1 twin2 by new"

static const struct rule_case first_set[] = {
    {"signers that share their keys",
     "bootstrap to new",
     {FIRST, .all = {.cds = "new", .dnskey = "new zsk zsk2 by new"}, .last = {.soa = "by zsk2"}}},
    {"signers that do not",
     WOULD_BREAK,
     {FIRST, .all = {.cds = "new"}, .last = {.dnskey = "new zsk2 by new", .soa = "by zsk2"}}},
    {"one of them does not",
     WOULD_BREAK,
     {FIRST, .all = {.cds = "new"}, .last = {.dnskey = "new zsk zsk2 by new", .soa = "by zsk2"}}},
    {"but signs with a shared key too",
     "bootstrap to new",
     {FIRST, .all = {.cds = "new"}, .last = {.dnskey = "new zsk zsk2 by new", .soa = "by zsk2 zsk!older"}}},
    {"an update leaves that to the operators",
     "update to new",
     {.all = {.cds = "new"}, .last = {.dnskey = "old new zsk2", .soa = "by zsk2", .denial = "nsec by zsk2"}}},

    {"DNSKEY expires soon",
     WOULD_BREAK,
     {FIRST, .all = {.cds = "new"}, .last = {.dnskey = "new zsk by new!last-minute"}}},
    {"the SOA expires soon",
     WOULD_BREAK,
     {FIRST, .all = {.cds = "new"}, .last = {.soa = "by zsk!last-minute"}}},
    {"an hour is enough", "bootstrap to new", {FIRST, .all = {.cds = "new", .soa = "by zsk!last-hour"}}},
    {"an older signature lasts",
     "bootstrap to new",
     {FIRST, .all = {.cds = "new", .soa = "by zsk zsk!last-minute"}}},
    {"the signal's is not needed", "bootstrap to new", {FIRST, .all = {.cds = "new by new!last-minute"}}},
    {"an update may expire soon", "update to new", LAST(soa, "by zsk!last-minute")},

    {"a bad signature beside a good one",
     WOULD_BREAK,
     {FIRST, .all = {.cds = "new"}, .last = {.soa = "by zsk zsk!wrong"}}},
    {"by a key that is not wanted",
     WOULD_BREAK,
     {FIRST, .all = {.cds = "new", .dnskey = "old new zsk by new old!wrong"}}},
    {"by one that is not published",
     "bootstrap to new",
     {FIRST, .all = {.cds = "new", .soa = "by zsk zsk2!wrong"}}},
    {"by one that only another server publishes",
     WOULD_BREAK,
     {FIRST, .all = {.cds = "new", .dnskey = "new zsk zsk2 by new"},
      .last = {.dnskey = "new zsk by new", .soa = "by zsk zsk2!wrong"}}},
    {"a good one by such a key",
     "bootstrap to new",
     {FIRST, .all = {.cds = "new", .dnskey = "new zsk zsk2 by new"},
      .last = {.dnskey = "new zsk by new", .soa = "by zsk zsk2"}}},
    {"one with a wrong count of labels",
     WOULD_BREAK,
     {FIRST, .all = {.cds = "new", .soa = "by zsk zsk!labels"}}},
    {"which an update ignores", "update to new", LAST(soa, "by zsk zsk!labels")},
    {"an expired one beside it",
     "bootstrap to new",
     {FIRST, .all = {.cds = "new", .soa = "by zsk zsk!expired"}}},
    {"the signer has a twin",
     WOULD_BREAK,
     {FIRST, .all = {.cds = "new", .dnskey = TWINS, .soa = "by zsk twin1"}}},
    {"on another server",
     WOULD_BREAK,
     {FIRST, .all = {.cds = "new", .dnskey = TWINS},
      .last = {.dnskey = "new zsk twin1 by new", .soa = "by twin1"}, .one_algorithm_is_enough = true}},
    {"twins that sign nothing", "bootstrap to new", {FIRST, .all = {.cds = "new", .dnskey = TWINS}}},
};
RULE_SUITE(first_set)
