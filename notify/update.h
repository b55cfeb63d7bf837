/* Publishes a DS change to the parent's primary by RFC 2136 UPDATE. */
#pragma once

#include "dns/xfr/primary.h"
#include "notify/delivery.h"

struct updater;

struct ds_change {
    const uint8_t *name;
    const uint8_t *parent; /* the zone, as far as it is known */
    struct rrset before, after;
    uint32_t ttl;
    struct rrset hosts; /* the NS set that the parent must have; empty if any will do */
    struct send_check send_check;
};

/* The change for a primary that has its new set already. It only sets the TTL. */
struct ds_change ds_change_repeat(const struct ds_change *change);

/* The most octets that the change or its repeat adds to a message. */
size_t ds_change_size(const struct ds_change *change);

/* Reads the key file, and sends nothing. */
struct updater *updater_new(const struct endpoint *primary, const char *key_file, uint64_t timeout_ms,
                            struct error *error);
void updater_free(struct updater *updater);

const struct primary *updater_primary(const struct updater *updater);

/* The zone that updater_send would try first. */
const uint8_t *updater_zone(struct updater *updater, const struct ds_change *change);

/* Blocks for a bounded time, and is harmless to repeat. On a conflict, `found` is the parent's DS set. */
enum delivery updater_send(struct updater *updater, const struct ds_change *change, struct rrset *found,
                           struct arena *arena, struct error *error);

/* The same for any primary of `change->parent`, which is known to be the zone. */
enum delivery update_send(const struct primary *primary, const struct ds_change *change, struct rrset *found,
                          struct arena *arena, struct error *error);

/*
 * One message for the changes of different domains, within one timeout and with the first one's `send_check`.
 * DELIVERY_CONFLICT means that some prerequisite has failed. The test sends only the prerequisites.
 */
enum delivery update_send_all(const struct primary *primary, const uint8_t *zone,
                              const struct ds_change *changes, size_t count, struct error *error);
enum delivery update_test_all(const struct primary *primary, const uint8_t *zone,
                              const struct ds_change *changes, size_t count, struct error *error);

/* Whether the primary replies to a query at all, even with a refusal. */
bool update_probe(const struct primary *primary, struct arena *arena, struct error *error);
