/* All that a domain's status page shows, as the JSON that is served in its place. docs/reference/web.md has
 * the members. */
#pragma once

#include "registry/web/request.h"

/* NULL once it has refused the request. */
json_t *status_read(struct web_request *request);
