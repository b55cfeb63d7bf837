/* What a create or an update asks for, and storing it. */
#pragma once

#include "registry/epp/request.h"

/* Compares with request->domain, which is an empty object for a create. NULL with the fault set. */
json_t *changes_read(struct request *request);

/* Registers the name, with nothing set yet. */
bool changes_make_domain(struct request *request);
bool changes_store(struct request *request, const json_t *changes);
