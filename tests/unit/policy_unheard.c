/* Checks 1, 2 and 8, and ds-broken: who was heard, and whether they ask for anything. */
#include "tests/unit/rule_case.h"

static const struct rule_case any_heard[] = {
    {"nobody, with a DS set", UNREACHABLE, {.all = {.unheard = true}}},
    {"nobody, with no DS set", UNREACHABLE, {.ds = "", .all = {.unheard = true}}},
    {"nobody, after a malformed answer", UNREACHABLE, {.all = {.cds = "new!short", .unheard = true}}},
    {"nobody, and gathering cut short", OVER_LIMIT, {.all = {.unheard = true}, .incomplete = true}},
    {"the only server", "update to new", {.all = {.cds = "new"}, .servers = 1}},
};
RULE_SUITE(any_heard)

static const struct rule_case any_signal[] = {
    {"a secure child", NO_SIGNAL, {0}},
    {"an unsigned child", NO_SIGNAL, {.ds = "", .all = {.dnskey = "", .soa = "by", .denial = ""}}},
    {"keys alone are no request", NO_SIGNAL, {.ds = ""}},
    {"signals under the hosts alone", NO_SIGNAL, {.ds = "", .hosts = {{.cds = "new"}, {.cds = "new"}}}},
    {"NODATA needs no proof yet", NO_SIGNAL, {.all = {.denial = ""}}},
    {"one server unheard", NO_SIGNAL, {.last = {.unheard = true}}},
    {"only an unheard server has one", NO_SIGNAL, {.last = {.cds = "new", .unheard = true}}},
    {"before the limit on keys", NO_SIGNAL, {.all = {.dnskey = "old filler*64"}}},
    {"before the limit on addresses", NO_SIGNAL, {.incomplete = true}},
};
RULE_SUITE(any_signal)

static const struct rule_case all_heard[] = {
    {"an update", UNREACHABLE, {.all = {.cds = "new"}, .last = {.unheard = true}}},
    {"a deletion", UNREACHABLE, {.all = {.cds = "delete"}, .last = {.unheard = true}}},
    {"a bootstrap", UNREACHABLE, {.ds = "", .all = {.cds = "new"}, .last = {.unheard = true}}},
    {"one of many", UNREACHABLE, {.all = {.cds = "new"}, .last = {.unheard = true}, .servers = 13}},
    {"its other request", UNREACHABLE, {.all = {.cds = "new"}, .last = {.cds = "spare", .unheard = true}}},
    {"its malformed one", UNREACHABLE, {.all = {.cds = "new"}, .last = {.cds = "new!long", .unheard = true}}},
    {"before authentication", UNREACHABLE, {.all = {.cds = "new by new"}, .last = {.unheard = true}}},
    {"before continuity", UNREACHABLE, {.all = {.cds = "spare"}, .last = {.unheard = true}}},
    {"after form", MALFORMED, {.all = {.cds = "new!short"}, .last = {.unheard = true}}},
    {"after consistency", TYPES_DIFFER, {.all = {.cds = "new", .cdnskey = "old"}, .last = {.unheard = true}}},
    {"after in-sync", IN_SYNC, {.all = {.cds = "old"}, .last = {.unheard = true}}},
    {"after algorithms", BAD_ALGORITHM, {.all = {.cds = "alg5"}, .last = {.unheard = true}}},
};
RULE_SUITE(all_heard)

static const struct rule_case ds_broken[] = {
    {"the key is gone", DS_BROKEN, {.all = {.dnskey = "new zsk by new"}}},
    {"the key is gone but signs", DS_BROKEN, {.all = {.dnskey = "new zsk by old new"}}},
    {"the key does not sign", DS_BROKEN, {.all = {.dnskey = "old new zsk by new"}}},
    {"the zone is unsigned", DS_BROKEN, {.all = {.dnskey = "", .soa = "by", .denial = ""}}},
    {"expired on one server", DS_BROKEN, {.last = {.dnskey = "old zsk by old!expired"}}},
    {"instead of in-sync", DS_BROKEN, {.all = {.cds = "old"}, .last = {.dnskey = "old by old!wrong"}}},
    {"a wrong digest", DS_BROKEN, {.ds = "old!wrong"}},
    {"a revoked key", DS_BROKEN, {.ds = "revoked", .all = {.dnskey = "revoked by revoked"}}},
    {"a key of the same tag", DS_BROKEN, {.ds = "twin1", .all = {.dnskey = "twin1 twin2 by twin2"}}},
    {"SHA-1 beside a dangling SHA-256 record", DS_BROKEN, {.ds = "old/1 spare"}},
    {"not for a dangling SHA-1 record", NO_SIGNAL, {.ds = "old spare/1"}},
    {"not on an unheard server", NO_SIGNAL, {.last = {.dnskey = "", .unheard = true}}},
    {"not for a stale DS beside a good one", NO_SIGNAL, {.ds = "old spare alg15"}},
    {"not for SHA-1", NO_SIGNAL, {.ds = "alg5/1", .all = {.dnskey = "alg5 by alg5"}}},
    {"not for a bad SOA", NO_SIGNAL, {.all = {.soa = "by zsk!expired"}}},
    {"not instead of a refusal", NOT_AUTHENTICATED, {.ds = "spare", .all = {.cds = "new by new"}}},
};
RULE_SUITE(ds_broken)
