/* What a create or an update asks for, as the argument of change_domain(). */
#pragma once

#include "registry/epp/request.h"

/* Against request->domain, which is an empty object for a create. NULL with the fault set. */
json_t *changes_read(struct request *request);
