/* Publishes the changes of several domains in one UPDATE, so that the zone gets one serial for them all. */
#pragma once

#include "base/limits.h"
#include "notify/update.h"

/* Changes of different domains in one zone. The caller zeroes it and sets `zone`. */
struct update_batch {
    const uint8_t *zone;
    size_t count, size; /* of the changes, and of their records in octets */
    struct ds_change changes[LIMIT_UPDATE_BATCH];
    enum batch_outcome {
        BATCH_UNSETTLED, /* it is to be sent again, in a smaller batch */
        BATCH_DELIVERED,
        BATCH_MISMATCHED, /* a prerequisite of its own fails, and update_send can tell why */
    } outcomes[LIMIT_UPDATE_BATCH];
};

/* False if the message has no room for the change. */
bool update_batch_add(struct update_batch *batch, const struct ds_change *change);

/*
 * Sets the outcomes, and is harmless to repeat. It returns within five timeouts. The result is DELIVERY_DONE
 * if the primary has told of the zone's content, even if no change could be delivered. With any other
 * result, every outcome is BATCH_UNSETTLED.
 */
enum delivery update_batch_send(struct update_batch *batch, const struct primary *primary,
                                struct error *error);
