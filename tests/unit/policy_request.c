/* Checks 4 to 7: what the servers agree to ask for, and whether it is new and acceptable. */
#include "tests/unit/rule_case.h"

static const struct rule_case consistency[] = {
    {"another CDS", SERVERS_DIFFER, {.all = {.cds = "new"}, .last = {.cds = "old"}}},
    {"one more CDS", SERVERS_DIFFER, {.all = {.cds = "new"}, .last = {.cds = "new spare"}, .servers = 5}},
    {"another CDNSKEY", SERVERS_DIFFER, {.all = {.cdnskey = "new"}, .last = {.cdnskey = "old new"}}},
    {"NODATA against CDS", SERVERS_DIFFER, {.last = {.cds = "new"}}},
    {"NODATA against CDNSKEY", SERVERS_DIFFER, {.all = {.cds = "new"}, .last = {.cdnskey = "new"}}},
    {"NODATA against a deletion", SERVERS_DIFFER, {.last = {.cds = "delete"}}},
    {"NODATA against the present set", SERVERS_DIFFER, {.last = {.cds = "old"}}},
    /* RFC 9975 §3.1: records that do not count can be ignored. */
    {"NODATA against SHA-1", "update to new", {.all = {.cdnskey = "new"}, .last = {.cds = "new/1"}}},
    {"one type each", SERVERS_DIFFER, {.all = {.cds = "new"}, .last = {.cds = "", .cdnskey = "new"}}},
    {"a deletion against a key", SERVERS_DIFFER, {.all = {.cds = "new"}, .last = {.cds = "delete"}}},
    {"a deletion against SHA-1", SERVERS_DIFFER, {.all = {.cds = "new/1"}, .last = {.cds = "delete"}}},
    {"SHA-256 against SHA-384", SERVERS_DIFFER, {.all = {.cds = "new"}, .last = {.cds = "new/4"}}},
    {"SHA-384 where it counts", SERVERS_DIFFER, {.all = {.cds = "new/4"}, .last = {.cds = "old/4"}}},
    {"SHA-1 may differ", "update to new", {.all = {.cds = "new"}, .last = {.cds = "new spare/1"}}},
    {"both types, same keys", "update to old new", {.all = {.cds = "old new", .cdnskey = "new old"}}},
    {"both types, by SHA-384", "update to new/4", {.all = {.cds = "new/4", .cdnskey = "new"}}},
    {"both types, other keys", TYPES_DIFFER, {.all = {.cds = "new", .cdnskey = "old"}}},
    {"CDS names more", TYPES_DIFFER, {.all = {.cds = "old new", .cdnskey = "new"}}},
    {"CDNSKEY names more", TYPES_DIFFER, {.all = {.cds = "new", .cdnskey = "old new"}}},
    {"only the tags agree", TYPES_DIFFER, {.all = {.cds = "twin1", .cdnskey = "twin2"}}},
    {"a wrong SHA-384 digest", TYPES_DIFFER, {.all = {.cds = "new/4!wrong", .cdnskey = "new"}}},
    {"only CDS deletes", TYPES_DIFFER, {.all = {.cds = "delete", .cdnskey = "new"}}},
    {"only CDNSKEY deletes", TYPES_DIFFER, {.all = {.cds = "new", .cdnskey = "delete"}}},
    {"CDNSKEY deletes beside SHA-1", TYPES_DIFFER, {.all = {.cds = "new/1", .cdnskey = "delete"}}},
    {"the same, on one server", TYPES_DIFFER, {.all = {.cdnskey = "delete"}, .last = {.cds = "new/1"}}},
    {"servers before types",
     SERVERS_DIFFER,
     {.all = {.cds = "new", .cdnskey = "old"}, .last = {.cds = "zsk"}}},
    {"before in-sync", TYPES_DIFFER, {.all = {.cds = "old", .cdnskey = "new"}}},
    {"before algorithms", SERVERS_DIFFER, {.all = {.cds = "alg5"}, .last = {.cds = "alg7"}}},
};
RULE_SUITE(consistency)

#define HEX_16 "00112233445566778899AABBCCDDEEFF"
#define TAG_1_ALGORITHM_13_SHA256 "#00010D02" HEX_16 HEX_16
#define TAG_1_ALGORITHM_15_SHA384 "#00010F04" HEX_16 HEX_16 HEX_16

static const struct rule_case wanted_set[] = {
    {"CDS", "update to new", {.all = {.cds = "new"}}},
    {"CDNSKEY", "update to old new", {.all = {.cdnskey = "old new"}}},
    {"CDNSKEY where no CDS counts", "update to new", {.all = {.cds = "spare/1", .cdnskey = "new"}}},
    {"SHA-384 alone", "update to new/4", {.all = {.cds = "new/4 new/1"}}},
    {"SHA-384 joins", "update to new new/4", {.all = {.cds = "new new/4"}}},
    {"SHA-384 joins for a standby key",
     "update to new new/4 spare spare/4",
     {.all = {.cds = "new new/4 spare spare/4"}}},
    {"SHA-384 joins for two keys of one tag",
     "update to old old/4 twin1 twin1/4 twin2 twin2/4",
     {.all = {.cds = "old old/4 twin1 twin1/4 twin2 twin2/4",
              .dnskey = "old zsk twin1 twin2 by old twin1",
              .soa = "by zsk twin2"}}},
    {"SHA-384 missing on a server", "update to new", {.all = {.cds = "new new/4"}, .last = {.cds = "new"}}},
    {"SHA-384 differs on a server",
     "update to new spare",
     {.all = {.cds = "new new/4 spare spare/4"}, .last = {.cds = "new new/4 spare spare/4!wrong"}}},
    {"SHA-384 for fewer keys", "update to old new", {.all = {.cds = "old new new/4"}}},
    {"SHA-384 for more keys", "update to new", {.all = {.cds = "new new/4 old/4"}}},
    {"SHA-384 for another standby key", "update to new spare", {.all = {.cds = "new new/4 spare zsk2/4"}}},
    {"SHA-384 for a standby key of another algorithm",
     "update to new " TAG_1_ALGORITHM_13_SHA256,
     {.all = {.cds = "new new/4 " TAG_1_ALGORITHM_13_SHA256 " " TAG_1_ALGORITHM_15_SHA384}}},
    {"SHA-384 wrong by DNSKEY", "update to new", {.all = {.cds = "new new/4!wrong"}}},
    {"SHA-384 both right and wrong", "update to new", {.all = {.cds = "new new/4 new/4!wrong"}}},
    {"SHA-384 wrong by CDNSKEY",
     "update to new spare",
     {.all = {.cds = "new new/4 spare spare/4!wrong", .cdnskey = "new spare"}}},
    {"SHA-384 wrong by one server's DNSKEY",
     "update to new spare",
     {.all = {.cds = "new new/4 spare spare/4!wrong"}, .last = {.dnskey = "old new spare zsk"}}},
    {"SHA-384 for another key of the same tag",
     "update to twin1",
     {.all = {.cds = "twin1 twin2/4", .dnskey = "old zsk twin1 twin2 by old twin1", .soa = "by twin1"}}},
    {"other types are left out", "update to new", {.all = {.cds = "new new/1 new/3 old/200"}}},
    {"SHA-1 alone", BAD_ALGORITHM, {.all = {.cds = "new/1"}}},
    {"unknown types alone", BAD_ALGORITHM, {.all = {.cds = "new/0 new/3 new/5"}}},
    {"an empty set is not in sync with no DS", BAD_ALGORITHM, {.ds = "", .all = {.cds = "new/1"}}},
    {"an empty set comes before in-sync", BAD_ALGORITHM, {.ds = "old/1", .all = {.cds = "old/1"}}},
};
RULE_SUITE(wanted_set)

static const struct rule_case in_sync[] = {
    {"the wanted set", IN_SYNC, {.all = {.cds = "old old/1"}}},
    {"the whole CDS RRset", IN_SYNC, {.ds = "old old/1", .all = {.cds = "old old/1"}}},
    {"the whole CDS RRset of any one server",
     IN_SYNC,
     {.ds = "old old/1", .all = {.cds = "old old/1"}, .last = {.cds = "old"}}},
    {"CDNSKEY alone", IN_SYNC, {.all = {.cdnskey = "old"}}},
    {"CDNSKEY alone, by other digests", IN_SYNC, {.ds = "old/1 old/4 new/4", .all = {.cdnskey = "old new"}}},
    {"an unknown digest of the same key", IN_SYNC, {.ds = "old old/200", .all = {.cdnskey = "old"}}},
    {"an unknown digest of another key", "update to old", {.ds = "old new/200", .all = {.cdnskey = "old"}}},
    {"CDNSKEY names fewer keys", "update to old", {.ds = "old/4 new/4", .all = {.cdnskey = "old"}}},
    {"CDNSKEY names more keys", "update to old new", {.ds = "old/4", .all = {.cdnskey = "old new"}}},
    {"CDNSKEY is not alone", "update to old", {.ds = "old/4", .all = {.cds = "old", .cdnskey = "old"}}},
    {"a digest is added", "update to old old/4", {.all = {.cds = "old old/4"}}},
    {"a deletion with no DS", IN_SYNC, {.ds = "", .all = {.cdnskey = "delete by", .dnskey = ""}}},
    {"before algorithms", IN_SYNC, {.all = {.cds = "old"}, .forbidden_algorithm = 13}},
    {"before authentication", IN_SYNC, {.all = {.cds = "old by", .denial = ""}}},
};
RULE_SUITE(in_sync)

#define ROLL(from, to)                                \
    {                                                 \
        .ds = (from), .all = {                        \
            .cds = to " by " from,                    \
            .dnskey = from " " to " by " from " " to, \
            .soa = "by " to,                          \
            .denial = "nsec by " from                 \
        }                                             \
    }

static const struct rule_case algorithms[] = {
    {"5 to 8", "update to alg8", ROLL("alg5", "alg8")},
    {"7 to 13", "update to alg13", ROLL("alg7", "alg13")},
    {"8 to 10", "update to alg10", ROLL("alg8", "alg10")},
    {"10 to 14", "update to alg14", ROLL("alg10", "alg14")},
    {"14 to 15", "update to alg15", ROLL("alg14", "alg15")},
    {"15 to 16", "update to alg16", ROLL("alg15", "alg16")},
    {"16 to 13", "update to alg13", ROLL("alg16", "alg13")},
    {"13 to 5", BAD_ALGORITHM, ROLL("alg13", "alg5")},
    {"5 to 7", BAD_ALGORITHM, ROLL("alg5", "alg7")},
    {"away from a SHA-1 digest", "update to old", {.ds = "old/1", .all = {.cds = "old"}}},
    {"one bad among good", BAD_ALGORITHM, {.all = {.cdnskey = "new alg7"}, .one_algorithm_is_enough = true}},
    {"an unknown algorithm", BAD_ALGORITHM, {.all = {.cdnskey = "new #010103FDAA"}}},
    {"a bad one that is not wanted", "update to new", {.all = {.cds = "new alg5/1"}}},
    {"one left out of the setting", BAD_ALGORITHM, {.all = {.cds = "new"}, .forbidden_algorithm = 13}},
    {"a deletion wants none", "delete", {.all = {.cds = "delete"}, .forbidden_algorithm = 13}},
    {"before authentication", BAD_ALGORITHM, {.all = {.cds = "alg5 by"}}},
};
RULE_SUITE(algorithms)
