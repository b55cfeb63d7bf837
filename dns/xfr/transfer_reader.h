/* Follows the records of a transfer through its messages (RFC 5936 §2.2, RFC 1995 §4). No I/O. */
#pragma once

#include "dns/message.h"
#include "dns/xfr/transfer.h"

enum transfer_stage {
    STAGE_OPENING,
    STAGE_UNDECIDED, /* the second record tells a full transfer from an incremental one */
    STAGE_LISTING,
    STAGE_REMOVING,
    STAGE_ADDING,
    STAGE_ENDED,
};

/* The first three are set, and the rest zeroed. The caller frees `space`. */
struct transfer_reader {
    struct transfer *transfer;
    const uint32_t *since; /* the serial that was sent, or NULL */
    struct arena *arena;

    enum transfer_stage stage;
    uint32_t reached; /* the serial that the differences so far lead to */
    uint64_t record_count;
    struct buffer space;
};

bool transfer_reader_take(struct transfer_reader *reader, const struct message *message, struct error *error);
