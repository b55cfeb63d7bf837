/* A delegation from the text in which the database holds it. */
#pragma once

#include "base/error.h"
#include "policy/delegation.h"
#include "sql/database.h"

/* The lists have commas between their items. Glue is "HOST ADDRESS". */
struct stored_delegation {
    const char *name, *hosts, *glue, *ds;
};

bool stored_delegation_read(const struct stored_delegation *stored, struct delegation *delegation,
                            struct arena *arena, struct error *error);

/* Without its standing. `previous_ds` has no records pointer if the DS set has never changed. */
bool stored_delegation_fetch(PGconn *connection, const char *name, struct delegation *delegation,
                             struct rrset *previous_ds, struct arena *arena, struct error *error);

/* The set as an array parameter, in the arena. */
const char *stored_ds_array(struct rrset ds, struct arena *arena);

/* The address in an entry of glue, or NULL if the entry is another host's. */
const char *stored_glue_address(const char *entry, const char *host);
