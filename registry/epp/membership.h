/* The commands' effects on related groups: founding one, converting, activating, deactivating
 * and deleting. */
#pragma once

#include "registry/epp/variants.h"

/* Both with the name read. The first loads its group. */
bool membership_may_create(struct request *request);
bool membership_note_create(struct request *request);

/* With the group loaded: whether the update is to activate or deactivate its domain. */
bool membership_is_changing(struct request *request);
bool membership_change(struct request *request);

/* For any other update, with the domain loaded. It converts the domain if the command asks for that. */
bool membership_note_update(struct request *request, const json_t *changes);

/* With the domain loaded. Deletes it, and the members of a primary. */
bool membership_delete(struct request *request);
