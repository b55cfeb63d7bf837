/* The content of a domain's status page, which is also served as JSON. docs/reference/web.md has
 * the members. */
#pragma once

#include "registry/web/request.h"

#include <jansson.h>

/* A domain's state in plain words, for someone who does not know the rules. */
struct advice {
    const char *tone; /* good, neutral, warning or bad */
    const char *summary, *action;
};

/* From public_status(). */
struct advice advice_for(const json_t *status);

/* For a row of the history. */
struct advice advice_on_decision(const json_t *decision);

/* NULL once it has refused the request. */
json_t *status_read(struct web_request *request);
