/* Check 9: by the present DS set (RFC 7344 §4.1), or with none by the hosts' signals (RFC 9615 §4.2). */
#include "tests/unit/rule_case.h"

/* The DS set names only `key`, and that signs what it should. */
#define TRUSTING(key)                                                                        \
    {                                                                                        \
        .ds = (key), .all = {.cds = "new by " key, .dnskey = key " new zsk by " key " new" } \
    }

/* A sound request but for the last server's `field`. */
#define LAST(field, text)                                 \
    {                                                     \
        .all = {.cds = "new"}, .last = {.field = (text) } \
    }

static const struct rule_case authentication[] = {
    {"an unsigned CDS", NOT_AUTHENTICATED, LAST(cds, "new by")},
    {"CDS by the zone-signing key", NOT_AUTHENTICATED, LAST(cds, "new by zsk")},
    {"CDS by the key that it asks for", NOT_AUTHENTICATED, LAST(cds, "new by new")},
    {"a damaged signature", NOT_AUTHENTICATED, LAST(cds, "new by old!wrong")},
    {"an expired signature", NOT_AUTHENTICATED, LAST(cds, "new by old!expired")},
    {"a signature not yet valid", NOT_AUTHENTICATED, LAST(cds, "new by old!early")},
    {"the wrong signer's name", NOT_AUTHENTICATED, LAST(cds, "new by old!parent")},
    {"a signature in its first second", "update to new", LAST(cds, "new by old!just-begun")},
    {"a signature in its last second", "update to new", LAST(cds, "new by old!last-second")},
    {"bad beside good", "update to new", LAST(cds, "new by old!wrong old!expired old!early spare old")},
    {"DNSKEY by other keys", NOT_AUTHENTICATED, LAST(dnskey, "old new zsk by new zsk")},
    {"DNSKEY expired", NOT_AUTHENTICATED, LAST(dnskey, "old new zsk by old!expired new")},
    {"the key is not in this DNSKEY set", NOT_AUTHENTICATED, LAST(dnskey, "new zsk by old new")},
    {"no DNSKEY set", NOT_AUTHENTICATED, LAST(dnskey, "")},
    {"CDNSKEY beside a good CDS", NOT_AUTHENTICATED, {.all = {.cds = "new", .cdnskey = "new by zsk"}}},
    {"a CDS that does not count", NOT_AUTHENTICATED, {.all = {.cds = "new/1 by zsk", .cdnskey = "new"}}},
    {"a deletion", NOT_AUTHENTICATED, {.all = {.cds = "delete"}, .last = {.cds = "delete by zsk"}}},
    {"two trusted keys share the work",
     "update to new",
     {.ds = "old new", .all = {.cds = "new by old", .dnskey = "old new zsk by new"}}},
    {"a trusted key that is not published",
     NOT_AUTHENTICATED,
     {.ds = "old spare", .all = {.cds = "new by spare"}}},
    {"a DS with the right tag only", NOT_AUTHENTICATED, {.ds = "old!wrong", .all = {.cds = "new"}}},
    {"a DS of an unknown digest type", NOT_AUTHENTICATED, {.ds = "old/200", .all = {.cds = "new"}}},
    {"a key without SEP", "update to new", TRUSTING("zsk2")},
    {"a revoked key", NOT_AUTHENTICATED, TRUSTING("revoked")},
    {"not a zone key", NOT_AUTHENTICATED, TRUSTING("nonzone")},
    {"a key of protocol 2", NOT_AUTHENTICATED, TRUSTING("protocol2")},
    {"one of two keys with a tag",
     "update to new",
     {.ds = "twin1 twin2", .all = {.cds = "new by twin1", .dnskey = "twin1 twin2 new zsk by twin2 new"}}},
    {"an untrusted key with the trusted tag",
     NOT_AUTHENTICATED,
     {.ds = "twin1", .all = {.cds = "new by twin2", .dnskey = "twin1 twin2 new zsk by twin1 new"}}},
    {"two signers with their own keys",
     "update to old new spare",
     {.ds = "old new",
      .all = {.cds = "old new spare", .dnskey = "old zsk zsk2 by old"},
      .last = {.cds = "old new spare by new",
               .dnskey = "new zsk2 by new",
               .soa = "by zsk2",
               .denial = "nsec3 by zsk2"}}},
    {"before continuity, on whichever server",
     NOT_AUTHENTICATED,
     {.all = {.cds = "new", .soa = "by"}, .last = {.cds = "new by zsk", .soa = "by zsk"}}},
};
RULE_SUITE(authentication)

static const struct rule_case absent_type[] = {
    {"NSEC3", "update to new", {.all = {.cdnskey = "new", .denial = "nsec3"}}},
    {"by a key-signing key", "update to new", LAST(denial, "nsec by new")},
    {"not needed with both types", "update to new", {.all = {.cds = "new", .cdnskey = "new", .denial = ""}}},
    {"no proof for CDNSKEY", NOT_AUTHENTICATED, LAST(denial, "")},
    {"no proof for CDS", NOT_AUTHENTICATED, {.all = {.cdnskey = "delete"}, .last = {.denial = ""}}},
    {"unsigned", NOT_AUTHENTICATED, LAST(denial, "nsec by")},
    {"damaged", NOT_AUTHENTICATED, LAST(denial, "nsec3 by zsk!wrong")},
    {"expired", NOT_AUTHENTICATED, LAST(denial, "nsec by zsk!expired")},
    {"in the parent's name", NOT_AUTHENTICATED, LAST(denial, "nsec by zsk!parent")},
    {"by a key that is not published", NOT_AUTHENTICATED, LAST(denial, "nsec by zsk2")},
    {"by a revoked key",
     NOT_AUTHENTICATED,
     {.all = {.cds = "new", .dnskey = "old new zsk revoked", .denial = "nsec by revoked"}}},
    {"NSEC lists the type", NOT_AUTHENTICATED, LAST(denial, "nsec-lying")},
    {"NSEC3 lists the type", NOT_AUTHENTICATED, LAST(denial, "nsec3-lying")},
    {"NSEC of another name", NOT_AUTHENTICATED, LAST(denial, "nsec-elsewhere")},
    {"NSEC3 of another name", NOT_AUTHENTICATED, LAST(denial, "nsec3-elsewhere")},
};
RULE_SUITE(absent_type)

/* A sound bootstrap by CDS but for what is under the second host. */
#define SECOND_HOST(...)                                             \
    {                                                                \
        .ds = "", .all = {.cds = "new"}, .hosts[1] = { __VA_ARGS__ } \
    }

static const struct rule_case bootstrap[] = {
    {"CDS", "bootstrap to new", {.ds = "", .all = {.cds = "new by new"}}},
    {"CDNSKEY", "bootstrap to new", {.ds = "", .all = {.cdnskey = "new by new"}}},
    {"both types", "bootstrap to new new/4", {.ds = "", .all = {.cds = "new new/1 new/4", .cdnskey = "new"}}},
    {"one host inside the child", "bootstrap to new", SECOND_HOST(.inside = true)},
    {"all hosts inside the child",
     NO_BOOTSTRAP,
     {.ds = "", .all = {.cds = "new"}, .hosts = {{.inside = true}, {.inside = true}}}},
    {"nothing under a host", NO_BOOTSTRAP, SECOND_HOST(.cds = "")},
    {"another key under a host", NO_BOOTSTRAP, SECOND_HOST(.cds = "old")},
    {"one more key under a host", NO_BOOTSTRAP, SECOND_HOST(.cds = "new old")},
    {"one more digest under a host", NO_BOOTSTRAP, SECOND_HOST(.cds = "new new/1")},
    {"one more type under a host", NO_BOOTSTRAP, SECOND_HOST(.cdnskey = "new")},
    {"an insecure answer", NO_BOOTSTRAP, SECOND_HOST(.security = "insecure")},
    {"a bogus answer", NO_BOOTSTRAP, SECOND_HOST(.security = "bogus")},
    {"no answer", NO_BOOTSTRAP, SECOND_HOST(.security = "failed", .cds = "")},
    {"an insecure denial of the other type", NO_BOOTSTRAP, SECOND_HOST(.cdnskey_security = "insecure")},
    {"no answer for the other type", NO_BOOTSTRAP, SECOND_HOST(.cdnskey_security = "failed")},
    {"a host that was not looked under", NO_BOOTSTRAP, SECOND_HOST(.omitted = true)},
    {"the first host", NO_BOOTSTRAP, {.ds = "", .all = {.cds = "new"}, .hosts[0] = {.cds = "old"}}},
    {"one more digest on a server",
     NO_BOOTSTRAP,
     {.ds = "", .all = {.cds = "new"}, .last = {.cds = "new new/1"}}},
    {"before continuity", NO_BOOTSTRAP, {.ds = "", .all = {.cds = "spare"}, .hosts[1] = {.cds = ""}}},
    {"never in place of a DS set", NOT_AUTHENTICATED, {.ds = "spare", .all = {.cds = "new by new"}}},
    {"not needed with a DS set", "update to new", {.all = {.cds = "new"}, .hosts[0] = {.security = "bogus"}}},
};
RULE_SUITE(bootstrap)
