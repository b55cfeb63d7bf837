/* How an attempt to hand something to a receiver ended. With any but the first comes an error. */
#pragma once

enum delivery {
    DELIVERY_DONE,
    DELIVERY_REFUSED,           /* this item failed, and others may not */
    DELIVERY_PERMANENT_FAILURE, /* this item failed, and would fail again */
    DELIVERY_UNREACHABLE,       /* the receiver cannot be started or reached, or gave no answer in time */
    DELIVERY_CONFLICT,          /* the parent zone holds a DS set that is neither the old one nor the new */
    DELIVERY_SPLIT,             /* a batch failed as a whole, and is sent again in parts */
};
