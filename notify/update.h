/* Publishes a DS change to the parent's primary by RFC 2136 UPDATE. */
#pragma once

#include "base/address.h"
#include "base/error.h"
#include "dns/packet.h"
#include "dns/rrset.h"
#include "dns/xfr/primary.h"
#include "notify/delivery.h"

struct updater;

struct ds_change {
    const uint8_t *name;
    const uint8_t *parent; /* the zone, as far as it is known */
    struct rrset before, after;
    uint32_t ttl;
    struct rrset hosts; /* the NS set that the parent must have; empty if any will do */
    struct fence fence;
};

/* Reads the key file, and sends nothing. */
struct updater *updater_new(const struct endpoint *primary, const char *key_file, uint64_t timeout_ms,
                            struct error *error);
void updater_free(struct updater *updater);

/* Blocks for a bounded time, and is harmless to repeat. On a conflict, `found` is the parent's DS set. */
enum delivery updater_send(struct updater *updater, const struct ds_change *change, struct rrset *found,
                           struct arena *arena, struct error *error);

/* The same for any primary of `change->parent`, which is known to be the zone. */
enum delivery update_send(const struct primary *primary, const struct ds_change *change, struct rrset *found,
                          struct arena *arena, struct error *error);

struct primary_reply {
    struct rdata wire;
    unsigned rcode;
};

/*
 * Signs, sends and frees `request`, within one timeout. DELIVERY_DONE stands for a reply, verified if there
 * is a key, that tells of the zone's content: NOERROR, NXDOMAIN, YXRRSET or NXRRSET. Any other RCODE gives an
 * error of the kind ERROR_REFUSED, unless it is the signature that the primary rejects.
 */
enum delivery primary_ask(const struct primary *primary, ldns_pkt *request, struct primary_reply *reply,
                          struct arena *arena, struct error *error);
