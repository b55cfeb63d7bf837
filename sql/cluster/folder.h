/* Finds the private cluster's folder, and creates the cluster there. */
#pragma once

#include "base/buffer.h"
#include "base/error.h"

#define CLUSTER_FOLDER_NAME "postgres"
#define CLUSTER_VERSION_FILE "PG_VERSION"
#define CLUSTER_SUPERUSER "postgres"

enum {
    CLUSTER_WAIT_SECONDS = 120 /* enough for recovery from a crash, or a last checkpoint, on a slow disk */
};

/* Sleeps between polls, for longer as time passes, and is false when the time is up. `began_ms` is from
 * clock_steady_ms. */
bool cluster_wait_more(uint64_t began_ms);

/* Appends `configured`, or the default for this user if that is NULL. */
bool cluster_folder_state_dir(const char *configured, struct buffer *path, struct error *error);

/* Opens the cluster's folder, first creating whatever is missing; -1 on failure. */
int cluster_folder_open(const char *state_dir, const char *owner, struct error *error);
