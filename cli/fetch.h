/* axfr://ADDRESS[:PORT]/ZONE in place of a zone file, and the options that go with it. */
#pragma once

#include "cli/call.h"
#include "registry/import/zone.h"

bool fetch_is_meant(const char *place);

/* False after a wrong call: an option for transfers, where `place` is a file or NULL. */
bool fetch_check_options(struct call *call, const char *place);

/* `origin` may be NULL. */
struct zone *fetch_zone(struct call *call, const char *place, const uint8_t *origin);
