/* A domain's state in plain words, for someone who does not know the rules. */
#pragma once

#include <jansson.h>

struct advice {
    const char *tone; /* good, neutral, warning or bad */
    const char *summary, *action;
};

/* From public_status(). */
struct advice advice_for(const json_t *status);

/* For a row of the history. */
struct advice advice_on_decision(const json_t *decision);
