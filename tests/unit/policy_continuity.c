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
