/* Which related group a name falls in, by the setting label-rules. Names are in their stored form. */
#pragma once

#include "base/settings.h"

struct groups;

struct placement {
    char key[33];             /* the same for all names of a group; "" if its parent has no rules */
    bool has_variants;        /* of its first label */
    bool parent_has_variants; /* whether or not any of them is served */
};

/* Leaves NULL if no rules are set. They never change afterwards, so any thread may use them. */
bool groups_load(const struct settings *settings, struct groups **groups, struct error *error);
void groups_free(struct groups *groups);

/* It differs whenever keys could. */
const char *groups_digest(const struct groups *groups);

/* These take NULL for no rules. */
struct placement groups_place(const struct groups *groups, const char *name);

/* Whether the rules let the name be applied for. */
bool groups_admit(const struct groups *groups, const char *name, struct error *why);

/* Whether a name in the primary's group is allocatable, and not blocked. */
bool groups_allow(const struct groups *groups, const char *primary, const char *name);
