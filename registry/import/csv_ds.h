/* The DS records in a cell. Errors do not name the file, line or column. */
#pragma once

#include "base/buffer.h"
#include "base/error.h"

/* Whether anything but gaps is left of the cell. */
bool csv_ds_remains(const char *text);

/* Takes one record of `domain` off `text`. `ttl` receives the TTL that it states, or ZONE_NO_TTL. */
bool csv_ds_take(const char **text, const uint8_t *domain, struct buffer *record, uint32_t *ttl,
                 struct error *error);

/* False if a spreadsheet has left its mark on a digest: an exponent, or zeros for all but the
 * first digits. */
bool csv_ds_check_unrounded(const char *cell, struct error *error);
