/* Takes a record of any type out of its message, so that it can be put in another. */
#pragma once

#include "dns/message.h"
#include "dns/resource.h"

/*
 * `record` is of class IN, with its owner lowered. The result points into it and into `space`, which is
 * emptied first. False if the data lacks a field, or the type has no place in a zone.
 */
bool expand_record(const struct message *message, const struct record *record, struct resource *resource,
                   struct buffer *space);
