/* Fetches a zone by AXFR (RFC 5936) or IXFR (RFC 1995), in bounded memory. Calls block. */
#pragma once

#include "dns/message.h"
#include "dns/xfr/primary.h"

enum transfer_kind {
    TRANSFER_CURRENT, /* the primary has nothing newer, and no record was handed over */
    TRANSFER_FULL,
    TRANSFER_INCREMENTAL,
};

struct transfer {
    const uint8_t *zone;
    const uint32_t *serial; /* that we have, to ask for IXFR; or NULL */

    /*
     * Gets each record but the SOA records, in order, and may end the transfer with an error. Its owner is
     * within the zone, its TTL is at most INT32_MAX, and the data of a type that we use has its fields.
     * `removed` is never set in a full transfer.
     */
    bool (*take)(void *context, const struct resource *record, bool removed, struct error *error);
    void *context;

    /* The result. */
    enum transfer_kind kind;
    struct resource soa; /* the newest, in the arena */
};

/* The serial that the primary has, by an authoritative answer. */
bool transfer_ask_serial(const struct primary *primary, const uint8_t *zone, uint32_t *serial,
                         struct error *error);

/* True only if it came whole and, with a key, signed to its end. Else all that was handed over is to be
 * forgotten. */
bool transfer_fetch(const struct primary *primary, struct transfer *transfer, struct arena *arena,
                    struct error *error);

enum transfer_stage {
    STAGE_OPENING,
    STAGE_UNDECIDED, /* the second record tells a full transfer from an incremental one */
    STAGE_LISTING,
    STAGE_REMOVING,
    STAGE_ADDING,
    STAGE_ENDED,
};

/*
 * The part of transfer_fetch that does no I/O: it follows the records through the messages (RFC 5936 §2.2,
 * RFC 1995 §4). The first three members are set, and the rest zeroed. The caller frees `space`.
 */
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

/*
 * Takes a record of any type out of its message, so that it can be put in another. `record` is of class IN,
 * with its owner lowered. The result points into it and into `space`, which is emptied first. False if the
 * data lacks a field, or the type has no place in a zone.
 */
bool expand_record(const struct message *message, const struct record *record, struct resource *resource,
                   struct buffer *space);
