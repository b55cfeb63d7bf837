/* All that a domain's status page shows, as the JSON that is served in its place. docs/web.md has the
 * members. */
#pragma once

#include "registry/web/request.h"

/* NULL once it has refused the visit. */
json_t *status_read(struct visit *visit);
