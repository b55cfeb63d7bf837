/* Finds the private cluster's folder, and creates the cluster there. */
#pragma once

#include "base/buffer.h"
#include "base/error.h"

#define CLUSTER_FOLDER_NAME "postgres"
#define CLUSTER_VERSION_FILE "PG_VERSION"
#define CLUSTER_SUPERUSER "postgres"

/* Appends `configured`, or the default for this user if that is NULL. */
bool cluster_folder_state_dir(const char *configured, struct buffer *path, struct error *error);

/* Opens the cluster's folder, first creating whatever is missing; -1 on failure. */
int cluster_folder_open(const char *state_dir, const char *owner, struct error *error);
