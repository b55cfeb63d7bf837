/* A change-poll record as an EPP response (RFC 8590), with its DS set as secDNS data (RFC 5910). */
#pragma once

#include "base/buffer.h"
#include "base/error.h"

#include <jansson.h>

/*
 * `record` is a row of the view cdsagent.poll_records: id, registrar, domain, roid, time, change (update,
 * bootstrap or delete), statuses, ds_before, ds, ds_ttl, detail. `queued` counts the registrar's records.
 */
bool poll_xml_write(struct buffer *out, const json_t *record, size_t queued, struct error *error);
