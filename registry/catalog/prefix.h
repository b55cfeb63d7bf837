/* One item of an address prefix list (RFC 3123). */
#pragma once

#include "base/address.h"

#include <jansson.h>

struct prefix {
    struct address address;
    unsigned length;
    bool negated;
};

/* [!]ADDRESS[/LENGTH] */
bool prefix_parse(const char *text, struct prefix *prefix);
json_t *prefix_json(const struct prefix *prefix);

/* Whatever its sign. */
bool prefix_covers(const struct prefix *prefix, const struct address *client);
