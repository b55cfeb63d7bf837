/*
 * A primary applies all of an UPDATE or none of it, and its reply does not say which prerequisite failed
 * (RFC 2136 §3.2, §3.8). So a batch that fails is halved again and again, with messages that have only
 * prerequisites and so cost no serial. The changes that pass then go in one UPDATE. That has all their
 * prerequisites again, so nothing rests on the zone having stayed as it was.
 */
#include "notify/update_batch.h"

#include "base/clock.h"
#include "base/memory.h"
#include "dns/message.h"

#include <string.h>

enum {
    ZONE_SECTION_MAX = NAME_SIZE_MAX + 4,
    RECORDS_SIZE_MAX = UINT16_MAX - MESSAGE_HEADER_SIZE - ZONE_SECTION_MAX - TSIG_RECORD_MAX,
};

struct range {
    size_t first, count;
};

struct search {
    struct update_batch *batch;
    const struct primary *primary;
    const struct ds_change *repeats; /* of the batch's changes, by ds_change_repeat */
    struct ds_change *passed;        /* each in the form in which it passed */
    size_t passed_count;
    uint64_t last_start_ms;
    enum delivery failure; /* DELIVERY_DONE until a message is refused or gets no answer */
    struct error *error;
};

bool update_batch_add(struct update_batch *batch, const struct ds_change *change)
{
    const size_t size = ds_change_size(change);
    if (batch->count == COUNT_OF(batch->changes) || batch->size + size > RECORDS_SIZE_MAX)
        return false;
    batch->changes[batch->count++] = *change;
    batch->size += size;
    return true;
}

static void set_outcomes(struct update_batch *batch, struct range range, enum batch_outcome outcome)
{
    for (size_t i = range.first; i < range.first + range.count; i++)
        batch->outcomes[i] = outcome;
}

/* Whether the prerequisites of that range of `forms` hold. If so, it is kept for the final UPDATE. */
static bool passes(struct search *search, const struct ds_change *forms, struct range range)
{
    struct update_batch *batch = search->batch;
    if (search->failure != DELIVERY_DONE)
        return false;
    const enum delivery result =
        update_test_all(search->primary, batch->zone, forms + range.first, range.count, search->error);
    if (result != DELIVERY_DONE) {
        search->failure = result == DELIVERY_CONFLICT ? DELIVERY_DONE : result;
        return false;
    }
    memcpy(search->passed + search->passed_count, forms + range.first, range.count * sizeof(*forms));
    search->passed_count += range.count;
    set_outcomes(batch, range, BATCH_DELIVERED);
    return true;
}

/*
 * For a range that fails as it is. The primary may have its new sets already, as it does when the reply to
 * an earlier batch was lost. What is left when the time is up stays unsettled.
 */
static void search_failing(struct search *search, struct range range)
{
    const struct ds_change *changes = search->batch->changes;
    if (clock_steady_ms() > search->last_start_ms || passes(search, search->repeats, range))
        return;
    if (range.count == 1) {
        set_outcomes(search->batch, range, BATCH_MISMATCHED);
        return;
    }
    const struct range left = {range.first, range.count / 2};
    const struct range right = {range.first + left.count, range.count - left.count};
    const bool left_passes = passes(search, changes, left);
    if (!left_passes)
        search_failing(search, left);
    if (left_passes || (clock_steady_ms() <= search->last_start_ms && !passes(search, changes, right)))
        search_failing(search, right);
}

/* The search is short, since a manual change may be waiting. */
static enum delivery send_those_that_pass(struct update_batch *batch, const struct primary *primary,
                                          struct error *error)
{
    struct ds_change repeats[LIMIT_UPDATE_BATCH];
    struct ds_change passed[LIMIT_UPDATE_BATCH];
    for (size_t i = 0; i < batch->count; i++)
        repeats[i] = ds_change_repeat(&batch->changes[i]);
    struct search search = {.batch = batch,
                            .primary = primary,
                            .repeats = repeats,
                            .passed = passed,
                            .last_start_ms = clock_steady_ms() + primary->timeout_ms / 2,
                            .failure = DELIVERY_DONE,
                            .error = error};
    search_failing(&search, (struct range){0, batch->count});
    if (search.failure != DELIVERY_DONE || !search.passed_count)
        return search.failure;
    return update_send_all(primary, batch->zone, passed, search.passed_count, error);
}

enum delivery update_batch_send(struct update_batch *batch, const struct primary *primary,
                                struct error *error)
{
    const struct range all = {0, batch->count};
    enum delivery result = update_send_all(primary, batch->zone, batch->changes, batch->count, error);
    set_outcomes(batch, all, result == DELIVERY_DONE ? BATCH_DELIVERED : BATCH_UNSETTLED);
    if (result == DELIVERY_CONFLICT)
        result = send_those_that_pass(batch, primary, error);
    if (result != DELIVERY_DONE)
        set_outcomes(batch, all, BATCH_UNSETTLED);
    return result == DELIVERY_CONFLICT ? DELIVERY_DONE : result;
}
