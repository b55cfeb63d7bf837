/* What the listeners need to know of the followed zones, in memory, so that a stranger's request costs no
 * statement. */
#pragma once

#include "dns/name.h"
#include "sql/database.h"

#include <pthread.h>

/* All its functions are safe in any thread. */
struct directory {
    pthread_mutex_t lock;
    json_t *zones; /* their properties by name; NULL until loaded */
    json_int_t version;
    json_t *notified; /* an object with the names of zones as keys */
};

void directory_init(struct directory *directory);
void directory_clear(struct directory *directory);

/* Loads it if it has changed, and stores the notifications. `waiting` is set if some could not be
 * stored yet. */
bool directory_exchange(struct directory *directory, PGconn *connection, bool *waiting, struct error *error);

bool directory_is_loaded(struct directory *directory);

/* A new reference to the zone's properties, which never change; NULL if it is not followed. */
json_t *directory_find(struct directory *directory, const uint8_t *zone);
void directory_note_notification(struct directory *directory, const uint8_t *zone);
