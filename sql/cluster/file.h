/*
 * Files in a cluster's folder. It may belong to a user with fewer rights than ours, so nothing here follows
 * a link or blocks on a pipe. All set errno when they fail.
 */
#pragma once

#include <stdbool.h>
#include <stddef.h>

/* A regular file that is not a link to one of another user's; -1 on failure. */
int cluster_file_open(int folder, const char *name, int flags);
int cluster_file_open_folder(int parent, const char *name);

/* Takes -1. */
void cluster_file_close(int file);

/* As much of the file's start as fits, as a string. */
bool cluster_file_read(int folder, const char *name, char *text, size_t size);

/* Whether `path`, from `parent`, leads to the open `file`. errno is 0 if it leads elsewhere. */
bool cluster_file_is_at(int file, int parent, const char *path);

/* Removes all that a folder holds. */
bool cluster_file_empty_folder(int folder);
